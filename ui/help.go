package ui

import (
	"slices"

	"github.com/mcptt/mcptt/ui/internal/draw"
)

// helpLines has the keys and then the commands, side by side if there is room.
func (m *model) helpLines(width int) []string {
	const gap = 4
	switch {
	case m.watching:
		return m.keyHelp(width)
	case width < splitWidth:
		return slices.Concat(m.keyHelp(width), []string{""}, m.commandHelp(width))
	}
	half := (width - gap) / 2
	keys, commands := m.keyHelp(half), m.commandHelp(half)
	lines := make([]string, max(len(keys), len(commands)))
	copy(lines, keys)
	for i, command := range commands {
		lines[i] = draw.Fit(lines[i], half+gap) + command
	}
	return lines
}

const helpColumn = 11

func (m *model) keyHelp(width int) (lines []string) {
	t := m.theme
	part := func(title string, keys ...hint) {
		if lines != nil {
			lines = append(lines, "")
		}
		lines = append(lines, t.strong.Render(title))
		for _, h := range keys {
			lines = append(lines, draw.Hang(t.key.Render(draw.Fit(h.key, helpColumn)), draw.Wrap(h.does, width-helpColumn))...)
		}
	}
	if m.watching {
		part("Watching",
			hint{"space", "pause or resume"},
			hint{"+ -", "faster or slower"},
			hint{"enter", "the next step, now"},
			hint{"l i g n", "the trace, the call's figures, the groups, all notices"},
			hint{"q ctrl-c", "quit"})
	} else {
		part("Calls",
			hint{"↑ ↓ j k", "choose a contact or a group"},
			hint{"c enter", "call it, or join the group's call"},
			hint{"x", "mark contacts for first-to-answer; affiliate to a group or undo"},
			hint{"space", "tap to talk and again to stop; or hold it, or the mouse button"},
			hint{"a r h", "answer; reject; hang up, cancel or leave"},
			hint{"tab", "talk in another call"},
			hint{"e", "emergency. It asks first: y confirms, ! confirms with the alert"},
			hint{".", "all other actions on the contact, the group and the call"},
			hint{"m + - w", "mute; volume; record to a WAV file"},
			hint{"p", "set up or end the pre-established session"},
			hint{"q ctrl-c", "hang up, de-register and quit"})
		part("Pages",
			hint{"l i g", "the trace; the call's figures and plots; the groups' states"},
			hint{"b s n", "call history; settings; all notices and errors"},
			hint{":", "type a command; tab completes, ↑ recalls"},
			hint{"esc", "close a page, stop a command, unmark, or dismiss notices"})
	}
	part("Trace",
		hint{"enter v", "open a message explained, or raw; ← and → go to its neighbours"},
		hint{"/", "filter by text; ! shows what the checker has marked"},
		hint{"f", "show only the chosen message's call"},
		hint{"end", "follow what comes"})
	part("Groups",
		hint{"( ) (•)", "affiliated; and selected"},
		hint{" -  (…)", "not affiliated; waiting for the server"},
		hint{"on", "you are in its call"},
		hint{"MEG MIG", "it is in an emergency; in imminent peril"},
		hint{"MEA", "you have an alert on it"})
	return lines
}

func (m *model) commandHelp(width int) []string {
	t := m.theme
	lines := []string{t.strong.Render("Commands")}
	for _, v := range m.verbs {
		usage, summary := paint(t.key, draw.Wrap(v.Usage, width)), draw.Wrap(v.Summary, width-helpColumn)
		if draw.Width(v.Usage) < helpColumn {
			lines = append(lines, draw.Hang(draw.Fit(usage[0], helpColumn), summary)...)
		} else {
			lines = slices.Concat(lines, usage, draw.Hang(draw.Fit("", helpColumn), summary))
		}
	}
	return lines
}
