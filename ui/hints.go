package ui

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mcptt/mcptt/ui/internal/draw"
	"github.com/mcptt/mcptt/ui/internal/ladder"
)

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
	switch {
	case m.page != noPage:
		return m.pageHints()
	case m.watching:
		return append(m.watchHints(), hint{"l", "trace"}), last
	case m.ready == nil:
		return nil, last
	}
	last = slices.Insert(last, 0, hint{".", "actions"})
	if m.calls.ringing() != nil {
		first = append(first, hint{"a", "answer"}, hint{"r", "reject"})
	}
	if c := m.calls.active(); c != nil {
		first = append(first, callHints(c)...)
	} else if m.calls.ringing() == nil {
		first = append(first, m.directoryHints()...)
	}
	switch m.emergencySubject().action {
	case placeCall, upgradeCall, callGroup:
		first = append(first, hint{"e", "emergency"})
	case cancelEmergency:
		first = append(first, hint{"e", "cancel emergency"})
	case clearState:
		first = append(first, hint{"e", "clear emergency"})
	}
	switch {
	case len(m.directory.marked) > 0:
		first = append(first, hint{"esc", "unmark"})
	case len(m.messages.unread.entries) > 0:
		first = append(first, hint{"esc", "dismiss"})
	}
	first = append(first, hint{":", "command"}, hint{"m", "mute"}, hint{"i", "figures"}, hint{"b", "history"}, hint{"s", "settings"})
	if m.session != noSession {
		return append(first, hint{"p", "end session"}), last
	}
	return append(first, hint{"p", "session"}), last
}

func (m *model) directoryHints() []hint {
	switch g := m.directory.chosenGroup(); {
	case g == nil:
		return []hint{{"c", "call"}, {"x", "mark"}}
	case g.Affiliated:
		return []hint{{"c", "call"}, {"x", "de-affiliate"}}
	}
	return []hint{{"c", "call"}, {"x", "affiliate"}}
}

func (m *model) watchHints() []hint {
	if m.over {
		return nil
	}
	speed, paused := m.pacer.State()
	pause := hint{"space", "pause"}
	if paused {
		pause.does = "resume"
	}
	return []hint{pause, {"enter", "next"}, {"+ -", fmt.Sprint("speed ×", speed)}}
}

func (m *model) pageHints() (first, last []hint) {
	last = []hint{{"esc", "close"}}
	switch m.page {
	case menuPage:
		first = []hint{{"↑↓", "choose"}, {"enter", cmp.Or(m.menu.enter, "do it")}}
		if m.menu.back != nil {
			last = []hint{{"esc", "back"}, {"q", "close"}}
		}
	case readerPage:
		first, last = []hint{{"↑↓", "scroll"}, {"←→", "previous, next"}, {"v", "raw or explained"}}, []hint{{"esc", "back"}}
	case tracePage:
		first = []hint{{"↑↓", "choose"}, {"enter", "open"}, {"/", "filter"}, {"f", "one call"}, {"end", "live"}}
		if m.trace.Filter() != (ladder.Filter{}) {
			last = []hint{{"esc", "show all"}}
		}
	default:
		first = []hint{{"↑↓", "scroll"}, {"pgup pgdn", "page"}}
	}
	return first, last
}

func callHints(c *call) []hint {
	talk := hint{"space", "talk"}
	switch {
	case c.phase == calling:
		return []hint{{"h", "cancel"}}
	case c.phase == answering, c.Ambient != "", c.holding:
		return []hint{{"h", "hang up"}}
	case !c.Floor && c.pressed:
		talk.does = "mute"
	case !c.Floor:
		talk.does = "unmute"
	case c.pressed:
		talk.does = "release"
	}
	if c.Group != "" {
		return []hint{talk, {"h", "leave"}}
	}
	return []hint{talk, {"h", "hang up"}}
}
