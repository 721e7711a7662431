package config

import (
	"errors"
	"fmt"
	"math"

	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

const groupRoot = "group"

// ParseGroup reads a group document. It ignores namespaces, the order of
// elements and whatever it does not know.
func ParseGroup(data []byte) (*Group, error) {
	return parseDocument(data, groupRoot, readGroup)
}

func readGroup(root *xmldoc.Element) (_ *Group, err error) {
	service := root.Find("list-service")
	g := Group{DisplayName: text.Printable(service.Value("display-name")), Chat: true}
	if g.ID, err = readURI(service, "uri"); err != nil {
		return nil, fmt.Errorf("<list-service>: %w", err)
	}
	// OMA's own elements count where the 3GPP ones are absent.
	oma := []groupField{negatedField("invite-members", &g.Chat), countField("max-participant-count", &g.MaxParticipants, math.MaxInt32)}
	if err := readGroupFields(service, append(oma, g.fields()...)); err != nil {
		return nil, err
	}
	for i, entry := range service.All("list", "entry") {
		member, err := readMember(entry)
		if err != nil {
			return nil, fmt.Errorf("member %d: %w", i+1, err)
		}
		g.Members = append(g.Members, member)
	}
	for _, rule := range service.All("ruleset", "rule") {
		if err := g.addRule(rule.Find("conditions"), rule.Find("actions")); err != nil {
			return nil, err
		}
	}
	// Some servers state rights outside the ruleset.
	if err := g.addRule(nil, service); err != nil {
		return nil, err
	}
	return &g, nil
}

func readURI(e *xmldoc.Element, attribute string) (string, error) {
	if e.Attr(attribute) == "" {
		return "", errors.New("the attribute " + attribute + ` is missing; give a URI like "sip:name@mcptt.example.org"`)
	}
	return parseID(e.Attr(attribute))
}

func readMember(entry *xmldoc.Element) (m Member, err error) {
	m.DisplayName = text.Printable(entry.Value("display-name"))
	if m.ID, err = readURI(entry, "uri"); err == nil {
		err = readGroupFields(entry, m.fields())
	}
	return m, err
}

// addRule leaves out a rule that grants nothing, and one with a condition other
// than membership or a list of users: what is not understood is false (RFC 4745 7).
func (g *Group) addRule(conditions, actions *xmldoc.Element) error {
	var rule GroupRule
	for _, right := range GroupRights() {
		var allowed bool
		if err := readGroupFields(actions, []groupField{flagField(string(right), &allowed)}); err != nil {
			return err
		}
		if allowed {
			rule.Allow = append(rule.Allow, right)
		}
	}
	for _, one := range conditions.All("identity", "one") {
		id, err := readURI(one, "id")
		if err != nil {
			return fmt.Errorf("<one>: %w", err)
		}
		rule.Users = append(rule.Users, id)
	}
	if conditions != nil {
		for _, condition := range conditions.Children {
			if !condition.Is("is-list-member") && (!condition.Is("identity") || len(rule.Users) == 0) {
				return nil
			}
		}
	}
	if len(rule.Allow) > 0 {
		g.Rules = append(g.Rules, rule)
	}
	return nil
}
