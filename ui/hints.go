package ui

import "github.com/mcptt/mcptt/ui/internal/draw"

// hint is a key and what it does.
type hint struct{ key, does string }

func (m *model) hintText(h hint) string {
	return m.theme.key.Render(h.key) + " " + h.does
}

// hintLine shows all of last, and before it as many of first as fit.
func (m *model) hintLine(first, last []hint) string {
	const gap = "  "
	var line, end string
	for _, h := range last {
		end += " " + m.hintText(h) + gap
	}
	for _, h := range first {
		longer := line + " " + m.hintText(h) + gap
		if draw.Width(longer+end)-len(gap) > m.width {
			break
		}
		line = longer
	}
	line += end
	return line[:max(0, len(line)-len(gap))]
}

// hints returns the keys that fit the situation, the most useful first, and
// those that are shown whatever the width.
func (m *model) hints() (first, last []hint) {
	last = []hint{{"?", "help"}, {"q", "quit"}}
	if m.page != noPage {
		return []hint{{"↑↓", "scroll"}, {"pgup pgdn", "page"}}, []hint{{"esc", "close"}}
	}
	if m.watching {
		return []hint{{"l", "whole log"}}, last
	}
	if m.ready == nil {
		return nil, last
	}
	if m.calls.ringing() != nil {
		first = append(first, hint{"a", "answer"}, hint{"r", "reject"})
	}
	if c := m.calls.active(); c != nil {
		first = append(first, callHints(c)...)
	} else if m.calls.ringing() == nil {
		first = append(first, hint{"c", "call"}, hint{"x", "mark"})
	}
	if m.calls.switchable() != nil {
		first = append(first, hint{"tab", "other call"})
	}
	switch m.emergencySubject().action {
	case placeCall, upgradeCall:
		first = append(first, hint{"e", "emergency"})
	case cancelEmergency:
		first = append(first, hint{"e", "cancel emergency"})
	case clearState:
		first = append(first, hint{"e", "clear emergency"})
	}
	switch {
	case m.contacts.marks() > 0:
		first = append(first, hint{"esc", "unmark"})
	case len(m.messages.unread.entries) > 0:
		first = append(first, hint{"esc", "dismiss"})
	}
	first = append(first, hint{":", "command"})
	if m.session != noSession {
		return append(first, hint{"p", "end session"}), last
	}
	return append(first, hint{"p", "session"}), last
}

func callHints(c *call) []hint {
	talk := hint{"space", "talk"}
	switch {
	case c.phase == calling:
		return []hint{{"h", "cancel"}}
	case c.phase == answering:
		return []hint{{"h", "hang up"}}
	case !c.Floor && c.pressed:
		talk.does = "mute"
	case !c.Floor:
		talk.does = "unmute"
	case c.pressed:
		talk.does = "release"
	}
	return []hint{talk, {"h", "hang up"}}
}
