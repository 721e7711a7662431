package ui

import (
	"fmt"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// twoParty reports whether a call is one that can be held or transferred.
func (c *call) twoParty() bool {
	return c.phase == connected && (c.Type == client.Private || c.Type == client.FirstToAnswer)
}

// handOverActions holds, transfers or forwards a call.
func (m *model) handOverActions(c *call) (items []item) {
	if c.phase == ringing && c.Type == client.Private {
		return []item{m.handing("Forward it", c, "forward ", func(to party) {
			m.did(m.phone.Forward(c.Call, to.name, to.alias), 0, to.words("forward")...)
		})}
	}
	if !c.twoParty() {
		return nil
	}
	for _, other := range m.calls.others(c) {
		if other.twoParty() && other.holding && !c.holding {
			items = append(items, choice("Transfer "+brief(other.whom())+" to "+brief(c.whom()), "", func() {
				m.did(m.phone.Transfer(other.Call, c.peer, false), 0, "transfer", scenario.Quote(c.peer))
			}))
		}
	}
	label := "Put it on hold"
	if c.holding {
		label = "Take it off hold"
	}
	on := !c.holding
	return append(items,
		choice(label, "", func() { m.did(m.phone.Hold(c.Call, on), c.Call, "hold", scenario.Flag(!on, "off")) }),
		m.handing("Transfer it", c, "transfer ", func(to party) {
			m.did(m.phone.Transfer(c.Call, to.name, to.alias), c.Call, to.words("transfer")...)
		}),
		m.handing("Transfer it, announcing it first", c, "call --announce ", func(to party) {
			m.place(client.CallRequest{Targets: []string{to.name}, ToAlias: to.alias, Announce: true})
		}))
}

// handing makes the item that asks to whom a call goes. It offers nobody once the
// call has moved on, or is no longer the one that a typed line would mean.
func (m *model) handing(label string, c *call, line string, do func(party)) item {
	phase := c.phase
	return m.submenu(label, "", func() []item {
		if c.phase != phase || c != m.calls.active() && c != m.calls.ringing() {
			return []item{{label: m.theme.dim.Render("The call has changed; Esc goes back.")}}
		}
		return m.pickParty(c.peer, line, do)
	})
}

func (m *model) forwardingItems() []item {
	items := m.pickParty("", "forwarding ", func(to party) {
		m.openMenu(&menu{title: "Forwarding", beside: true, back: m.menu, items: func() []item { return m.forwardingRules(to) }})
	})
	if to := m.services.forwardTo; to != "" {
		return append(m.section("Private calls go to "+to, m.stopForwarding()), items...)
	}
	return items
}

func (m *model) stopForwarding() item {
	return choice("Stop forwarding", "", func() { m.did(m.phone.SetForwarding(client.Forwarding{}), 0, "forwarding", "off") })
}

func (m *model) forwardingRules(to party) (items []item) {
	if m.services.forwardTo == to.name {
		items = append(items, m.stopForwarding())
	}
	for _, after := range []time.Duration{0, 5 * time.Second, 15 * time.Second} {
		label, words := "At once", to.words("forwarding")
		if after > 0 {
			label, words = fmt.Sprintf("When unanswered for %.0f s", after.Seconds()), append(words, "after", after.String())
		}
		if after < m.config.User.RingTimeout {
			items = append(items, choice(label, "", func() {
				m.did(m.phone.SetForwarding(client.Forwarding{Target: to.name, ToAlias: to.alias, After: after}), 0, words...)
			}))
		}
	}
	line := "forwarding " + scenario.Quote(to.name) + scenario.Flag(to.alias, " --alias") + " after "
	return m.section("Forward private calls to "+to.name, append(items, m.typing("After another time", line))...)
}
