package ui

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/draw"
	"github.com/mcptt/mcptt/ui/internal/history"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// openHistory lists the past calls. Enter makes a normal call to the same party.
func (m *model) openHistory() {
	m.openMenu(&menu{title: "Call history", enter: "call again", items: func() []item {
		items := make([]item, len(m.past))
		for i, c := range m.past {
			items[i] = m.pastItem(c)
		}
		if len(items) == 0 {
			return []item{{label: m.theme.dim.Render("There has been no call yet.")}}
		}
		return items
	}})
}

// pastItem trusts nothing in a call, which comes from a file.
func (m *model) pastItem(c history.Call) item {
	t := m.theme
	whom := draw.Inert(cmp.Or(c.Group, strings.Join(c.Peers, ", "), "an unnamed user"))
	arrow := "◀── "
	if c.Outgoing {
		arrow = "──▶ "
	}
	words, failed := verdict(client.Reason(draw.Inert(string(c.Reason))))
	note := strings.ToLower(words)
	switch {
	case c.Missed():
		note = t.bad.Render("missed")
	case failed:
		note = t.bad.Render(note)
	case c.Connected:
		note = minutes(time.Duration(c.DurationMS) * time.Millisecond)
	}
	if c.Emergency {
		note = t.bad.Render("EMERGENCY") + "  " + note
	} else if c.ImminentPeril {
		note = t.bad.Render("IMMINENT PERIL") + "  " + note
	}
	it := choice(c.Time.In(m.now().Location()).Format("2006-01-02 15:04  ")+arrow+whom, note, func() {
		if c.Group != "" {
			m.callGroup(client.GroupRequest{Group: c.Group, Chat: c.Type == client.Chat})
		} else {
			m.place(client.CallRequest{Targets: c.Peers})
		}
	})
	it.id, it.about = fmt.Sprint(c.Time.UnixNano(), whom), dotted(string(c.Type), outcomeWords(c.Outcome))
	if c.Connected {
		it.about = dotted(string(c.Type), scenario.Flag(!c.Encrypted, "NOT ")+"encrypted", "set-up "+millis(c.SetupMS),
			scenario.Flag(c.AccessMS > 0, "access "+millis(c.AccessMS)), "loss "+lossWords(c.Received, c.Lost),
			"jitter "+millis(c.JitterMS), outcomeWords(c.Outcome))
	}
	it.about = draw.Inert(it.about)
	return it
}
