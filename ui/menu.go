package ui

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/ui/internal/draw"
)

// menu is a page of things to choose from. Its items are made afresh whenever
// they are needed, so they follow events. The choice sticks to an item and not
// to a place: if the item goes, nothing is chosen, and Enter does nothing.
type menu struct {
	title  string
	items  func() []item
	chosen string // an item's id
	enter  string // what that key does, if there is more to say than "do it"
	beside bool   // it leaves the directory in view
	back   *menu  // where Esc leads
}

// item is a line of a menu: with do a choice, and without it a heading.
type item struct {
	id    string // unique in the menu
	label string
	note  string // at the right: a value, or the key that does the same
	about string // shown below while it is chosen
	do    func() tea.Cmd
	stays bool // the menu stays open
	opens bool // another menu
}

// choice makes an item of an action that has no command for Bubble Tea.
func choice(label, note string, do func()) item {
	return item{label: label, note: note, do: func() tea.Cmd {
		do()
		return nil
	}}
}

// section puts a heading above items and a blank line below, and gives each an id.
func (m *model) section(title string, items ...item) []item {
	if len(items) == 0 {
		return nil
	}
	for i := range items {
		items[i].id = title + "\n" + items[i].label
	}
	return slices.Concat([]item{{label: m.theme.strong.Render(title)}}, items, []item{{}})
}

// submenu makes an item that opens a menu of its own, from which Esc leads back.
func (m *model) submenu(label, note string, items func() []item) item {
	it := choice(label, note, func() { m.openMenu(&menu{title: label, items: items, beside: true, back: m.menu}) })
	it.opens = true
	return it
}

func (m *model) openMenu(mn *menu) {
	m.page, m.menu, m.opened = menuPage, mn, m.now()
	if mn.chosen == "" {
		mn.move(0)
	}
}

func (mn *menu) cursor(items []item) int {
	return slices.IndexFunc(items, func(it item) bool { return it.do != nil && it.id == mn.chosen })
}

func (mn *menu) move(by int) {
	items := slices.DeleteFunc(mn.items(), func(it item) bool { return it.do == nil })
	if at := mn.cursor(items); at >= 0 {
		mn.chosen = items[max(0, min(at+by, len(items)-1))].id
	} else if len(items) > 0 {
		mn.chosen = items[0].id
	}
}

// onMenuKey reports whether the menu used the key.
func (m *model) onMenuKey(key string) (tea.Cmd, bool) {
	mn := m.menu
	if by, moves := m.movement(key); moves {
		mn.move(by)
		return nil, true
	}
	switch {
	case key == "enter", key == "right":
		items := mn.items()
		at := mn.cursor(items)
		if at < 0 || key == "right" && !items[at].opens {
			return nil, true
		}
		if !items[at].stays {
			m.page = noPage
		}
		return items[at].do(), true
	case (key == "esc" || key == "left") && mn.back != nil:
		m.openMenu(mn.back)
		return nil, true
	}
	return nil, false
}

func (m *model) menuPane(top, height int) []string {
	const aboutLines, widest = 2, 76
	t, mn := m.theme, m.menu
	left := 0
	if mn.beside {
		left = m.directoryWidth()
	}
	width := m.width - left - draw.FrameWidth
	items := mn.items()
	if last := len(items) - 1; last >= 0 && items[last].label == "" { // a section's end
		items = items[:last]
	}
	at, rows := mn.cursor(items), height-draw.FrameHeight
	if slices.ContainsFunc(items, func(it item) bool { return it.about != "" }) {
		rows -= aboutLines + 1
	}
	first := centred(at, len(items), rows)
	shown := items[first:min(first+rows, len(items))]
	box := draw.Box{Title: t.strong.Render(mn.title), Border: t.plain, Lines: make([]string, rows)}
	if len(shown) < len(items) {
		box.Note = t.dim.Render("↕ more")
	}
	for i, it := range shown {
		lead := "  "
		switch {
		case first+i == at:
			lead, it.label = t.key.Render("> "), t.strong.Render(it.label)
		case it.do == nil:
			lead = ""
		}
		note := draw.Cut(it.note, width/2)
		if it.opens {
			note += t.dim.Render(" →")
		}
		box.Lines[i] = draw.Spread(lead+it.label, note, min(width, widest))
	}
	if at >= 0 && items[at].about != "" {
		box.Lines = slices.Concat(box.Lines, []string{""}, atMost(aboutLines, draw.Wrap(items[at].about, width)))
	}
	m.mouse.list = list{top + 1, len(shown), func(row int) {
		if shown[row].do != nil {
			mn.chosen = shown[row].id
		}
	}}
	if !mn.beside {
		return box.Render(m.width, height)
	}
	return draw.Beside(m.directoryPane(left, height), box.Render(m.width-left, height))
}
