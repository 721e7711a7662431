package config

import (
	"strconv"

	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

// groupPrefix marks the elements that TS 24.481 adds to OMA's group document.
const groupPrefix = "mcpttgi:"

// Marshal writes the document, whose type is application/vnd.oma.poc.groups+xml.
func (g *Group) Marshal() []byte {
	list := xmldoc.New("list")
	for _, m := range g.Members {
		list.Add(addGroupFields(xmldoc.New("entry", xmldoc.Leaf("rl:display-name", m.DisplayName)).With("uri", m.ID), m.fields()))
	}
	ruleset := xmldoc.New("cp:ruleset")
	for i, rule := range g.Rules {
		ruleset.Add(rule.element().With("id", "rule"+strconv.Itoa(i+1)))
	}
	speech := xmldoc.New("oxe:service", xmldoc.New("oxe:group-media", xmldoc.New(groupPrefix+"mcptt-speech"))).
		With("enabler", "urn:urn-7:3gpp-service.ims.icsi.mcptt")
	service := xmldoc.New("list-service", xmldoc.Leaf("display-name", g.DisplayName), list, ruleset, xmldoc.New("oxe:supported-services", speech))
	return xmldoc.New(groupRoot, addGroupFields(service, g.fields()).With("uri", g.ID)).
		With("xmlns", "urn:oma:xml:poc:list-service").
		With("xmlns:rl", "urn:ietf:params:xml:ns:resource-lists").
		With("xmlns:cp", "urn:ietf:params:xml:ns:common-policy").
		With("xmlns:oxe", "urn:oma:xml:xdm:extensions").
		With("xmlns:mcpttgi", "urn:3gpp:ns:mcpttGroupInfo:1.0").
		MarshalIndent()
}

func (r GroupRule) element() *xmldoc.Element {
	var users []*xmldoc.Element
	for _, id := range r.Users {
		users = append(users, xmldoc.New("cp:one").With("id", id))
	}
	actions := xmldoc.New("cp:actions")
	for _, right := range r.Allow {
		name := string(right)
		if right != GroupInitiate && right != GroupJoin { // those two are OMA's
			name = groupPrefix + name
		}
		actions.Add(xmldoc.Leaf(name, "true"))
	}
	conditions := xmldoc.New("cp:conditions", xmldoc.Optional("cp:identity", users...), xmldoc.New("is-list-member"))
	return xmldoc.New("cp:rule", conditions, actions)
}
