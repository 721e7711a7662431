package ui

import (
	"slices"
	"time"

	"github.com/mcptt/mcptt/ui/internal/draw"
)

// messages is the notices and errors. A notice stays in view until the user
// dismisses it, an error until the next key; the messages page keeps them all.
type messages struct {
	all    logbook
	unread logbook
}

func (ms *messages) dismiss(kind entryKind) {
	ms.unread.entries = slices.DeleteFunc(ms.unread.entries, func(e filed) bool { return e.kind == kind })
}

// tell shows a notice or an error.
func (m *model) tell(at time.Time, kind entryKind, text string) {
	e := entry{at, kind, draw.Inert(text)}
	m.messages.all.add(e)
	unread := &m.messages.unread
	unread.entries = slices.DeleteFunc(unread.entries, func(old filed) bool { return old.text == e.text })
	unread.add(e)
}

// messageLines draws the unread messages in at most so many lines: errors
// before the notices since a time, and of each the latest first.
func (m *model) messageLines(limit int, since time.Time) []string {
	t := m.theme
	var failures, notices []string
	for _, e := range slices.Backward(m.messages.unread.entries) {
		if len(failures) > limit {
			break
		}
		if e.kind == failure {
			failures = append(failures, draw.Hang(t.bad.Render(" ! "), paint(t.bad, draw.Wrap(e.text, m.width-4)))...)
		} else if len(notices) <= limit && !e.time.Before(since) {
			notices = append(notices, m.noticeLines(e)...)
		}
	}
	lines := slices.Concat(failures, notices)
	if len(lines) > limit {
		lines = lines[:limit]
		if limit > 0 {
			lines[limit-1] = draw.Spread(lines[limit-1], m.hintText(hint{"n", "read all"})+" ", m.width)
		}
	}
	return lines
}

// noticeLines gives a notice one line only, once a call has begun after it.
func (m *model) noticeLines(e filed) []string {
	lines := draw.Hang(m.theme.key.Render(" i "), draw.Wrap(e.text, m.width-4))
	if len(lines) > 1 && e.time.Before(m.calls.began) {
		return []string{draw.Spread(m.theme.key.Render(" i ")+e.text, m.hintText(hint{"n", "read all"})+" ", m.width)}
	}
	return lines
}
