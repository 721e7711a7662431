package ui

import (
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/draw"
)

func stepWords(e client.StepDone) string { return string(e.Step) + ": " + e.Text }

// startLines shows how far start-up has come.
func (m *model) startLines() (lines []string) {
	for _, e := range m.steps[max(0, len(m.steps)+1-callLines):] {
		lines = append(lines, m.theme.good.Render("ok ")+stepWords(e))
	}
	return append(lines, m.theme.dim.Render("Waiting for the server…"))
}

func (m *model) onRegistration(e client.Registration) {
	if e.Registered {
		text := "registered again"
		if m.outage != nil {
			text += ", after " + minutes(e.Time.Sub(m.outage.Time))
		}
		m.outage = nil
		m.messages.dismiss(failure)
		m.note(e.Time, text)
		return
	}
	m.tell(e.Time, failure, "registration lost: "+e.Text)
	if m.outage != nil { // the same outage, with a new cause
		e.Time = m.outage.Time
	}
	m.outage = &e
}

// outageLines keeps the cause in view, since its error goes with the next key.
func (m *model) outageLines(width int) []string {
	since := m.theme.bad.Render("Not registered since "+m.outage.Time.Format(time.TimeOnly)) + "; trying again."
	return append([]string{since}, atMost(3, draw.Wrap(m.outage.Text, width))...)
}
