package ui

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/ui/internal/draw"
	"github.com/mcptt/mcptt/ui/internal/ladder"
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
type logbook struct {
	entries []filed
	count   int // of all that were ever filed
}

// filed is an entry, and how many more like it came straight after.
type filed struct {
	entry
	repeats int
}

// add files an entry by its time, since packets and events reach the screen by
// different ways. Repeats are only counted: a server repeats Floor Idle for as
// long as nobody talks (TS 24.380 timer T7).
func (l *logbook) add(e entry) {
	at := len(l.entries)
	for at > 0 && l.entries[at-1].time.After(e.time) {
		at--
	}
	if at > 0 && l.entries[at-1].kind == e.kind && l.entries[at-1].text == e.text {
		l.entries[at-1].repeats++
		return
	}
	l.count++
	l.entries = slices.Insert(l.entries, at, filed{entry: e})
	l.entries = l.entries[max(0, len(l.entries)-logLength):]
}

// note adds a remark to the log and to the trace.
func (m *model) note(at time.Time, text string) {
	m.log.add(entry{at, remark, text})
	m.trace.Add(ladder.Note(at, text, false))
}

// unwrapped is a width that no entry reaches.
const unwrapped = math.MaxInt32

// entryLines draws an entry, wrapped to a width.
func (m *model) entryLines(e filed, width int) []string {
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
	lead := t.dim.Render(e.time.Format(timeLayout)) + " " + mark + " "
	if e.repeats > 0 {
		e.text += fmt.Sprintf("  ×%d", e.repeats+1)
	}
	// A packet's name and its details are two spaces apart.
	name, details, found := strings.Cut(e.text, "  ")
	if found && (e.kind == sent || e.kind == received) && draw.Width(name) <= width/2 {
		lead, e.text, style = lead+name+"  ", details, t.dim
	}
	return draw.Hang(lead, paint(style, draw.Wrap(e.text, width-draw.Width(lead))))
}

// logPane draws the end of the log, a line for each entry. A tall pane scrolls
// by half its height at a time, since every line that moves is sent again.
func (m *model) logPane(height int) []string {
	const tall = 10
	rows := height - draw.FrameHeight
	if over, step := m.log.count-rows, rows/2; rows >= tall && over > 0 {
		rows -= (step - over%step) % step
	}
	var lines []string
	for _, e := range m.log.entries[max(0, len(m.log.entries)-rows):] {
		lines = append(lines, m.entryLines(e, unwrapped)...)
	}
	box := draw.Box{
		Title:  m.theme.strong.Render("Signalling"),
		Note:   m.hintText(hint{"l", "trace"}),
		Lines:  lines,
		Border: m.theme.dim,
	}
	return box.Render(m.width, height)
}
