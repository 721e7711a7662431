package ui

import (
	"fmt"

	"github.com/mcptt/mcptt/ui/internal/draw"
)

// contacts is the list from which the user picks whom to call.
type contacts struct {
	names  []string
	marked []bool
	cursor int
}

func newContacts(names []string) contacts {
	return contacts{names: inertAll(names), marked: make([]bool, len(names))}
}

func (c *contacts) move(by int) { c.cursor = max(0, min(c.cursor+by, len(c.names)-1)) }

// firstInView returns the contact at the top of a pane with so many rows.
func (c *contacts) firstInView(rows int) int {
	return max(0, min(c.cursor-rows/2, len(c.names)-rows))
}

func (c *contacts) toggle() {
	if len(c.names) > 0 {
		c.marked[c.cursor] = !c.marked[c.cursor]
	}
}

func (c *contacts) unmark() { clear(c.marked) }

func (c *contacts) marks() int {
	n := 0
	for _, marked := range c.marked {
		if marked {
			n++
		}
	}
	return n
}

// chosen returns the marked contacts or, if none is marked, the one at the cursor.
func (c *contacts) chosen() []string {
	var names []string
	none := c.marks() == 0
	for i, name := range c.names {
		if c.marked[i] || none && i == c.cursor {
			names = append(names, name)
		}
	}
	return names
}

// The contacts pane is as wide as its longest name needs, within what the call
// pane can spare.
const (
	minContactsWidth = 19
	contactIndent    = len("> [x] ")
)

func (m *model) contactsWidth() int {
	longest := 0
	for _, name := range m.contacts.names {
		longest = max(longest, draw.Width(name))
	}
	return max(minContactsWidth, min(longest+contactIndent+draw.FrameWidth, minContactsWidth+(m.width-fullWidth)/2))
}

func (m *model) contactsPane(width, height int) []string {
	t, c := m.theme, &m.contacts
	box := draw.Box{Title: t.strong.Render("Contacts"), Border: t.dim}
	rows := height - draw.FrameHeight
	if len(c.names) == 0 {
		box.Lines = []string{t.dim.Render("none")}
	} else if len(c.names) > rows {
		box.Note = t.dim.Render(fmt.Sprintf("↕%d", len(c.names)))
	}
	first := c.firstInView(rows)
	for i := first; i < min(first+rows, len(c.names)); i++ {
		cursor, mark, name := "  ", t.dim.Render("[ ] "), c.names[i]
		if c.marked[i] {
			mark = t.key.Render("[x] ")
		}
		if i == c.cursor {
			cursor, name = t.key.Render("> "), t.strong.Render(name)
		}
		box.Lines = append(box.Lines, cursor+mark+name)
	}
	return box.Render(width, height)
}
