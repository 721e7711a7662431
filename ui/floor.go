package ui

import (
	"fmt"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/draw"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// floorLines says who may talk and, if the user was refused, why.
func (m *model) floorLines(c *call, width int) []string {
	if !c.Floor && !c.spoke && !c.pressed && c.Ambient == "" && !c.holding {
		how := scenario.Flag(!m.watching, ": "+m.hintText(hint{"space", "unmutes"}))
		return []string{m.floorLine(c), "This call started muted" + how}
	}
	return append([]string{m.floorLine(c)}, paint(m.theme.bad, atMost(2, draw.Wrap(c.refusal, width)))...)
}

func (m *model) floorLine(c *call) string {
	t := m.theme
	talking := func(name string) string {
		if name == "" {
			return ""
		}
		return brief(name) + " is talking"
	}
	switch {
	case c.holding:
		return headline(t.badge, "ON HOLD", "by you"+scenario.Flag(!m.watching, " · "+m.hintText(hint{".", "takes it off hold"})))
	case c.held && !c.pressed:
		return headline(t.badge, "ON HOLD", "by "+brief(c.whom()))
	case c.held:
		return headline(t.badge, "ON HOLD", "by "+brief(c.whom())+" · your microphone is open")
	case c.Ambient == listening:
		return headline(t.busyBadge, "LISTENING", t.dim.Render("your microphone is closed"))
	case c.Ambient != "" && c.pressed && !m.muted:
		return headline(t.goodBadge, "MICROPHONE OPEN", "until the call ends")
	case c.Ambient != "":
		return headline(t.badge, "MICROPHONE MUTED", "")
	}
	if !c.Floor {
		if c.pressed && !m.muted {
			return headline(t.goodBadge, "MICROPHONE OPEN", t.dim.Render("no floor control  ")+talking(c.hearing))
		}
		return headline(t.badge, "MICROPHONE MUTED", t.dim.Render("no floor control  ")+talking(c.hearing))
	}
	switch e := c.floor.(type) {
	case client.FloorGranted:
		left := ""
		if e.Duration > 0 {
			left = fmt.Sprintf("%d s left", max(0, e.Duration-int(m.now().Sub(e.Time)/time.Second)))
		}
		if m.muted {
			left = dotted(left, t.bad.Render("but you are muted"))
		}
		return headline(t.goodBadge, "YOU HAVE THE FLOOR", left)
	case client.FloorQueued:
		if e.Position > 0 {
			return headline(t.badge, fmt.Sprintf("QUEUED, POSITION %d", e.Position), talking(c.talker))
		}
		return headline(t.badge, "QUEUED", talking(c.talker))
	case client.FloorRequested:
		return headline(t.badge, "REQUESTING THE FLOOR", talking(c.talker))
	}
	if c.talker != "" {
		return headline(t.busyBadge, "LISTEN", t.strong.Render(talking(c.talker)))
	}
	if m.watching || c.Broadcast && c.targets == nil {
		return "Floor idle"
	}
	return "Floor idle · hold " + m.hintText(hint{"space", "to talk, or tap it on and off"})
}

func (m *model) meterLine(width int) string {
	const mic, speaker, maxCells = "mic ", "   speaker ", 16
	t := m.theme
	cells := min((width-len(mic+speaker))/2, maxCells, width/4)
	return t.dim.Render(mic) + draw.Meter(m.mic, cells, t.good, t.dim) +
		t.dim.Render(speaker) + draw.Meter(m.speaker, cells, t.key, t.dim)
}

// callInBrief is the call in view in one line, for above a page.
func (m *model) callInBrief(c *call) string {
	name := m.theme.strong.Render(draw.Cut(c.whom(), m.width/4)) + "  "
	if c.phase != connected {
		return name + c.activity()
	}
	return name + m.floorLine(c)
}
