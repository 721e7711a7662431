package controlling

import (
	"cmp"
	"slices"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/conference"
	"github.com/mcptt/mcptt/internal/lab/priority"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// groupCall is the policy of prearranged, broadcast and chat calls. A group has
// one call at a time, and a user one leg in it.
type groupCall struct {
	*call
	group        *group
	originator   *account.Account
	broadcast    bool
	particulars  mcpttinfo.Info // of the originator's request
	participants map[*account.Account]*participant
	roster       *conference.Roster
	setup        *setup // nil once speech flows
	crowded      bool   // a member was left out for want of room
}

// newCall gives the whole call the first format of the offer, as the relay
// cannot translate what it cannot read.
func (g *group) newCall(originator *account.Account, r Request) {
	c := &groupCall{
		group: g, originator: originator, broadcast: r.Info.Broadcast == mcpttinfo.True,
		participants: map[*account.Account]*participant{}, roster: conference.New(g.f.Loop, g.ID),
	}
	c.particulars = mcpttinfo.Info{
		AssociatedGroupID: r.Info.AssociatedGroupID, RequestedPriority: r.Info.RequestedPriority, RemotelyInitiated: r.Info.RemotelyInitiated,
		Alias: g.f.Aliases.Speaker(originator, g.Group, r.Info.Alias),
	}
	config := g.f.Floor
	config.T4, config.Broadcast, config.Temporary = g.HangTime, c.broadcast, g.Constituents != nil
	c.call = g.f.newCall(c, config)
	c.offer = Media{Formats: r.Offer.Formats[:1], Secure: !g.ClearMedia, FloorControl: true}
	c.onEnd = c.close
	g.call, g.f.groupCalls[c.name] = c, c
}

func (c *groupCall) close() {
	c.group.call = nil
	delete(c.f.groupCalls, c.name)
	c.setup.stop()
	for _, p := range c.participants {
		p.unsubscribe()
	}
}

func (c *groupCall) format() sdp.Format { return c.offer.Formats[0] }

func (c *groupCall) full() bool {
	return c.group.MaxParticipants > 0 && len(c.legs) >= c.group.MaxParticipants
}

// enter starts or joins the call for a request that has been admitted. The
// user's own request replaces any earlier leg, such as an invitation that it crossed.
func (g *group) enter(carrier Carrier, r Request, d priority.Decision) {
	user, opens := carrier.User(), g.call == nil
	g.affiliateImplicitly(user)
	if opens {
		g.newCall(user, r)
	}
	c := g.call
	if old := c.participants[user]; old != nil {
		c.forget(old)
		old.release(Ending{})
	}
	p := c.seat(carrier)
	p.alias = g.f.Aliases.Speaker(user, nil, r.Info.Alias)
	p.entry = &entry{asked: priority.Asked(r.Info), pending: d.Reply}
	urgent := p.entry.asked > priority.Normal
	// An answer declines the implicit request of an ordinary joiner (TS 24.380
	// clause 14), but a call in a pre-established session has no answer.
	p.requesting = r.Offer.ImplicitRequest && (opens && !g.Chat || urgent || r.Preestablished)
	switch {
	case opens:
		c.caller, c.setup = p.Leg, newSetup()
	case !g.Chat && r.Session == "":
		p.entry.warnings = []int{warning.SessionExists}
	}
	g.apply(user, r.Notice, d, opens && (urgent || !g.Chat))
	if opens {
		c.await()
	} else {
		p.connect(false)
	}
}

// summon invites a member on behalf of a user, by default the originator, with
// the alert that news may hold. It reports whether an invitation went out.
func (c *groupCall) summon(user *account.Account, from string, news Notice) bool {
	if c.participants[user] != nil {
		return false
	}
	if c.full() {
		c.crowded = true
		return false
	}
	v := Invitation{Notice: c.group.address(c.standing(priority.Normal), user), Offer: c.offer}
	v.Info.SessionType, v.Info.CallingUserID = c.group.sessionType(), cmp.Or(from, c.originator.ID)
	asked := c.particulars
	v.Info.AssociatedGroupID, v.Info.RequestedPriority, v.Info.RemotelyInitiated = asked.AssociatedGroupID, asked.RequestedPriority, asked.RemotelyInitiated
	if v.Info.Alias = news.Info.Alias; from == "" {
		v.Info.Alias = asked.Alias
	}
	if news.Info.Alert == mcpttinfo.True {
		v.Info.Alert, v.Info.Organization, v.Location = mcpttinfo.True, news.Info.Organization, news.Location
	}
	if !c.group.Manual {
		v.AnswerMode = Auto
	}
	carrier, refusal := c.f.Network.Reach(user, v)
	if refusal != nil {
		return false
	}
	p := c.seat(carrier)
	p.told = c.level
	if c.setup != nil {
		c.setup.silent[user] = true
	}
	p.invite(v)
	return true
}

// standing returns what a user who expects a call of that level must be told on entering.
func (c *groupCall) standing(expected priority.Level) (n Notice) {
	if c.level > expected {
		n.Info = c.level.Indicate(mcpttinfo.True)
	}
	if c.level > priority.Normal {
		n.Priority = []string{c.f.resourcePriority(c.level)}
	}
	if c.broadcast {
		n.Info.Broadcast = mcpttinfo.True
	}
	return n
}

// followState makes the floor reflect the group's state. The user who has changed
// that learns of it from the response.
func (c *groupCall) followState(by *account.Account) {
	c.setLevel(c.group.state.Level())
	for user, p := range c.participants {
		if urgency := c.group.state.LevelOf(user.ID); urgency != p.urgency {
			p.urgency = urgency
			p.Renegotiated()
		}
	}
	if p := c.participants[by]; p != nil {
		p.told = c.level
	}
}

func (c *groupCall) answered(l *Leg, _ Media) { c.participants[l.user].connect(false) }

func (c *groupCall) ready(l *Leg) {
	p := c.participants[l.user]
	p.Renegotiated()
	c.roster.Set(l.user.ID, true)
	p.catchUp()
	switch {
	case c.setup == nil:
		p.member.Join(p.requesting)
	case l == c.caller:
		c.open()
	default:
		c.heardFrom(l)
	}
}

func (c *groupCall) modify(l *Leg, n Notice) (pending *mcpttinfo.Info, refusal *Ending) {
	d, refusal := c.group.decide(l.user, priority.Reinvite, n)
	if refusal != nil {
		return nil, refusal
	}
	if n.Indicates() {
		c.group.apply(l.user, n, d, false)
	}
	return d.Reply, nil
}

// ended lets the call go on while it has a point: a chat for anyone who is in
// it, a prearranged call for two, a broadcast for its originator.
func (c *groupCall) ended(l *Leg, _ Ending) {
	c.forget(c.participants[l.user])
	asked := func(other *Leg) bool { return c.participants[other.user].entry != nil }
	switch {
	case c.broadcast && l.user == c.originator:
		c.end(Ending{})
	case c.setup != nil && l == c.caller && !slices.ContainsFunc(c.legs, asked):
		c.end(Ending{})
	case c.setup != nil && l == c.caller:
		c.open()
	case c.setup != nil:
		c.heardFrom(l)
	}
	staying := func(other *Leg) bool { return other.state != waiting || other == c.caller }
	if !c.group.Chat && len(c.legs) < 2 || !slices.ContainsFunc(c.legs, staying) {
		c.end(Ending{Cause: floor.DisconnectTooFewParticipants})
	}
}
