package controlling

import (
	"cmp"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/fault"
	"github.com/mcptt/mcptt/internal/lab/priority"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// Message takes a MESSAGE that raises or cancels an alert, or ends a group's
// emergency or imminent peril (TS 24.379 12.1.3). It calls accept for the 200.
func (f *Function) Message(user *account.Account, n Notice, accept func()) *Ending {
	if !n.Indicates() {
		return Refusal(403, warning.FunctionNotAllowed)
	}
	document, refusal := f.Membership(user, n.Info.RequestURI)
	if refusal != nil {
		return refusal
	}
	g := f.groups[document]
	d, refusal := g.decide(user, priority.Message, n)
	if refusal != nil {
		return refusal
	}
	accept()
	if n.Info.Alert == mcpttinfo.True {
		g.affiliateImplicitly(user)
	}
	g.apply(user, n, d, false)
	var receipt Notice // 6.3.3.1.20
	if d.Reply != nil {
		receipt.Info = *d.Reply
		receipt.Info.AlertReceived = mcpttinfo.True
	}
	if n.Info.Emergency == mcpttinfo.False {
		receipt.Info.EmergencyReceived = mcpttinfo.True
		receipt.Info.Emergency = cmp.Or(receipt.Info.Emergency, mcpttinfo.FlagOf(g.state.Level() == priority.Emergency))
	}
	if !receipt.Info.IsZero() {
		receipt.Info.ClientID = n.Info.ClientID
		f.Network.Notify(user, g.address(receipt, user))
	}
	return nil
}

// decide judges a member's request, and changes nothing yet.
func (g *group) decide(user *account.Account, method priority.Method, n Notice) (priority.Decision, *Ending) {
	if owner := g.f.Users.Find(n.Info.OriginatedBy); owner != nil {
		n.Info.OriginatedBy = owner.ID
	}
	may := user.Profile.Allows
	refuseAlert := n.Info.Alert == mcpttinfo.True && user.Faults.Strikes(fault.RefuseAlert)
	d := priority.Decide(g.state, priority.Request{
		Method: method, User: user.ID, Info: n.Info, ResourcePriority: g.f.levelOf(n),
		Rights: priority.Rights{
			Emergency:           may(config.EmergencyGroupCall) && g.Grants(config.GroupEmergencyCall),
			ImminentPeril:       may(config.ImminentPerilCall) && g.Grants(config.GroupImminentPeril),
			Alert:               may(config.ActivateEmergencyAlert) && g.Grants(config.GroupEmergencyAlert) && !refuseAlert,
			CancelEmergency:     may(config.CancelGroupEmergency),
			CancelImminentPeril: may(config.CancelImminentPeril),
			CancelAlert:         may(config.CancelEmergencyAlert),
		},
	})
	switch {
	case !d.Refused:
		return d, nil
	case d.Reply != nil:
		return d, refusalWith(*d.Reply)
	case d.Warning != 0:
		return d, Refusal(403, d.Warning)
	}
	return d, Refusal(403)
}

// apply carries out a decision on a request from a user, who is nil for TNG2.
// With summon, and when a chat becomes more urgent (TS 24.379 10.1.2.4.1), the
// members outside the call are invited to it instead of being told.
func (g *group) apply(from *account.Account, request Notice, d priority.Decision, summon bool) {
	before, level := g.state.Level(), d.State.Level()
	g.state = d.State
	g.timeEmergency(before, level)
	if g.call != nil {
		g.call.followState(from)
		summon = summon || g.Chat && level > before
	}
	if d.News == nil && !summon {
		return
	}
	var news Notice
	if d.News != nil {
		news.Info = *d.News
	}
	if from != nil {
		news.Info.CallingUserID, news.Info.Alias = from.ID, g.f.Aliases.Speaker(from, g.Group, request.Info.Alias)
	}
	if news.Info.Alert == mcpttinfo.True { // 6.3.3.1.12
		news.Info.Organization, news.Location = from.Profile.Organization, request.Location
	}
	for _, user := range g.audience(from) {
		switch p := g.participant(user); {
		case p != nil && p.state == ready && level != before:
			p.tell(news, level)
		case summon && g.call.summon(user, from.ID, news):
		case d.News != nil:
			g.notify(user, news)
		}
	}
}

// audience returns the affiliated members besides one. The required ones come
// first, as a call may have no room for all.
func (g *group) audience(except *account.Account) []*account.Account {
	var required, others []*account.Account
	for _, user := range g.Users {
		switch {
		case user == except || !g.affiliated[user]:
		case g.Entry(user).Required:
			required = append(required, user)
		default:
			others = append(others, user)
		}
	}
	return append(required, others...)
}

// timeEmergency runs TNG2 from the first user's emergency to the end of the last.
func (g *group) timeEmergency(before, now priority.Level) {
	switch {
	case now != priority.Emergency:
		g.tng2.Stop()
	case before != priority.Emergency && g.EmergencyTimeout > 0:
		g.tng2 = g.f.Loop.After(g.EmergencyTimeout, func() { g.apply(nil, Notice{}, priority.Expire(g.state), false) })
	}
}

// notify sends the MESSAGE of TS 24.379 6.3.3.1.11.
func (g *group) notify(user *account.Account, n Notice) {
	if g.affiliated[user] {
		g.f.Network.Notify(user, g.address(n, user))
	}
}

func (g *group) address(n Notice, to *account.Account) Notice {
	n.Info.RequestURI, n.Info.CallingGroupID = to.ID, g.ID
	return n
}
