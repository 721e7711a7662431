package lab

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
)

const (
	defaultLevel           = 5
	defaultRequiredTimeout = 5 * time.Second
)

// Group describes one group. Unless a field says otherwise it is prearranged and
// encrypted, and its members have every right and are affiliated when they log on.
type Group struct {
	Name    string   // the MCPTT group ID is sip:NAME@mcptt.example.org
	Members []string // by default all users, or those of the Constituents
	// Constituents makes it a temporary group of these other groups.
	Constituents []string

	Chat   bool // members join by themselves
	Manual bool // a call rings for members whose answer mode is manual
	Clear  bool // speech is not encrypted

	Unaffiliated []string // members who have to affiliate themselves
	ReceiveOnly  []string
	Priorities   []Priority
	Deny         []config.GroupRight

	// A call starts only once the Required members have answered. If one cannot, or
	// has not after RequiredTimeout (TNG1; by default 5 s), it is abandoned, unless
	// ProceedWithoutRequired.
	Required               []string
	RequiredTimeout        time.Duration
	ProceedWithoutRequired bool

	EmergencyTimeout time.Duration // TNG2; by default an emergency lasts until it is cancelled
	HangTime         time.Duration // T4; by default that of the Options, and for a chat for ever
	MaxParticipants  int           // by default any number
}

// Priority is a member's highest floor priority, from 1 to 99. By default it is 5.
type Priority struct {
	User  string
	Level int
}

// DefaultGroups returns a prearranged group and a chat group, each of all users.
func DefaultGroups() []Group { return []Group{{Name: "fire-1"}, {Name: "ops-chat", Chat: true}} }

// newGroups checks the groups, and enters them in their members' profiles.
func newGroups(opts Options, users account.Directory) (account.Groups, error) {
	groups := account.Groups{}
	constituentsFirst := func(a, b Group) int { return min(len(a.Constituents), 1) - min(len(b.Constituents), 1) }
	for _, g := range slices.SortedStableFunc(slices.Values(opts.Groups), constituentsFirst) {
		if err := checkName(g.Name); err != nil {
			return nil, err
		}
		if users[g.Name] != nil || groups[g.Name] != nil {
			return nil, fmt.Errorf("the lab has the name %s twice; give each user and group its own", g.Name)
		}
		constituents, err := g.constituents(groups)
		if err != nil {
			return nil, err
		}
		if len(g.Members) == 0 {
			g.Members = nil
			for _, u := range opts.Users {
				if constituents == nil || slices.ContainsFunc(constituents, func(c *account.Group) bool { return c.Has(users[u.Name]) }) {
					g.Members = append(g.Members, u.Name)
				}
			}
		}
		if !g.Chat {
			g.HangTime = cmp.Or(g.HangTime, opts.HangTime)
		}
		if err := g.check(users); err != nil {
			return nil, fmt.Errorf("the lab's group %s: %w", g.Name, err)
		}
		groups[g.Name] = g.build(users)
		groups[g.Name].Constituents = constituents
	}
	return groups, nil
}

func (g Group) constituents(groups account.Groups) (found []*account.Group, err error) {
	for _, name := range g.Constituents {
		if groups[name] == nil || groups[name].Constituents != nil {
			return nil, fmt.Errorf("the lab's group %s cannot be made of %.40q; name groups of the lab that are not temporary", g.Name, name)
		}
		found = append(found, groups[name])
	}
	return found, nil
}

func (g Group) check(users account.Directory) error {
	switch {
	case min(g.RequiredTimeout, g.EmergencyTimeout, g.HangTime) < 0:
		return errors.New("a timer cannot be negative")
	case g.MaxParticipants < 0 || g.MaxParticipants == 1:
		return errors.New("the most participants must be 2 or more")
	case g.Chat && (g.Manual || len(g.Required) > 0):
		return errors.New("a chat group's members join by themselves, so it cannot be manual or have required members")
	}
	members := map[string]bool{}
	for _, name := range g.Members {
		if users[name] == nil || users[name].User() != users[name] || members[name] {
			return fmt.Errorf("%.40q is not a user of the lab, or is named twice", name)
		}
		members[name] = true
	}
	named := slices.Concat(g.Unaffiliated, g.ReceiveOnly, g.Required)
	for _, p := range g.Priorities {
		if p.Level < 1 || p.Level > account.MaxFloorPriority {
			return fmt.Errorf("%d is not a priority; use 1 to %d", p.Level, account.MaxFloorPriority)
		}
		named = append(named, p.User)
	}
	for _, name := range named {
		if !members[name] {
			return fmt.Errorf("%.40q is not a member", name)
		}
	}
	for _, right := range g.Deny {
		if !slices.Contains(config.GroupRights(), right) {
			return fmt.Errorf("%.40q is not a right in a group; use one of %v", right, config.GroupRights())
		}
	}
	return nil
}

func (g Group) build(users account.Directory) *account.Group {
	rights := slices.DeleteFunc(config.GroupRights(), func(r config.GroupRight) bool { return slices.Contains(g.Deny, r) })
	group := &account.Group{Name: g.Name, Manual: g.Manual, Group: config.Group{
		ID: account.URI(g.Name), DisplayName: g.Name, Rules: []config.GroupRule{{Allow: rights}},
		Chat: g.Chat, ClearMedia: g.Clear, MaxParticipants: g.MaxParticipants,
		HangTime: g.HangTime, EmergencyTimeout: g.EmergencyTimeout,
		RequiredTimeout: cmp.Or(g.RequiredTimeout, defaultRequiredTimeout), ProceedWithoutRequired: g.ProceedWithoutRequired,
	}}
	levels := map[string]int{}
	for _, p := range g.Priorities {
		levels[p.User] = p.Level
	}
	for _, name := range g.Members {
		group.Add(users[name], config.Member{
			Priority: cmp.Or(levels[name], defaultLevel),
			Required: slices.Contains(g.Required, name), ReceiveOnly: slices.Contains(g.ReceiveOnly, name),
		})
		listed := &users[name].Profile.Groups
		listed.IDs = append(listed.IDs, group.ID)
		if !slices.Contains(g.Unaffiliated, name) {
			listed.Implicit = append(listed.Implicit, group.ID)
		}
	}
	return group
}
