package controlling

import (
	"slices"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/priority"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// group is what the function keeps of a group, with or without a call.
type group struct {
	*account.Group
	f          *Function
	affiliated map[*account.Account]bool
	keyed      map[*account.Account]bool // those who have been sent the group's key
	state      priority.State
	tng2       *sipua.Timer
	call       *groupCall
}

// Membership returns the group that a URI names, if the user is a member of it.
func (f *Function) Membership(user *account.Account, uri string) (*account.Group, *Ending) {
	switch g := f.Groups.Find(uri); {
	case g == nil:
		return nil, Refusal(404, warning.NoSuchGroup)
	case !g.Has(user):
		return nil, Refusal(403, warning.NotGroupMember)
	default:
		return g, nil
	}
}

// Affiliations returns the groups to which a user is affiliated.
func (f *Function) Affiliations(user *account.Account) []*account.Group {
	return slices.DeleteFunc(slices.Clone(user.Groups), func(g *account.Group) bool { return !f.groups[g].affiliated[user] })
}

// SetAffiliations affiliates a user to the groups with these IDs and to no others
// (TS 24.379 9.2.2.3). It passes over those of which the user is no member.
func (f *Function) SetAffiliations(user *account.Account, ids []string) {
	wanted := map[*account.Group]bool{}
	for _, id := range ids {
		wanted[f.Groups.Find(id)] = true
	}
	for _, document := range user.Groups {
		switch g := f.groups[document]; {
		case wanted[document] == g.affiliated[user]:
		case wanted[document]:
			g.affiliated[user] = true
			f.Loop.Post(func() { g.inviteLate(user) }) // once the user has been told
		default:
			delete(g.affiliated, user)
			if p := g.participant(user); p != nil {
				p.fail(Ending{})
			}
		}
	}
}

// Keyed reports that a member has been sent a group's key.
func (f *Function) Keyed(user *account.Account, document *account.Group) {
	if g := f.groups[document]; !g.keyed[user] {
		g.keyed[user] = true
		if !g.ClearMedia {
			g.inviteLate(user)
		}
	}
}

// LogOff ends a user's affiliations. The user's emergencies and alerts stand.
func (f *Function) LogOff(user *account.Account) {
	f.SetAffiliations(user, nil)
	for _, document := range user.Groups {
		delete(f.groups[document].keyed, user)
	}
}

// affiliateImplicitly follows TS 24.379 9.2.2.3.7.
func (g *group) affiliateImplicitly(user *account.Account) {
	if !g.affiliated[user] {
		g.affiliated[user] = true
		g.f.Network.Affiliated(user)
	}
}

// inviteLate brings a member into a call that is under way (TS 24.379 10.1.1.4.6),
// as soon as that member is affiliated and can understand it.
func (g *group) inviteLate(user *account.Account) {
	able := g.affiliated[user] && (g.ClearMedia || g.keyed[user])
	if level, cause := g.state.Cause(); able && g.call != nil && (!g.Chat || level > priority.Normal) {
		g.call.summon(user, cause, Notice{})
	}
}

// participant returns a user's part in the group's call, or nil.
func (g *group) participant(user *account.Account) *participant {
	if g.call == nil {
		return nil
	}
	return g.call.participants[user]
}
