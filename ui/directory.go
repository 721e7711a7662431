package ui

import (
	"fmt"
	"slices"

	"github.com/mcptt/mcptt/ui/internal/draw"
)

// directory is the list from which the user picks whom to call: the contacts,
// and below them the groups.
type directory struct {
	names  []string // of the contacts
	marked []string
	groups []*group
	cursor int
}

func (d *directory) move(by int) {
	d.cursor = max(0, min(d.cursor+by, len(d.names)+len(d.groups)-1))
}

// contact returns the contact at the cursor, or "".
func (d *directory) contact() string {
	if d.cursor < len(d.names) {
		return d.names[d.cursor]
	}
	return ""
}

// group returns the group at the cursor, or nil.
func (d *directory) group() *group {
	if i := d.cursor - len(d.names); i >= 0 && i < len(d.groups) {
		return d.groups[i]
	}
	return nil
}

// chosen returns the marked contacts or, if none is marked, the one at the cursor.
func (d *directory) chosen() []string {
	return slices.DeleteFunc(slices.Clone(d.names), func(name string) bool {
		return !slices.Contains(d.marked, name) && (len(d.marked) > 0 || name != d.contact())
	})
}

// chosenGroup returns the group at the cursor, unless contacts are marked.
func (d *directory) chosenGroup() *group {
	if len(d.marked) > 0 {
		return nil
	}
	return d.group()
}

func (d *directory) toggle() {
	if i := slices.Index(d.marked, d.contact()); i >= 0 {
		d.marked = slices.Delete(d.marked, i, i+1)
	} else if d.contact() != "" {
		d.marked = append(d.marked, d.contact())
	}
}

// add lists a contact, and keeps the cursor on what it was on.
func (d *directory) add(name string) {
	if slices.Contains(d.names, name) {
		return
	}
	if d.group() != nil {
		d.cursor++
	}
	d.names = append(d.names, name)
}

// learnDocuments lists the contacts and groups of the documents that start-up has
// fetched. A cursor at the top stays there.
func (m *model) learnDocuments() {
	d := &m.directory
	atTop := d.cursor == 0
	for _, name := range m.phone.Contacts() {
		if !slices.Contains(m.contactNames, name) { // the user may have removed those
			d.add(draw.Inert(name))
		}
	}
	d.learn(m.phone.Groups())
	if atTop {
		d.cursor = 0
	}
}

func (d *directory) remove(name string) {
	i := slices.Index(d.names, name)
	d.names = slices.Delete(d.names, i, i+1)
	d.marked = slices.DeleteFunc(d.marked, func(other string) bool { return other == name })
	if i < d.cursor {
		d.cursor--
	}
	d.move(0)
}

// heading stands, among the rows, for the line above the groups.
const heading = -1

// rows returns the cursor position of each line of the list.
func (d *directory) rows() []int {
	var rows []int
	for i := range len(d.names) + len(d.groups) {
		if i == len(d.names) && i > 0 {
			rows = append(rows, heading)
		}
		rows = append(rows, i)
	}
	return rows
}

// rowsInView returns the rows that a pane with so many lines shows.
func (d *directory) rowsInView(lines int) []int {
	rows := d.rows()
	first := centred(slices.Index(rows, d.cursor), len(rows), lines)
	return rows[first:min(first+lines, len(rows))]
}

// centred returns the first in view of count rows, such that one is in the middle.
func centred(row, count, lines int) int { return max(0, min(row-lines/2, count-lines)) }

// The directory pane is as wide as its longest name needs, within what the call
// pane can spare.
const (
	minDirectoryWidth = 19
	rowIndent         = len("> [x] ")
	tagWidth          = len(" MEG")
)

func (m *model) directoryWidth() int {
	longest, limit := 0, minDirectoryWidth+(m.width-fullWidth)/2
	for _, name := range m.directory.names {
		longest = max(longest, draw.Width(name))
	}
	for _, g := range m.directory.groups {
		longest = max(longest, draw.Width(g.Name)+tagWidth)
	}
	if len(m.directory.groups) > 0 {
		limit += tagWidth - 1
	}
	return max(minDirectoryWidth, min(longest+rowIndent+draw.FrameWidth, limit))
}

func (m *model) directoryPane(width, height int) []string {
	t, d := m.theme, &m.directory
	box := draw.Box{Title: t.strong.Render("Contacts"), Border: t.dim}
	rows := d.rowsInView(height - draw.FrameHeight)
	switch count := len(d.names) + len(d.groups); {
	case count == 0:
		box.Lines = []string{t.dim.Render("none")}
	case len(rows) < len(d.rows()):
		box.Note = t.dim.Render(fmt.Sprintf("↕%d", count))
	}
	if len(rows) > 0 && rows[0] >= len(d.names) {
		box.Title = t.strong.Render("Groups")
	}
	for _, i := range rows {
		box.Lines = append(box.Lines, m.directoryRow(i, width-draw.FrameWidth))
	}
	return box.Render(width, height)
}

func (m *model) directoryRow(i, width int) string {
	t, d := m.theme, &m.directory
	if i == heading {
		return t.strong.Render("Groups")
	}
	cursor, style := "  ", t.plain
	if i == d.cursor {
		cursor, style = t.key.Render("> "), t.strong
	}
	if i >= len(d.names) {
		g := d.groups[i-len(d.names)]
		return draw.Spread(cursor+m.groupMark(g)+style.Render(g.Name), m.groupTag(g), width)
	}
	mark := t.dim.Render("[ ] ")
	if slices.Contains(d.marked, d.names[i]) {
		mark = t.key.Render("[x] ")
	}
	return cursor + mark + style.Render(d.names[i])
}
