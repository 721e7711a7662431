package ui

import (
	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/draw"
)

// mouse is what the pointer can reach, and what its button holds.
type mouse struct {
	panes   panes
	talking client.CallID
}

// panes is where View last put the contacts and, from column split on, the call.
type panes struct{ top, height, split int }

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
	p := m.mouse.panes
	if y -= p.top; y < 0 || y >= p.height || m.watching {
		return
	}
	if x >= p.split {
		if m.calls.active() != nil {
			m.mouse.talking = m.press()
		}
		return
	}
	c, rows := &m.contacts, p.height-draw.FrameHeight
	if i := c.firstInView(rows) + y - 1; y >= 1 && y <= rows && i < len(c.names) {
		c.cursor = i
		if x < draw.FrameWidth/2+contactIndent-1 {
			c.toggle()
		}
	}
}

func (m *model) onMouseUp() {
	m.release(m.mouse.talking)
	m.mouse.talking = 0
}
