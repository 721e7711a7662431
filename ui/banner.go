package ui

import (
	"fmt"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/ui/internal/draw"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// alarm gives an emergency the screen, and rings the terminal's bell. An open
// prompt stays, or the rest of what is being typed would be taken for commands.
func (m *model) alarm() tea.Cmd {
	m.page = noPage
	return func() tea.Msg {
		m.bell()
		return nil
	}
}

// banner returns a line for the gravest emergency or imminent peril, one for the
// latest of the other users' alerts, and one for what others are permitted.
func (m *model) banner() (lines []string) {
	t := m.theme
	band := func(marks, text string) string {
		return draw.Fit(" "+marks+" "+draw.Cut(text, m.width-8)+" "+marks, m.width)
	}
	if text := m.emergencyWords(); text != "" {
		lines = append(lines, t.badBadge.Render(band("!!", text)))
	} else if groups := m.states.scopes("MIG"); groups != nil {
		lines = append(lines, t.badge.Render(band("!", "IMMINENT PERIL · "+strings.Join(groups, ", "))))
	}
	if n := len(m.alerts); n > 0 {
		more := scenario.Flag(n > 1, fmt.Sprintf(" (1 of %d)", n))
		lines = append(lines, t.badBadge.Render(band("!!", "ALERT"+more+" from "+describeAlert(m.alerts[n-1]))))
	}
	if text := m.permits(); text != "" {
		lines = append(lines, draw.Spread(" "+t.strong.Render(text), scenario.Flag(m.width >= fullWidth, t.dim.Render("[services] ")), m.width))
	}
	return lines
}

func (m *model) emergencyWords() string {
	if c := m.calls.emergency(); c != nil {
		kind := strings.ToUpper(string(c.Type))
		if c.Group != "" {
			kind = "GROUP"
		}
		return "EMERGENCY " + kind + " CALL" + scenario.Flag(c.Alert, " WITH ALERT") + " · " + c.whom()
	}
	remedy := scenario.Flag(m.calls.active() == nil && !m.watching, "e clears it")
	switch groups := m.states.scopes("MEG"); {
	case m.states.alerting():
		return dotted("EMERGENCY ALERT NOT CANCELLED", strings.Join(m.states.scopes("MEA"), ", "), remedy)
	case m.states.set:
		return dotted("EMERGENCY STATE · new calls will be emergency calls", remedy)
	case groups != nil:
		return "GROUP IN EMERGENCY · " + strings.Join(groups, ", ")
	}
	return ""
}
