package controlling

import (
	"slices"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/priority"
	"github.com/mcptt/mcptt/internal/lab/watch"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// participant is a leg of a group call.
type participant struct {
	*Leg
	in         *groupCall
	entry      *entry // nil if the user was invited
	requesting bool   // an implicit floor request was accepted
	// told is the level at which the client has last been told that the group is.
	told         priority.Level
	subscription *watch.Subscription
}

// entry is what the answer to a user's own request depends on.
type entry struct {
	asked    priority.Level
	pending  *mcpttinfo.Info
	warnings []int
	absent   []string
}

func (c *groupCall) seat(carrier Carrier) *participant {
	user := carrier.User()
	member := c.group.Entry(user)
	l := c.add(carrier, uint8(member.Priority))
	l.receiveOnly = member.ReceiveOnly || c.broadcast && user != c.originator
	l.urgency = c.group.state.LevelOf(user.ID)
	p := &participant{Leg: l, in: c}
	c.participants[user] = p
	return p
}

func (c *groupCall) forget(p *participant) {
	delete(c.participants, p.user)
	p.unsubscribe()
	if p.state == ready && !c.reaches(p.user, ready) {
		c.roster.Set(p.user.ID, false)
	}
}

// reaches reports whether any device of a user has a leg that has come that far.
func (c *groupCall) reaches(user *account.Account, state legState) bool {
	return slices.ContainsFunc(user.Devices, func(device *account.Account) bool {
		return c.participants[device] != nil && c.participants[device].state >= state
	})
}

// connect puts the leg into the call. With floorIsFree, an implicit request is
// sure to be granted.
func (p *participant) connect(floorIsFree bool) {
	c := p.in
	a := Acceptance{Caller: c.originator.ID, Answer: c.offer}
	if e := p.entry; e != nil {
		n := c.standing(e.asked)
		if priority.Asked(n.Info) > priority.Normal {
			_, n.Info.CallingUserID = c.group.state.Cause()
			n.Info.CallingGroupID = c.group.ID
		}
		a.Standing, a.Pending, a.Warnings, a.Absent = n.Info, e.pending, e.warnings, e.absent
		a.Answer.ImplicitRequest, a.Granted, a.SSRC = p.requesting, floorIsFree, p.member.SSRC()
		if p.told = max(p.told, c.level); p.told > priority.Normal {
			a.Priority = c.f.resourcePriority(p.told)
		}
	}
	c.connect(a, p.Leg)
}

// tell sends news that leaves the client at a level. If no re-INVITE can deliver
// it, as when the user leaves meanwhile, a MESSAGE does.
func (p *participant) tell(news Notice, level priority.Level) {
	g := p.in.group
	n := g.address(news, p.user)
	n.Priority = []string{g.f.resourcePriority(level)}
	p.update(n, func(delivered bool) {
		if !delivered {
			g.notify(p.user, news)
		}
		p.told = level
		p.catchUp()
	})
}

// catchUp tells the client of a change that its invitation or a re-INVITE has
// crossed, once nothing more is on its way.
func (p *participant) catchUp() {
	level, cause := p.in.group.state.Cause()
	if len(p.updates) == 0 && p.told != level {
		info, reached := priority.Step(p.told, level)
		if reached > priority.Normal {
			info.CallingUserID = cause
		}
		p.tell(Notice{Info: info}, reached)
	}
}

// Watch takes a subscription to the conference events of the call with that name
// (TS 24.379 10.1.3.4). It replaces the user's last, and ends when the user leaves.
func (f *Function) Watch(user *account.Account, name string, accept watch.Accept) *Ending {
	c := f.groupCalls[name]
	switch {
	case c == nil:
		return Explained(404, "there is no such group call")
	case c.broadcast:
		return Refusal(403, warning.BroadcastSubscriptionNotAllowed)
	case c.participants[user] == nil || !c.group.Grants(config.GroupConferenceState):
		return Refusal(403, warning.ConferenceEventsNotAllowed)
	}
	p := c.participants[user]
	p.unsubscribe()
	p.subscription = c.roster.Subscribe(accept)
	return nil
}

// Watchers counts the subscriptions to conference events.
func (f *Function) Watchers() (n int) {
	for _, c := range f.groupCalls {
		n += c.roster.Subscribers()
	}
	return n
}

func (p *participant) unsubscribe() {
	if p.subscription != nil {
		p.subscription.End()
	}
}
