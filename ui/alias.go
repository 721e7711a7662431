package ui

import (
	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// Statuses of a functional alias, as client.AliasChanged words them.
const (
	aliasActivating = "activating"
	aliasActive     = "activated"
	aliasTaken      = "take-over-possible"
	aliasInactive   = "inactive"
)

func (m *model) aliasStanding(name string) string {
	status := m.services.alias(name).Status
	if status == aliasTaken {
		status = "another user holds it"
	}
	return dotted(status, scenario.Flag(name == m.services.speakingAs, "in use"))
}

func (m *model) aliasItems() []item {
	var known []item
	for _, a := range m.services.aliases {
		known = append(known, m.submenu(a.Name, m.aliasStanding(a.Name), func() []item { return m.aliasActions(a.Name) }))
	}
	return append(m.section("Your aliases", known...),
		m.section("Another alias", m.typing("Activate it", "alias "), m.typing("Call it", "call --alias "))...)
}

func (m *model) aliasActions(name string) []item {
	word, items := scenario.Quote(name), []item{{label: "  " + m.theme.dim.Render(m.aliasStanding(name))}}
	// The menu stays, to show what the server makes of a change.
	change := func(possible bool, label string, do func() error, words ...string) {
		if possible {
			it := choice(label, "", func() { m.did(do(), 0, words...) })
			it.stays = true
			items = append(items, it)
		}
	}
	status, inUse := m.services.alias(name).Status, m.services.speakingAs == name
	ours := status == aliasActive || status == aliasActivating
	change(!ours, "Activate", func() error { return m.phone.ActivateAlias(name, false) }, "alias", word)
	change(!ours, "Take it over from its holder", func() error { return m.phone.ActivateAlias(name, true) }, "alias", word, "--take-over")
	change(ours && !inUse, "Speak as it", func() error { return m.phone.SpeakAs(name) }, "speak-as", word)
	change(inUse, "Stop speaking as it", func() error { return m.phone.SpeakAs("") }, "speak-as", "off")
	change(ours, "Deactivate", func() error { return m.phone.DeactivateAlias(name) }, "alias", word, "off")
	calling := func(label string, all bool) item {
		return choice(label, "", func() { m.place(client.CallRequest{Targets: []string{name}, ToAlias: true, FirstToAnswer: all}) })
	}
	binding := func(label string, on bool) item {
		return m.submenu(label, "", func() []item { return m.pickGroup(func(group string) { m.bind(name, group, on) }) })
	}
	return m.section("Functional alias", append(items,
		calling("Call one of its holders", false), calling("Call all its holders: first to answer", true),
		binding("Bind it to a group", true), binding("Unbind it from a group", false))...)
}

// bindingItems binds aliases to one group. The server does not tell which are bound.
func (m *model) bindingItems(group string) []item {
	var on, off []item
	for _, a := range m.services.aliases {
		on = append(on, choice("Bind "+a.Name, m.aliasStanding(a.Name), func() { m.bind(a.Name, group, true) }))
		off = append(off, choice("Unbind "+a.Name, "", func() { m.bind(a.Name, group, false) }))
	}
	return m.section("Your alias in "+group, append(append(on, off...), m.typing("Another alias", "bind "))...)
}

func (m *model) bind(alias, group string, on bool) {
	m.did(m.phone.BindAlias(alias, []string{group}, on), 0, "bind", scenario.Quote(alias), scenario.Quote(group), scenario.Flag(!on, "off"))
}

// goingBy names a user and, if there is one, the alias that the user goes by.
func goingBy(user, alias string) string {
	return user + scenario.Flag(alias != "", " as "+alias)
}
