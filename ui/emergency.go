package ui

import (
	"errors"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/draw"
)

// emergencyAction is what the emergency key would do.
type emergencyAction int

const (
	waitForCall emergencyAction = iota // nothing, until the call is connected
	placeCall
	upgradeCall
	cancelEmergency
	clearState
)

// subject is what a question is about.
type subject struct {
	action emergencyAction
	call   client.CallID
	whom   string
}

// question is the emergency key's question. Only a second key, pressed by
// itself after the question has appeared, confirms it. It appears after a
// short delay, which keys that came in one burst with the first cannot outlast.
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
	alertKey   = "!"
)

func (m *model) emergencySubject() subject {
	c := m.calls.active()
	switch {
	case c == nil && m.states.ownEmergency():
		return subject{action: clearState}
	case c == nil:
		return subject{action: placeCall, whom: strings.Join(m.contacts.chosen(), ", ")}
	case c.phase != connected:
		return subject{action: waitForCall}
	case c.Emergency:
		return subject{cancelEmergency, c.Call, c.whom()}
	}
	return subject{upgradeCall, c.Call, c.whom()}
}

func (m *model) ask() tea.Cmd {
	q := &question{subject: m.emergencySubject()}
	if q.action == waitForCall {
		m.done(errors.New("the call is not connected yet: wait for that, or hang up first with h"))
		return nil
	}
	m.question = q
	return m.after(questionDelay, showQuestion{q})
}

func (m *model) showQuestion(q *question) tea.Cmd {
	q.shown = true
	return m.after(questionLife, dropQuestion{q})
}

func (m *model) onReply(k tea.KeyMsg) {
	q := m.question
	m.question = nil
	key := k.String() // of pasted text, never a single letter
	alert := key == alertKey
	if key != confirmKey && !alert {
		return
	}
	if !q.shown {
		m.done(errors.New("not confirmed: press e, and answer once the question is shown"))
		return
	}
	switch q.action {
	case placeCall:
		m.place(client.CallRequest{Targets: m.contacts.chosen(), Emergency: true, Alert: alert})
	case upgradeCall, cancelEmergency:
		m.done(m.phone.SetEmergency(q.call, q.action == upgradeCall, alert))
	case clearState:
		m.done(m.phone.SetEmergency(client.Current, false, true))
	}
}

// wording returns the question, and the keys that answer it.
func (s subject) wording() (string, []hint) {
	yes, no := hint{confirmKey, "yes"}, hint{"any other key", "no"}
	raise := []hint{yes, {alertKey, "yes, and send an alert"}, no}
	switch {
	case s.action == upgradeCall:
		return "Make this an EMERGENCY call with " + s.whom + "?", raise
	case s.action == cancelEmergency:
		return "Cancel the emergency, and stay in the call with " + s.whom + "?",
			[]hint{yes, {alertKey, "yes, and cancel the alert too"}, no}
	case s.action == clearState:
		return "Clear your emergency state, and any alert?", []hint{yes, no}
	case s.whom == "":
		return "Make an EMERGENCY call?", raise
	}
	return "Make an EMERGENCY call to " + s.whom + "?", raise
}

// banner returns the line that marks an emergency, if there is one.
func (m *model) banner() []string {
	var text string
	switch c := m.calls.emergency(); {
	case c != nil:
		text = "EMERGENCY " + strings.ToUpper(string(c.Type)) + " CALL" + alertWords(c) + " · " + c.whom()
	case !m.states.ownEmergency():
		return nil
	case m.states.alerting():
		text = "EMERGENCY ALERT NOT CANCELLED"
	default:
		text = "EMERGENCY STATE · new calls will be emergency calls"
	}
	if m.calls.emergency() == nil && m.calls.active() == nil && !m.watching {
		text += " · e clears it"
	}
	return []string{m.theme.badBadge.Render(draw.Fit(" !! "+draw.Cut(text, m.width-8)+" !!", m.width))}
}

func alertWords(c *call) string {
	if c.Alert {
		return " WITH ALERT"
	}
	return ""
}
