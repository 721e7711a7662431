package ui

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/internal/trace/explain"
	"github.com/mcptt/mcptt/ui/internal/draw"
	"github.com/mcptt/mcptt/ui/internal/ladder"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// tracer is the trace page: a ladder between the user and the server.
type tracer struct {
	ladder.Ladder
	cursor *ladder.Row // nil while the page follows what comes
	first  *ladder.Row // in view, or nil to show the end
	reader reader
}

// at returns the place of the cursor among the rows. If its row has gone, the
// cursor moves to the next in time.
func (tr *tracer) at(rows []*ladder.Row) int {
	if tr.cursor == nil {
		return len(rows) - 1
	}
	if i := slices.Index(rows, tr.cursor); i >= 0 {
		return i
	}
	if i := slices.IndexFunc(rows, func(r *ladder.Row) bool { return r.Time.After(tr.cursor.Time) }); i >= 0 {
		return i
	}
	return len(rows) - 1
}

// row returns the row at the cursor, or nil if none is shown.
func (tr *tracer) row() *ladder.Row {
	if rows := tr.Shown(); len(rows) > 0 {
		return rows[tr.at(rows)]
	}
	return nil
}

// move follows again once the cursor goes past the end.
func (tr *tracer) move(by int) {
	rows := tr.Shown()
	to := tr.at(rows) + by
	if tr.cursor = nil; to < len(rows) && len(rows) > 0 {
		tr.cursor = rows[max(0, to)]
	}
}

func (tr *tracer) filter(f ladder.Filter) {
	tr.SetFilter(f)
	tr.first = nil
}

func (m *model) onRows(rows []ladder.Row) {
	for _, r := range rows {
		if m.hidesRow(&r) {
			continue
		}
		name, details := r.Name()
		c := m.mediaOf(&r)
		if c != nil && len(m.calls.live) > 1 { // nothing in the packet names its call
			r.Label = name + "  " + dotted(c.whom(), details)
		}
		m.trace.Add(r)
		// The main screen stays calm: its call pane shows speech and who talks in a
		// group, and keep-alives would stir it while it is idle.
		talker := c != nil && c.Group != "" && (name == "Floor Taken" || name == "Floor Idle")
		if talker || r.Format() == explain.RTP || name == "OPTIONS" || details == "OPTIONS" {
			continue
		}
		kind := received
		if r.Outbound {
			kind = sent
		}
		m.log.add(entry{r.Time, kind, r.Label})
	}
}

// mediaOf returns the live call whose floor control or speech a row is, or nil.
func (m *model) mediaOf(r *ladder.Row) *call {
	if r.Format() == explain.SIP || r.CallID == "" {
		return nil
	}
	for _, c := range m.calls.live {
		if m.dialogOf(c) == r.CallID {
			return c
		}
	}
	return nil
}

// dialogOf returns a call's Call-ID, or "". No event has it, but the trace does.
func (m *model) dialogOf(c *call) string {
	if c.dialog == "" {
		c.dialog = m.trace.CallAt(c.began, cmp.Or(c.Group, c.incoming.From, strings.Join(c.targets[:min(1, len(c.targets))], "")))
	}
	return c.dialog
}

func (m *model) traceCall(c *call) {
	id := m.dialogOf(c)
	if id == "" {
		m.done(errors.New("the trace no longer has the start of that call"))
		return
	}
	m.open(tracePage)
	m.trace.filter(ladder.Filter{CallID: id})
}

// onTraceKey reports whether the trace used the key.
func (m *model) onTraceKey(key string) bool {
	tr := &m.trace
	if by, moves := m.movement(key); moves {
		tr.move(by)
		return true
	}
	f, row := tr.Filter(), tr.row()
	switch {
	case key == "/":
		m.prompt.search(f.Words)
	case key == "f" && f.CallID != "":
		tr.filter(ladder.Filter{Words: f.Words})
	case key == "f" && row != nil && row.CallID != "":
		tr.filter(ladder.Filter{CallID: row.CallID})
	case key == "f":
		m.done(errors.New("choose a message of a call first"))
	case key == "esc" && f != ladder.Filter{}:
		tr.filter(ladder.Filter{})
	case key == "enter", key == "v":
		if row != nil {
			m.read(row, key == "v")
		}
	default:
		return false
	}
	return true
}

