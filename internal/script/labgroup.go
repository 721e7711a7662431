package script

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab"
)

// defaultGroup is where an alert goes in a script that names no group or call.
const defaultGroup = "fire-1"

// optionalGroup reads the name of a group, if args has one. A group that no
// lab-group line has declared is added to the lab, with all its users.
func (p *parser) optionalGroup(args []string, chat bool) (string, error) {
	switch {
	case len(args) == 0:
		return "", nil
	case len(args) > 1:
		return "", errUsage
	case p.script.lab == nil || p.user != nil && p.user.own != nil:
		return args[0], nil
	}
	name, err := parseName(args[0])
	if err == nil && !p.hasGroup(name) {
		err = p.addGroup(lab.Group{Name: name, Chat: chat})
	}
	return name, err
}

func (p *parser) hasGroup(name string) bool {
	return slices.ContainsFunc(p.script.lab.Groups, func(g lab.Group) bool { return g.Name == name })
}

func (p *parser) addGroup(g lab.Group) error {
	switch {
	case p.hasGroup(g.Name):
		return fmt.Errorf("%s is declared twice", g.Name)
	case slices.Contains(p.script.Users(), g.Name):
		return fmt.Errorf("%s is a user, and cannot also be a group; to call a user, write: call %s", g.Name, g.Name)
	case p.started:
		return fmt.Errorf("the lab has started without the group %s; send \"lab-group %[1]s\" along with the lab line", g.Name)
	case len(p.script.lab.Groups) == maxGroups:
		return fmt.Errorf("that is more than the limit of %d groups", maxGroups)
	}
	p.script.lab.Groups = append(p.script.lab.Groups, g)
	return nil
}

// option is a word of a line. If it takes values, its name ends in "=", and set
// is called for each of them.
type option struct {
	name string
	set  func(value string) error
}

func readOptions(args []string, known []option) error {
	for _, arg := range args {
		name, values, takesValues := strings.Cut(arg, "=")
		if takesValues {
			name += "="
		}
		o, err := chooseBy("option", name, known, func(o option) string { return o.name })
		if err != nil {
			return err
		}
		for value := range strings.SplitSeq(values, ",") {
			if err := o.set(value); err != nil {
				return err
			}
		}
	}
	return nil
}

func switchOn(b *bool) func(string) error {
	return func(string) error { *b = true; return nil }
}

func (p *parser) addUser(list *[]string) func(string) error {
	return func(value string) error {
		names, err := p.labUsers([]string{value})
		*list = append(*list, names...)
		return err
	}
}

func (p *parser) groupOptions(g *lab.Group) []option {
	return []option{
		{"chat", switchOn(&g.Chat)},
		{"manual", switchOn(&g.Manual)},
		{"clear", switchOn(&g.Clear)},
		{"members=", p.addUser(&g.Members)},
		{"unaffiliated=", p.addUser(&g.Unaffiliated)},
		{"receive-only=", p.addUser(&g.ReceiveOnly)},
		{"required=", p.addUser(&g.Required)},
		{"constituents=", func(value string) error {
			name := strings.ToLower(value)
			if g.Constituents = append(g.Constituents, name); !p.hasGroup(name) {
				return fmt.Errorf("%q is not a group; declare it first with lab-group", value)
			}
			return nil
		}},
		{"proceed", switchOn(&g.ProceedWithoutRequired)},
		{"priority=", func(value string) (err error) {
			var priority lab.Priority
			name, level, _ := strings.Cut(value, ":")
			if priority.User, err = choose("user", name, p.script.Users()); err == nil {
				priority.Level, err = parseCount(level, 99)
			}
			g.Priorities = append(g.Priorities, priority)
			return err
		}},
		{"without=", func(value string) error {
			right, err := choose("group right", value, config.GroupRights())
			g.Deny = append(g.Deny, right)
			return err
		}},
		{"max-participants=", func(value string) (err error) { g.MaxParticipants, err = parseCount(value, maxUsers); return err }},
		{"tng1=", func(value string) (err error) { g.RequiredTimeout, err = parseDuration(value); return err }},
		{"tng2=", func(value string) (err error) { g.EmergencyTimeout, err = parseDuration(value); return err }},
		{"hang-time=", func(value string) (err error) { g.HangTime, err = parseDuration(value); return err }},
	}
}

func parseLabGroup(p *parser, args []string) (_ action, err error) {
	if len(args) == 0 {
		return nil, errUsage
	}
	var g lab.Group
	if g.Name, err = parseName(args[0]); err != nil {
		return nil, err
	}
	if err := readOptions(args[1:], p.groupOptions(&g)); err != nil {
		return nil, err
	}
	return nil, p.addGroup(g)
}

func parseCount(word string, most int) (int, error) {
	n, err := strconv.Atoi(word)
	if err != nil || n < 0 || n > most {
		return 0, fmt.Errorf("%q is not a whole number from 0 to %d", word, most)
	}
	return n, nil
}

func parseRekey(p *parser, args []string) (action, error) {
	if len(args) != 1 {
		return nil, errUsage
	}
	group, err := p.optionalGroup(args, false)
	return func(_ context.Context, c *Console) error { return c.lab.ChangeGroupKey(group) }, err
}
