package controlling

import (
	"cmp"
	"slices"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/priority"
	"github.com/mcptt/mcptt/internal/lab/relay"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// private is the policy of private, first-to-answer and ambient listening calls
// (TS 24.379 11.1.1.4.2, 11.1.6.4). All end up between the caller and one callee.
type private struct {
	request       Request
	firstToAnswer bool
	floorControl  bool
	ambient       bool
	heard         *Leg // in ambient listening, once it is answered

	granted Notice          // the caller's indications, less what was refused
	pending *mcpttinfo.Info // what was refused
	rang    bool
	failure *Ending // for the caller, if no target answers
	// fresh says that the emergency between the two began with this call.
	fresh bool
}

func (f *Function) startPrivate(carrier Carrier, r Request) {
	p := &private{request: r, firstToAnswer: r.Info.SessionType == mcpttinfo.FirstToAnswer}
	config := f.Floor
	if p.ambient = r.Info.SessionType == mcpttinfo.AmbientListening; p.ambient {
		config.Ambient, config.T4 = true, 0
	}
	c, caller := f.newCall(p, config), carrier.User()
	c.caller, c.offer = c.add(carrier, account.MaxFloorPriority), r.Offer
	c.caller.alias, c.caller.offered = f.Aliases.Speaker(caller, nil, r.Info.Alias), r.Offer.Direction
	c.offer.MIKEY = caller.Faults.Tamper(r.Offer.MIKEY)
	if refusal := p.admit(c); refusal != nil {
		c.end(*refusal)
		return
	}
	p.granted = Notice{Priority: r.Priority}
	if r.Info.Emergency == mcpttinfo.True {
		p.granted, p.pending = c.f.grantEmergency(caller, r.Notice)
		if callee := c.f.Users.Find(r.Targets[0]); callee != nil && !p.firstToAnswer {
			c.f.emergencies.begin(caller, callee, p.granted) // step 9
		}
	}
	forwarder := p.forwarder(f)
	if forwarder != nil && forwarder.Forward.After == 0 {
		p.forward(c, forwarder, mcpttinfo.Immediate)
		return
	}
	for _, target := range r.Targets {
		p.invite(c, f.Users.Find(target))
	}
	switch {
	case forwarder == nil:
		p.failIfAlone(c)
	case len(c.legs) == 1:
		p.forward(c, forwarder, mcpttinfo.NoAnswer)
	default:
		c.caller.timer = f.Loop.After(forwarder.Forward.After, func() { p.forward(c, forwarder, mcpttinfo.NoAnswer) })
	}
}

// invite offers the call to every device of a user, who is nil if unknown.
func (p *private) invite(c *call, callee *account.Account) {
	if callee == nil {
		p.note(*Refusal(404))
		return
	}
	v, asked, granted := p.request.Invitation, p.request.Info, p.granted.Info
	v.Notice, v.Offer = p.granted, c.offer
	v.Info = Particulars(asked)
	v.Info.Emergency, v.Info.Alert, v.Info.Organization = granted.Emergency, granted.Alert, granted.Organization
	v.Info.SessionType, v.Info.CallingUserID, v.Info.RequestURI = asked.SessionType, c.caller.user.ID, callee.ID
	v.Info.Alias = c.caller.alias
	if !slices.Contains(c.f.Aliases.Holders(asked.CalledAlias), callee.ID) {
		v.Info.CalledAlias = ""
	}
	if p.firstToAnswer { // 11.1.1.4.1: every target rings
		v.AnswerMode, v.PrivAnswerMode = "", Manual
	}
	for _, device := range callee.Devices {
		if carrier, refusal := c.f.Network.Reach(device, v); refusal != nil {
			p.note(*refusal)
		} else {
			c.add(carrier, account.MaxFloorPriority).invite(v)
		}
	}
}

// admit takes steps 3 to 8.
func (p *private) admit(c *call) *Ending {
	r, caller := p.request, c.caller.user
	emergency := r.Info.Emergency == mcpttinfo.True
	inProgress := func(id string) bool { return c.f.emergencies.inProgress(caller, c.f.Users.Find(id)) }
	switch {
	case len(r.Targets) == 0, len(r.Targets) > 1 && !p.firstToAnswer:
		return Refusal(403, warning.NoCalledParty)
	case len(r.Offer.Formats) == 0:
		return Refusal(488)
	case p.ambient && !r.Offer.FloorControl:
		return Explained(488, "ambient listening needs floor control")
	case r.Info.ForwardingSequence.Value > maxForwardings:
		return Explained(403, "the call has been forwarded too often")
	case !validIndications(r.Info), p.ambient && emergency:
		return Refusal(403, warning.InvalidCombination)
	case emergency && !c.f.mayDeclare(caller, r.Targets...):
		return refuseEmergency()
	case !emergency && c.f.levelOf(r.Notice) == priority.Emergency && !slices.ContainsFunc(r.Targets, inProgress):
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
	if c.f.levelOf(p.granted) == priority.Emergency {
		c.followEmergency(c.caller, winner)
	}
	a := Acceptance{Caller: caller.ID, Callee: winner.user.ID, Answer: answer, Granted: true, Pending: p.pending}
	if c.level == priority.Emergency {
		a.Priority = c.f.resourcePriority(c.level)
	}
	if p.request.Info.CallToAlias == mcpttinfo.True { // the caller needs this to check the key
		a.Standing.CalledPartyID = winner.user.ID
	}
	if p.ambient {
		p.beginAmbient(winner)
		a.Answer.ImplicitRequest = answer.ImplicitRequest && p.heard == c.caller
	}
	p.floorControl = answer.FloorControl
	c.connect(a, c.caller, winner)
	p.dismissTargets(c)
}

// ready waits for both legs, so that no client gets a floor message or speech
// for a call that it does not know to be up.
func (p *private) ready(l *Leg) {
	c := l.call
	if slices.ContainsFunc(c.legs, func(l *Leg) bool { return l.state == connecting }) {
		return
	}
	opening := relay.Opening{FloorControl: p.floorControl, TwoParty: true}
	if p.ambient {
		opening.Requester = p.heard.member
	} else if c.offer.ImplicitRequest {
		opening.Requester = c.caller.member
	}
	var members []*relay.Member
	for _, l := range c.legs {
		if l.state == ready {
			l.Renegotiated()
			members = append(members, l.member)
		}
	}
	c.bridge.Start(opening, members...)
}

// others returns the legs besides one, in a slice that is safe to range over
// while they end.
func (c *call) others(l *Leg) []*Leg {
	return slices.DeleteFunc(slices.Clone(c.legs), func(other *Leg) bool { return other == l })
}

// dismissTargets releases the targets of a first-to-answer call, and the devices,
// that have not won. The reason lets one whose 200 crosses the CANCEL restore its MEPP.
func (p *private) dismissTargets(c *call) {
	for _, l := range c.others(c.caller) {
		if l.state == waiting && (p.firstToAnswer || c.caller.state != waiting) {
			l.release(Released(mcpttinfo.NotSelected))
		}
	}
}

func (p *private) ended(l *Leg, e Ending) {
	c := l.call
	if l != c.caller && l.state == waiting {
		p.note(e)
		if !p.firstToAnswer && warning.Has(e.Warnings(), warning.Forwarded) { // for all the user's devices
			for _, other := range c.others(c.caller) {
				other.release(Ending{})
			}
		}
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
	if n.Info.Emergency == mcpttinfo.Absent {
		return nil, nil
	}
	peer := c.others(l)[0]
	var granted Notice
	switch {
	case !validIndications(n.Info), p.ambient:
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
	peer.update(granted, func(bool) {})
	return pending, nil
}
