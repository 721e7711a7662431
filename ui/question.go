package ui

import (
	"errors"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"
)

// question asks before anything is done about an emergency. Only a second key,
// pressed by itself after the question has appeared, confirms it. It appears
// after a short delay, which keys that came in one burst with the first cannot
// outlast.
type question struct {
	subject
	shown bool
}

// showQuestion ends a question's delay.
type showQuestion struct{ question *question }

// dropQuestion ends its life.
type dropQuestion struct{ question *question }

const (
	questionDelay = 80 * time.Millisecond
	questionLife  = 15 * time.Second

	confirmKey = "y"
	moreKey    = "!" // confirms, and does more: mostly with the alert
)

func (m *model) ask(s subject) tea.Cmd {
	if s.action == waitForCall {
		m.done(errors.New("the call is not connected yet: wait for that, or hang up first with h"))
		return nil
	}
	m.question = &question{subject: s}
	return m.after(questionDelay, showQuestion{m.question})
}

func (m *model) showQuestion(q *question) tea.Cmd {
	q.shown = true
	return m.after(questionLife, dropQuestion{q})
}

// checkQuestion drops a question that events have overtaken, since a second key
// must never confirm something other than what was asked.
func (m *model) checkQuestion() {
	if m.question != nil && !slices.Contains(m.subjects(), m.question.subject) {
		m.question = nil
	}
}

func (m *model) onReply(k tea.KeyMsg) {
	q := m.question
	m.question = nil
	key := k.String() // of pasted text, never a single letter
	switch {
	case key != confirmKey && (key != moreKey || q.wording().more == ""):
	case !q.shown:
		m.done(errors.New("not confirmed: ask again, and answer once the question is shown"))
	default:
		m.carryOut(q.subject, key == moreKey)
	}
}

func (q *question) hints() []hint {
	keys := []hint{{confirmKey, "yes"}, {"any other key", "no"}}
	if more := q.wording().more; more != "" {
		return slices.Insert(keys, 1, hint{moreKey, "yes, and " + more})
	}
	return keys
}
