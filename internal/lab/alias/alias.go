// Package alias keeps who holds each functional alias, and the groups to which
// users have bound them (TS 24.379 9A.2.2, 9A.4). It does no I/O.
package alias

import (
	"slices"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/wire/pidf"
)

// Alias is a functional alias.
type Alias struct {
	ID       string
	Shared   bool // any number of users may hold it at once
	TakeOver bool // a user with the right may take it from its holder

	holders  []*account.Account // the earliest first
	hopefuls []*account.Account // those who have been told that they could take it over
}

// Registry holds the aliases. Holders and bindings are those of one device.
type Registry struct {
	aliases  map[string]*Alias // by name
	bindings map[binding]*Alias
}

type binding struct {
	user  *account.Account
	group *account.Group
}

// New returns a registry in which nobody holds any of the aliases.
func New(aliases ...Alias) *Registry {
	r := &Registry{aliases: map[string]*Alias{}, bindings: map[binding]*Alias{}}
	for _, a := range aliases {
		r.aliases[account.NameOf(a.ID)] = &a
	}
	return r
}

func (r *Registry) find(uri string) *Alias { return r.aliases[account.NameOf(uri)] }

// Permits reports whether the alias exists and is in the user's profile.
func (r *Registry) Permits(user *account.Account, uri string) bool {
	a := r.find(uri)
	return a != nil && slices.Contains(user.Profile.Aliases, a.ID)
}

// Set gives a user those of the wanted aliases that can be had, and no others.
// It returns the other users whose status that changes.
func (r *Registry) Set(user *account.Account, wanted []string, takeOver bool) (affected []*account.Account) {
	isUser := func(other *account.Account) bool { return other == user }
	isRival := func(other *account.Account) bool { return other.ID != user.ID }
	for _, id := range user.Profile.Aliases {
		a := r.find(id)
		a.hopefuls = slices.DeleteFunc(a.hopefuls, isUser)
		switch {
		case !slices.ContainsFunc(wanted, func(uri string) bool { return r.find(uri) == a }):
			if a.holders = slices.DeleteFunc(a.holders, isUser); len(a.holders) == 0 {
				affected, a.hopefuls = append(affected, a.hopefuls...), nil
			}
		case slices.Contains(a.holders, user):
		case a.Shared || !slices.ContainsFunc(a.holders, isRival):
			a.holders = append(a.holders, user)
		case !a.TakeOver || !user.Profile.Allows(config.TakeOverAlias):
		case takeOver:
			affected, a.holders = append(affected, a.holders...), []*account.Account{user}
		default:
			a.hopefuls = append(a.hopefuls, user)
		}
	}
	return affected
}

// Status returns the aliases that a user holds, and those asked for that could be taken over.
func (r *Registry) Status(user *account.Account) (entries []pidf.Entry) {
	for _, id := range user.Profile.Aliases {
		if a := r.find(id); slices.Contains(a.holders, user) {
			entries = append(entries, pidf.Entry{URI: id, Status: pidf.Activated})
		} else if slices.Contains(a.hopefuls, user) {
			entries = append(entries, pidf.Entry{URI: id, Status: pidf.TakeOverPossible})
		}
	}
	return entries
}

// Held returns the aliases that a user holds.
func (r *Registry) Held(user *account.Account) []string {
	return slices.DeleteFunc(slices.Clone(user.Profile.Aliases), func(id string) bool { return !slices.Contains(r.find(id).holders, user) })
}

// Holders returns the MCPTT IDs of those who hold an alias, the earliest first.
func (r *Registry) Holders(uri string) (ids []string) {
	if a := r.find(uri); a != nil {
		for _, holder := range a.holders {
			ids = append(ids, holder.ID)
		}
	}
	return ids
}

// Bind binds an alias to groups, or undoes that. It changes nothing, and reports
// false, if the user has bound another alias to one of them.
func (r *Registry) Bind(user *account.Account, uri string, groups []*account.Group, on bool) bool {
	a := r.find(uri)
	if slices.ContainsFunc(groups, func(g *account.Group) bool { return !slices.Contains([]*Alias{nil, a}, r.bindings[binding{user, g}]) }) {
		return false
	}
	for _, g := range groups {
		if on {
			r.bindings[binding{user, g}] = a
		} else {
			delete(r.bindings, binding{user, g})
		}
	}
	return true
}

// Speaker returns the alias under which others are to see a user: the one named,
// else the one bound to the group, which may be nil. The user must hold it.
func (r *Registry) Speaker(user *account.Account, group *account.Group, named string) string {
	for _, a := range []*Alias{r.find(named), r.bindings[binding{user, group}]} {
		if a != nil && slices.Contains(a.holders, user) {
			return a.ID
		}
	}
	return ""
}
