package ui

import (
	"fmt"
	"slices"

	"github.com/mcptt/mcptt/internal/trace/explain"
	"github.com/mcptt/mcptt/ui/internal/draw"
	"github.com/mcptt/mcptt/ui/internal/ladder"
)

// reader is the page that shows one row of the trace, explained or raw.
type reader struct {
	ladder.Opener
	row         *ladder.Row
	raw         bool
	explanation explain.Explanation
	trouble     error

	// A message can have thousands of lines, so they are drawn once.
	lines []string
	width int
}

// splitWidth is the least that has room for the ladder beside a message.
const splitWidth = 140

func (m *model) read(row *ladder.Row, raw bool) {
	r := &m.trace.reader
	r.row, r.raw, r.lines = row, raw, nil
	r.explanation, r.trouble = r.Explain(row)
	m.page, m.scroll, m.trace.cursor = readerPage, 0, row
}

// onReaderKey reports whether the page used the key.
func (m *model) onReaderKey(key string) bool {
	tr := &m.trace
	switch key {
	case "v":
		m.read(tr.reader.row, !tr.reader.raw)
	case "left", "right":
		by := 1
		if key == "left" {
			by = -1
		}
		if tr.move(by); tr.row() != nil {
			m.read(tr.row(), tr.reader.raw)
		}
	case "esc", "enter":
		m.page = tracePage
	default:
		return false
	}
	return true
}

func (r *reader) title() string {
	name, _ := r.row.Name()
	switch {
	case r.row.Format() == "":
		return "Note"
	case r.raw:
		return name + " · raw"
	}
	return name + " · explained"
}

func (m *model) readerLines(width int) []string {
	t, r := m.theme, &m.trace.reader
	if r.lines != nil && r.width == width {
		return r.lines
	}
	r.width = width
	if r.row.Format() == "" {
		r.lines = draw.Wrap(r.row.Time.Format(timeLayout)+" "+r.row.Note, width)
		return r.lines
	}
	transport := "UDP"
	if r.row.TCP {
		transport = "TCP"
	}
	route := dotted(r.row.Time.Format(timeLayout), fmt.Sprint(r.row.Src, " → ", r.row.Dst), transport, fmt.Sprint(len(r.row.Data), " bytes"))
	lines := paint(t.dim, draw.Wrap(route, width))
	for _, finding := range r.explanation.Findings {
		lines = append(lines, draw.Hang(t.badBadge.Render("!")+" ", paint(t.bad, draw.Wrap(draw.Inert(finding.String()), width-2)))...)
	}
	if r.trouble != nil {
		lines = append(lines, paint(t.bad, draw.Wrap(draw.Inert(r.trouble.Error()), width))...)
	}
	for _, key := range r.explanation.Keys {
		lines = append(lines, draw.Wrap(draw.Inert(fmt.Sprintf("%s %s: signature %s", key.Purpose, key.ID, key.Signature)), width)...)
	}
	if lines = append(lines, ""); r.raw {
		for _, line := range r.row.Raw() {
			lines = append(lines, draw.Fold(draw.Inert(line), width)...)
		}
	} else {
		lines = m.appendNodes(lines, r.explanation.Fields, "", width)
	}
	r.lines = lines
	return lines
}

func (m *model) appendNodes(lines []string, nodes []explain.Node, indent string, width int) []string {
	t := m.theme
	for _, n := range nodes {
		style := t.good
		if len(n.Children) > 0 {
			style = t.key
		}
		name, value, room := draw.Inert(n.Name), draw.Inert(n.Value), width-len(indent)-2
		if value != "" {
			name += ":"
		}
		pieces := paint(style, draw.Wrap(name, room))
		if last := len(pieces) - 1; last >= 0 && draw.Width(value) > room-draw.Width(pieces[last])-1 && draw.Width(name) < room/2 {
			pieces = draw.Hang(pieces[last]+" ", draw.Wrap(value, room-draw.Width(name)-1))
		} else {
			pieces = append(pieces, draw.Wrap(value, room)...)
		}
		if n.Note != "" {
			pieces = slices.Concat(pieces, paint(t.dim, draw.Wrap("("+draw.Inert(n.Note)+")", room)))
		}
		for i, line := range draw.Flow(pieces, " ", room) {
			if i > 0 && line[0] != ' ' {
				line = "  " + line
			}
			lines = append(lines, indent+line)
		}
		deeper := indent
		if len(indent) < width/2 {
			deeper += "  "
		}
		lines = m.appendNodes(lines, n.Children, deeper, width)
	}
	return lines
}
