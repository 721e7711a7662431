package ui

import (
	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/draw"
)

// mouse is what the pointer can reach, and what its button holds.
type mouse struct {
	panes   panes
	list    list
	talking client.CallID
}

// panes is where View last put the directory and, from column split on, the call.
type panes struct{ top, height, split int }

// list is where View last put the rows of a page, and how to choose one.
type list struct {
	top, rows int
	choose    func(row int)
}

func (m *model) onMouse(e tea.MouseMsg) {
	switch {
	case e.Action == tea.MouseActionRelease:
		m.onMouseUp()
	case m.leaving, m.question != nil: // what was asked must not change
	case e.Button == tea.MouseButtonLeft:
		m.onClick(e.X, e.Y)
	case e.Button == tea.MouseButtonWheelUp:
		m.onKey("up")
	case e.Button == tea.MouseButtonWheelDown:
		m.onKey("down")
	}
}

func (m *model) onClick(x, y int) {
	p, l := m.mouse.panes, m.mouse.list
	if y >= l.top && y < l.top+l.rows {
		l.choose(y - l.top)
	}
	if y -= p.top; y < 0 || y >= p.height || m.watching {
		return
	}
	if x >= p.split {
		if m.calls.active() != nil {
			m.mouse.talking = m.press()
		}
		return
	}
	d := &m.directory
	if rows := d.rowsInView(p.height - draw.FrameHeight); y >= 1 && y <= len(rows) && rows[y-1] != heading {
		d.cursor = rows[y-1]
		if x < draw.FrameWidth/2+rowIndent-1 {
			d.toggle()
		}
	}
}

func (m *model) onMouseUp() {
	m.release(m.mouse.talking)
	m.mouse.talking = 0
}
