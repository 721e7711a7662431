package script

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/internal/lab"
)

// maxMetres bounds a distance in a script.
const maxMetres = 1_000_000

// addDevice adds "USER/NUMBER" of a lab line: a further client of a user.
func (p *parser) addDevice(word string) error {
	owner, _, _ := strings.Cut(word, "/")
	name, err := parseName(owner)
	if err != nil {
		return err
	}
	i := slices.Index(p.script.Users(), name)
	if i < 0 {
		return fmt.Errorf("%q is a further device of a user; name the user before it", word)
	}
	account := p.script.users[i].account
	account.Devices = max(account.Devices, 1) + 1
	next := fmt.Sprintf("%s/%d", name, account.Devices)
	if !strings.EqualFold(word, next) {
		return fmt.Errorf("%q is out of turn; the next device of %s is %s", word, name, next)
	}
	p.script.users = append(p.script.users, &user{name: next, account: account})
	return nil
}

// labUsers reads the names of users of the lab.
func (p *parser) labUsers(words []string) (names []string, err error) {
	if len(words) == 0 {
		return nil, errUsage
	}
	for _, word := range words {
		name, err := choose("user", labName(word), p.script.Users())
		if err != nil {
			return nil, err
		}
		names = append(names, name)
	}
	return names, nil
}

func parseMaySelect(p *parser, args []string) (action, error) {
	names, err := p.labUsers(args)
	p.user.account.SelectsFor = append(p.user.account.SelectsFor, names...)
	return nil, err
}

func parseOrganization(p *parser, args []string) (action, error) {
	if len(args) == 0 {
		return nil, errUsage
	}
	p.user.account.Organization = strings.Join(args, " ")
	return nil, nil
}

func parseLabForwarding(p *parser, args []string) (action, error) {
	rule, err := forwardingRule(args)
	if err != nil {
		return nil, err
	}
	if rule.Target == "" || rule.ToAlias {
		return nil, errUsage
	}
	known := p.script.Users()
	for _, alias := range p.script.lab.Aliases {
		known = append(known, alias.Name)
	}
	target, err := choose("user or alias", labName(rule.Target), known)
	p.user.account.Forward = lab.Forward{To: target, After: rule.After}
	return nil, err
}

func parseLabAlias(p *parser, args []string) (_ action, err error) {
	if len(args) == 0 {
		return nil, errUsage
	}
	var alias lab.Alias
	if alias.Name, err = parseName(args[0]); err != nil {
		return nil, err
	}
	var entitled []string
	err = readOptions(args[1:], []option{
		{"shared", switchOn(&alias.Shared)}, {"take-over", switchOn(&alias.TakeOver)}, {"users=", p.addUser(&entitled)},
	})
	for _, u := range p.script.users {
		switch {
		case u.own != nil || u.name != u.account.Name:
		case entitled != nil && !slices.Contains(entitled, u.name):
			u.account.Aliases = append([]string{}, u.account.Aliases...) // nil would allow all
		default:
			u.account.Aliases = append(u.account.Aliases, alias.Name)
		}
	}
	p.script.lab.Aliases = append(p.script.lab.Aliases, alias)
	return nil, err
}

func parseMetres(word string) (float64, error) {
	metres, err := parseCount(word, maxMetres)
	if err != nil || metres == 0 {
		return 0, fmt.Errorf("%q is not a whole number of metres from 1 to %d", word, maxMetres)
	}
	return float64(metres), nil
}

func parseLabArea(p *parser, args []string) (action, error) {
	if len(args) < 3 {
		return nil, errUsage
	}
	centre, centreErr := parsePosition(args[:2])
	radius, radiusErr := parseMetres(args[2])
	group, groupErr := p.optionalGroup(args[3:], false)
	p.script.lab.Areas = append(p.script.lab.Areas, lab.Area{Latitude: centre[0], Longitude: centre[1], Radius: radius, Group: group})
	return nil, errors.Join(centreErr, radiusErr, groupErr)
}

func parseReportDistance(p *parser, args []string) (_ action, err error) {
	if len(args) != 1 {
		return nil, errUsage
	}
	p.script.lab.ReportDistance, err = parseMetres(args[0])
	return nil, err
}

func (c *Console) locate(context.Context) error { return c.lab.RequestLocation(c.name) }

func (c *Console) endCalls(context.Context) error { return c.lab.EndCalls(c.name) }
