package controlling

import (
	"cmp"
	"slices"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/priority"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// admitToGroup judges a request to start, join or rejoin a group's call
// (TS 24.379 10.1.1.4.2, 10.1.1.4.5, 10.1.2.4.1).
func (f *Function) admitToGroup(user *account.Account, r Request) (func(Carrier), *Ending) {
	if r.Session != "" {
		c := f.groupCalls[r.Session]
		if c == nil {
			return nil, Explained(404, "the call is over")
		}
		r.Info.RequestURI = cmp.Or(r.Info.RequestURI, c.group.ID)
		if f.Groups.Find(r.Info.RequestURI) != c.group.Group {
			return nil, Explained(404, "the call is that of another group")
		}
	}
	document, refusal := f.Membership(user, r.Info.RequestURI)
	if refusal != nil {
		return nil, refusal
	}
	g := f.groups[document]
	if refusal = cmp.Or(g.checkType(r.Info), g.checkAssociated(user, r.Info), g.checkMedia(r)); refusal != nil {
		return nil, refusal
	}
	d, refusal := g.decide(user, priority.Invite, r.Notice)
	if refusal = cmp.Or(refusal, g.checkEntry(user, r.Info)); refusal != nil {
		return nil, refusal
	}
	return func(carrier Carrier) { g.enter(carrier, r, d) }, nil
}

func (g *group) sessionType() mcpttinfo.SessionType {
	if g.Chat {
		return mcpttinfo.Chat
	}
	return mcpttinfo.Prearranged
}

func (g *group) checkType(info mcpttinfo.Info) *Ending {
	switch {
	case info.SessionType != g.sessionType() && g.Chat:
		return Refusal(404, warning.GroupIsChat)
	case info.SessionType != g.sessionType():
		return Refusal(404, warning.GroupIsPrearranged)
	case g.Chat && info.Broadcast == mcpttinfo.True:
		return Refusal(403, warning.InvalidCombination)
	}
	return nil
}

// checkAssociated refuses a call to a temporary group through a constituent that
// is not the user's.
func (g *group) checkAssociated(user *account.Account, info mcpttinfo.Info) *Ending {
	if g.Constituents == nil || info.AssociatedGroupID == "" {
		return nil
	}
	constituent, refusal := g.f.Membership(user, info.AssociatedGroupID)
	if refusal == nil && !slices.Contains(g.Constituents, constituent) {
		return Refusal(403, warning.NotGroupMember)
	}
	return refusal
}

// checkMedia refuses what the others in the call could not follow. The profile
// of a pre-established session says nothing about its calls.
func (g *group) checkMedia(r Request) *Ending {
	switch {
	case len(r.Offer.Formats) == 0:
		return Explained(488, "the offer has none of AMR-WB, PCMU and PCMA")
	case g.call != nil && !r.Offer.Has(g.call.format()):
		return Explained(488, "the offer lacks the call's speech format, "+g.call.format().Codec)
	case !r.Offer.FloorControl:
		return Explained(488, "a group call needs floor control")
	case r.Preestablished:
	case r.Offer.Secure && g.ClearMedia:
		return Explained(488, "the group's speech is not encrypted, so offer RTP/AVP")
	case !r.Offer.Secure && !g.ClearMedia:
		return Explained(488, "the group's speech is encrypted, so offer RTP/SAVP")
	}
	return nil
}

func (g *group) checkEntry(user *account.Account, info mcpttinfo.Info) *Ending {
	asked, joins := priority.Asked(info), g.call != nil || g.Chat
	switch {
	case !g.affiliated[user] && !g.Chat && asked == priority.Normal:
		return Refusal(403, warning.NotAffiliated)
	case joins && !g.Grants(config.GroupJoin):
		return Refusal(403, warning.GroupJoinNotAuthorised)
	case !joins && !g.Grants(config.GroupInitiate):
		return Refusal(403, warning.GroupCallNotAuthorised)
	case !joins && !slices.ContainsFunc(g.Users, func(other *account.Account) bool { return other != user && g.affiliated[other] }):
		return Explained(480, "no other member is affiliated to the group")
	case g.call == nil:
	case info.Broadcast == mcpttinfo.True && !g.call.broadcast:
		return Refusal(403, warning.SessionExists)
	case g.call.full() && g.participant(user) == nil && asked != priority.Emergency:
		return Refusal(486, warning.TooManyParticipants)
	}
	return nil
}
