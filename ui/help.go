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
		var cells []string // the short ones go two to a line
		for _, h := range keys {
			for _, line := range draw.Hang(t.key.Render(draw.Fit(h.key, helpColumn)), draw.Wrap(h.does, width-helpColumn)) {
				if draw.Width(line) < width/2 {
					cells = append(cells, draw.Fit(line, width/2))
				} else {
					cells = append(cells, draw.Fit(line, width))
				}
			}
		}
		lines = append(lines, draw.Flow(cells, "", width)...)
	}
	pages := []hint{{"l", "trace"}, {"i", "the call's figures"}, {"g", "groups and their states"}, {"n", "notices and errors"}}
	if m.watching {
		part("Watching", hint{"space", "pause or resume"}, hint{"enter", "the next step, now"},
			hint{"+ -", "faster, slower"}, hint{"q ctrl-c", "quit"})
	} else {
		part("Calls",
			hint{"↑ ↓ j k", "choose a contact or group"}, hint{"c enter", "call it, or join it"},
			hint{"x", "mark contacts to call at once; affiliate to a group, or undo"},
			hint{"space", "tap to talk and again to stop; or hold it, or the mouse button"},
			hint{"a", "answer"}, hint{"r", "reject"},
			hint{"h", "hang up, cancel or leave"}, hint{"tab", "talk in another call"},
			hint{"e", "emergency. It asks first: y confirms, ! confirms with the alert"},
			hint{". →", "other actions: hold, transfer, call-back, aliases and the rest"},
			hint{"m", "mute"}, hint{"+ -", "volume"},
			hint{"w", "record to a WAV file"}, hint{"p", "pre-established session"},
			hint{":", "type a command; tab completes, ↑ recalls"},
			hint{"esc", "close a page, stop a command, unmark, or dismiss notices"},
			hint{"q ctrl-c", "hang up, de-register and quit"})
		pages = append(pages, hint{"b", "call history"}, hint{"s", "settings"})
	}
	part("Pages", pages...)
	part("In the trace",
		hint{"enter", "open a message, explained"}, hint{"v", "raw or explained"},
		hint{"← →", "previous, next message"}, hint{"end", "follow what comes"},
		hint{"/", "filter by text"}, hint{"f", "only this message's call"},
		hint{"/!", "only what the checker has marked with !"})
	part("Beside a group",
		hint{"( )", "affiliated"}, hint{"(•)", "affiliated and selected"},
		hint{" -", "not affiliated"}, hint{"(…)", "waiting for the server"},
		hint{"on", "you are in its call"}, hint{"MEG", "it is in an emergency"},
		hint{"MIG", "it is in imminent peril"}, hint{"MEA", "you have an alert on it"})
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
