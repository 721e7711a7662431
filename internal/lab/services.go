package lab

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/alias"
	"github.com/mcptt/mcptt/internal/wire/pidf"
)

const maxDevices = 8

// Alias describes a functional alias. Unless a field says otherwise, the first
// user who activates it has it alone.
type Alias struct {
	Name     string // its URI is sip:NAME@mcptt.example.org
	Shared   bool   // any number of users may hold it at once
	TakeOver bool   // a user with the right may take it from its holder
}

// DefaultAliases returns an alias of each kind.
func DefaultAliases() []Alias {
	return []Alias{{Name: "dispatcher", TakeOver: true}, {Name: "engine-1"}, {Name: "medic", Shared: true}}
}

// Forward is a user's rule for private calls, which the server applies.
type Forward struct {
	To    string        // a user or an alias; "" forwards nothing
	After time.Duration // how long a call rings first; 0 forwards at once
}

// newAliases checks the aliases and what refers to them, and enters them in the
// profiles and the forwarding rules.
func (l *Lab) newAliases(opts Options) ([]alias.Alias, error) {
	if len(opts.Aliases) > pidf.MaxEntries {
		return nil, fmt.Errorf("the lab can have at most %d functional aliases", pidf.MaxEntries)
	}
	var names []string
	var aliases []alias.Alias
	for _, a := range opts.Aliases {
		if err := checkName(a.Name); err != nil {
			return nil, err
		}
		if l.users[a.Name] != nil || l.groups[a.Name] != nil || slices.Contains(names, a.Name) {
			return nil, fmt.Errorf("the lab has the name %s twice; give each user, group and alias its own", a.Name)
		}
		names = append(names, a.Name)
		aliases = append(aliases, alias.Alias{ID: account.URI(a.Name), Shared: a.Shared, TakeOver: a.TakeOver})
	}
	for _, u := range opts.Users {
		if err := l.enterAliases(u, names); err != nil {
			return nil, fmt.Errorf("the lab's user %s: %w", u.Name, err)
		}
	}
	return aliases, nil
}

func (l *Lab) enterAliases(u User, all []string) error {
	user, to := l.users[u.Name], u.Forward.To
	for _, name := range u.Aliases {
		if !slices.Contains(all, name) {
			return fmt.Errorf("%.40q is not a functional alias of the lab", name)
		}
	}
	for _, name := range all {
		if u.Aliases == nil || slices.Contains(u.Aliases, name) {
			user.Profile.Aliases = append(user.Profile.Aliases, account.URI(name))
		}
	}
	switch toAlias := slices.Contains(all, to); {
	case to == "":
	case u.Forward.After < 0:
		return errors.New("the time before a call is forwarded cannot be negative")
	case !toAlias && (l.users[to] == nil || l.users[to].User() == user):
		return fmt.Errorf("calls cannot be forwarded to %.40q; name another user of the lab, or an alias", to)
	default:
		user.Forward = account.Forward{To: account.URI(to), ToAlias: toAlias, After: u.Forward.After}
	}
	return nil
}

// EndCalls takes a user out of every call, as an administrator would.
func (l *Lab) EndCalls(name string) error {
	user, err := l.find(name)
	if err == nil {
		l.loop.Do(func() { l.participating.EndCalls(user) })
	}
	return err
}
