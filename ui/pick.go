package ui

import "github.com/mcptt/mcptt/ui/internal/scenario"

// The menus here ask for whom or for which group an action is meant.

// party is a user or a functional alias.
type party struct {
	name  string
	alias bool
}

// words makes a line of a verb that takes "TARGET [--alias]".
func (p party) words(verb string) []string {
	return []string{verb, scenario.Quote(p.name), scenario.Flag(p.alias, "--alias")}
}

// pickUser offers the contacts but one, and the prompt with a line for any other user.
func (m *model) pickUser(except, line string, do func(name string)) []item {
	var items []item
	for _, name := range m.directory.names {
		if name != except {
			items = append(items, choice(name, "", func() { do(name) }))
		}
	}
	return m.section("Choose a user", append(items, m.typing("Somebody else", line))...)
}

// pickParty offers the functional aliases as well.
func (m *model) pickParty(except, line string, do func(party)) []item {
	var aliases []item
	for _, a := range m.services.aliases {
		aliases = append(aliases, choice(a.Name, "", func() { do(party{a.Name, true}) }))
	}
	return append(m.pickUser(except, line, func(name string) { do(party{name: name}) }), m.section("Or a functional alias", aliases...)...)
}

func (m *model) pickGroup(do func(name string)) []item {
	var items []item
	for _, g := range m.directory.groups {
		items = append(items, choice(g.Name, g.DisplayName, func() { do(g.Name) }))
	}
	if items == nil {
		return []item{{label: m.theme.dim.Render("There are no groups.")}}
	}
	return m.section("Choose a group", items...)
}
