package ui

import (
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/ui/internal/draw"
)

// entry is one item of the log or of the messages.
type entry struct {
	time time.Time
	kind entryKind
	text string
}

type entryKind int

const (
	remark entryKind = iota
	sent
	received
	stateChange
	notice
	failure
)

// logLength bounds the entries that are kept.
const logLength = 500

// logbook is the latest entries, oldest first.
type logbook struct{ entries []entry }

// add files an entry by its time, since packets and events reach the screen by
// different ways.
func (l *logbook) add(e entry) {
	at := len(l.entries)
	for at > 0 && l.entries[at-1].time.After(e.time) {
		at--
	}
	l.entries = slices.Insert(l.entries, at, e)
	l.entries = l.entries[max(0, len(l.entries)-logLength):]
}

func (l *logbook) note(at time.Time, text string) { l.add(entry{at, remark, text}) }

// entryLines draws an entry, wrapped so that all of it can be read.
func (m *model) entryLines(e entry, width int) []string {
	t := m.theme
	mark, style := "   ", t.plain
	switch e.kind {
	case sent:
		mark = t.key.Render("──▶")
	case received:
		mark = t.good.Render("◀──")
	case stateChange:
		mark, style = t.bad.Render(" * "), t.strong
	case failure:
		mark, style = t.bad.Render(" ! "), t.bad
	case notice:
		mark = t.key.Render(" i ")
	}
	lead := t.dim.Render(e.time.Format("15:04:05.000")) + " " + mark + " "
	// A packet's name and its details are two spaces apart.
	name, details, found := strings.Cut(e.text, "  ")
	if found && (e.kind == sent || e.kind == received) && draw.Width(name) <= width/2 {
		lead, e.text, style = lead+name+"  ", details, t.dim
	}
	return draw.Hang(lead, paint(style, draw.Wrap(e.text, width-draw.Width(lead))))
}

// logPane draws the end of the log.
func (m *model) logPane(height int) []string {
	rows := height - draw.FrameHeight
	var lines []string
	for _, e := range slices.Backward(m.log.entries) {
		if len(lines) >= rows {
			break
		}
		lines = append(m.entryLines(e, m.width-draw.FrameWidth), lines...)
	}
	box := draw.Box{
		Title:  m.theme.strong.Render("Signalling"),
		Note:   m.hintText(hint{"l", "whole log"}),
		Lines:  lines[max(0, len(lines)-rows):],
		Border: m.theme.dim,
	}
	return box.Render(m.width, height)
}
