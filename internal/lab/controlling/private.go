package controlling

import (
	"cmp"
	"slices"

	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// private is the policy of private and first-to-answer calls
// (TS 24.379 11.1.1.4.2). Both end up between the caller and one callee.
type private struct {
	firstToAnswer bool

	granted Notice          // the caller's indications, less what was refused
	pending *mcpttinfo.Info // what was refused
	rang    bool
	failure *Ending // for the caller, if no target answers
	// fresh says that the emergency between the two began with this call.
	fresh bool
}

func (p *private) start(c *call) {
	r, caller := c.request, c.caller.user
	if refusal := p.admit(c); refusal != nil {
		c.end(*refusal)
		return
	}
	p.granted = Notice{Priority: r.Priority}
	if r.Info.Emergency == mcpttinfo.True {
		p.granted, p.pending = c.f.grantEmergency(caller, r.Notice)
		if callee := c.f.users.Find(r.Targets[0]); callee != nil && !p.firstToAnswer {
			c.f.emergencies.begin(caller, callee, p.granted) // step 9
		}
	}
	invitation := r.Invitation
	invitation.Notice = p.granted
	invitation.Info.SessionType = r.Info.SessionType
	if p.firstToAnswer { // 11.1.1.4.1: every target rings
		invitation.AnswerMode, invitation.PrivAnswerMode = "", Manual
	}
	for _, target := range r.Targets {
		if refusal := c.invite(target, invitation); refusal != nil {
			p.note(*refusal)
		}
	}
	p.failIfAlone(c)
}

// admit takes steps 3 to 8.
func (p *private) admit(c *call) *Ending {
	r, caller := c.request, c.caller.user
	emergency := r.Info.Emergency == mcpttinfo.True
	inProgress := func(id string) bool { return c.f.emergencies.inProgress(caller, c.f.users.Find(id)) }
	switch {
	case len(r.Targets) == 0, len(r.Targets) > 1 && !p.firstToAnswer:
		return Refusal(403, warning.NoCalledParty)
	case len(r.Offer.Formats) == 0:
		return Refusal(488)
	case !validIndications(r.Info):
		return Refusal(403, warning.InvalidCombination)
	case emergency && !c.f.mayDeclare(caller, r.Targets...):
		return refuseEmergency()
	case !emergency && c.f.hasEmergencyPriority(r.Notice) && !slices.ContainsFunc(r.Targets, inProgress):
		return Refusal(403)
	}
	return nil
}

func (p *private) ringing(l *Leg) {
	if p.rang {
		return
	}
	p.rang = true
	status := 180
	if p.firstToAnswer {
		status = 183
	}
	l.call.caller.carrier.Progress(status)
}

func (p *private) answered(winner *Leg, answer Media) {
	c := winner.call
	caller := c.caller.user
	if p.granted.Info.Emergency == mcpttinfo.True {
		p.fresh = c.f.emergencies.begin(caller, winner.user, p.granted)
	}
	if c.f.hasEmergencyPriority(p.granted) {
		c.followEmergency(c.caller, winner)
	}
	c.connect(Acceptance{Caller: caller.ID, Callee: winner.user.ID, Answer: answer, Pending: p.pending}, c.caller, winner)
	p.dismissTargets(c)
}

// dismissTargets releases the targets of a first-to-answer call who have not
// won. The reason lets one whose 200 crosses the CANCEL restore its MEPP.
func (p *private) dismissTargets(c *call) {
	for _, l := range c.others(c.caller) {
		if p.firstToAnswer && l.state == waiting {
			l.release(Released(mcpttinfo.NotSelected))
		}
	}
}

func (p *private) ended(l *Leg, e Ending) {
	c := l.call
	if l != c.caller && l.state == waiting {
		p.note(e)
		p.failIfAlone(c)
		return
	}
	p.dismissTargets(c)
	if l == c.caller && p.fresh && e.Reason() == mcpttinfo.AuthenticationFailed {
		c.f.emergencies.end(l.user, c.legs[0].user)
	}
	e.Status = 0
	c.end(e)
}

// note keeps what the caller is told if no target answers. A private call's
// caller gets the callee's own response. Several responses become 486 if all
// are 486, and otherwise 480.
func (p *private) note(e Ending) {
	e.Status = cmp.Or(e.Status, 480)
	switch {
	case !p.firstToAnswer:
		p.failure = &e
	case e.Status != 486:
		p.failure = Refusal(480)
	case p.failure == nil:
		p.failure = Refusal(486)
	}
}

func (p *private) failIfAlone(c *call) {
	if len(c.legs) == 1 {
		c.end(*p.failure)
	}
}

// modify upgrades the call to an emergency call, or cancels the emergency
// (TS 24.379 11.1.1.4.3, 11.1.1.4.4).
func (p *private) modify(l *Leg, n Notice) (pending *mcpttinfo.Info, refusal *Ending) {
	c := l.call
	peer := c.others(l)[0]
	var granted Notice
	switch {
	case !validIndications(n.Info):
		refusal = Refusal(403, warning.InvalidCombination)
	case n.Info.Emergency == mcpttinfo.False:
		granted, pending, refusal = c.f.cancelEmergency(l.user, peer.user, n.Info)
	case !c.f.mayDeclare(l.user, peer.user.ID):
		refusal = refuseEmergency()
	default:
		granted, pending = c.f.grantEmergency(l.user, n)
		c.f.emergencies.begin(l.user, peer.user, granted)
	}
	if refusal != nil {
		return nil, refusal
	}
	c.followEmergency(l, peer)
	granted.Info.RequestURI, granted.Info.CallingUserID = peer.user.ID, l.user.ID
	peer.carrier.Update(granted)
	return pending, nil
}
