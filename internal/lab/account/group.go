package account

import (
	"slices"

	"github.com/mcptt/mcptt/config"
)

// Group is a group document, with an index of its members.
type Group struct {
	config.Group
	Name string
	// Manual leaves it to each member's setting whether a call rings.
	Manual bool
	Users  []*Account // the members' devices, in the document's order
	// Constituents are the groups of which a temporary group is made.
	Constituents []*Group

	entries map[*Account]config.Member
}

// Groups holds the groups by name.
type Groups map[string]*Group

// Find returns the group that a URI names, or nil.
func (gs Groups) Find(uri string) *Group { return gs[NameOf(uri)] }

// Add makes a user a member.
func (g *Group) Add(user *Account, entry config.Member) {
	if g.entries == nil {
		g.entries = map[*Account]config.Member{}
	}
	entry.ID, entry.DisplayName = user.ID, user.Name
	g.Members, g.Users = append(g.Members, entry), append(g.Users, user.Devices...)
	for _, device := range user.Devices {
		g.entries[device], device.Groups = entry, append(device.Groups, g)
	}
}

// Entry returns what the document says of a member.
func (g *Group) Entry(user *Account) config.Member { return g.entries[user] }

// Has reports whether the user is a member.
func (g *Group) Has(user *Account) bool { return g.Entry(user).ID != "" }

// Grants reports whether the members have a right. The lab's rules name no users.
func (g *Group) Grants(right config.GroupRight) bool {
	return slices.ContainsFunc(g.Rules, func(rule config.GroupRule) bool { return slices.Contains(rule.Allow, right) })
}