// inView returns the rows that so many lines show. When it follows, it scrolls
// by most of a page at a time, since every line that moves is sent again.
func (tr *tracer) inView(lines int) []*ladder.Row {
	rows := tr.Shown()
	if len(rows) == 0 || lines < 1 {
		return nil
	}
	at, first := tr.at(rows), slices.Index(rows, tr.first)
	switch {
	case first < 0:
		first = centred(at, len(rows), lines)
	case at < first:
		first = at
	case at >= first+lines && tr.cursor == nil:
		first = at - lines/4
	case at >= first+lines:
		first = at - lines + 1
	}
	tr.first = rows[first]
	return rows[first:min(first+lines, len(rows))]
}

// The parts of a line of the ladder.
const (
	timeLayout = "15:04:05.000"
	lifeline   = len(">" + timeLayout + "! ")
	arrowWidth = 30
)

func (m *model) tracePane(top, width, height int) []string {
	t, tr := m.theme, &m.trace
	f := tr.Filter()
	box := draw.Box{
		Title:  t.strong.Render("Trace") + " " + dotted(scenario.Flag(f.CallID != "", "one call"), scenario.Flag(f.Words != "", "/"+draw.Inert(f.Words))),
		Note:   t.good.Render("live"),
		Border: t.dim,
	}
	box.Title = strings.TrimSpace(box.Title)
	if tr.cursor != nil {
		box.Note = fmt.Sprintf("%d of %d", tr.at(tr.Shown())+1, len(tr.Shown()))
	}
	const server = "server"
	names := draw.Fit("", lifeline) + t.strong.Render(draw.Spread(m.name, server, arrowWidth+2))
	box.Lines = []string{names + t.dim.Render(scenario.Flag(width >= fullWidth, " ── SIP  ╌╌ floor  ══ speech"))}
	rows := tr.inView(height - draw.FrameHeight - 1)
	for _, r := range rows {
		box.Lines = append(box.Lines, m.rungLine(r, tr.cursor != nil && r == tr.row()))
	}
	if len(rows) == 0 && tr.Len() > 0 {
		box.Lines = append(box.Lines, "", t.dim.Render(" Nothing passes the filter."))
	}
	m.mouse.list = list{top + 2, len(rows), func(i int) { tr.cursor = rows[i] }}
	return box.Render(width, height)
}

func (m *model) rungLine(r *ladder.Row, chosen bool) string {
	t := m.theme
	lead := t.dim.Render(" " + r.Time.Format(timeLayout))
	if chosen {
		lead = t.busyBadge.Render(">" + r.Time.Format(timeLayout))
	}
	if r.Findings > 0 {
		lead += t.badBadge.Render("!") + " "
	} else {
		lead += "  "
	}
	switch {
	case r.State:
		change, cause, _ := strings.Cut(r.Label, ": ")
		return lead + t.bad.Render("● "+change) + t.dim.Render("  "+cause)
	case r.Format() == "":
		return lead + t.dim.Render("• ") + r.Label
	}
	shaft := "─"
	switch {
	case r.Burst.Packets > 0:
		shaft = "═"
	case r.Format() != explain.SIP:
		shaft = "╌"
	}
	name, details := r.Name()
	if fitted := draw.Cut(name, arrowWidth-4); fitted != name {
		name, details = fitted, dotted(name, details)
	}
	left := (arrowWidth - draw.Width(name) - 2) / 2
	right := arrowWidth - draw.Width(name) - 2 - left
	style, before, after := t.good, "◀"+strings.Repeat(shaft, left-1), strings.Repeat(shaft, right)
	if r.Outbound {
		style, before, after = t.key, strings.Repeat(shaft, left), strings.Repeat(shaft, right-1)+"▶"
	}
	if r.Format() == explain.SIP {
		name = t.strong.Render(name)
	}
	return lead + t.dim.Render("│") + style.Render(before) + " " + name + " " + style.Render(after) + t.dim.Render("│ "+details)
}
