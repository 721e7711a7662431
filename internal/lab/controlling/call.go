package controlling

import (
	"slices"

	"github.com/mcptt/mcptt/internal/lab/fault"
	"github.com/mcptt/mcptt/internal/lab/relay"
	"github.com/mcptt/mcptt/internal/wire/floor"
)

// call is an MCPTT session of any type.
type call struct {
	f       *Function
	network Network
	name    string
	request Request
	policy  policy
	bridge  *relay.Bridge

	caller       *Leg
	legs         []*Leg // those that have not ended
	floorControl bool
	emergency    bool
	over         bool
}

func (c *call) add(carrier Carrier) *Leg {
	user := carrier.User()
	l := &Leg{call: c, carrier: carrier, user: user}
	l.member = c.bridge.Add(carrier.Port(), user.ID, func() bool { return user.Faults.Strikes(fault.IgnoreFloor) })
	c.legs = append(c.legs, l)
	carrier.Attach(l)
	return l
}

// invite adds a leg for a user, unless that user cannot be reached.
func (c *call) invite(id string, invitation Invitation) *Ending {
	carrier, refusal := c.network.Reach(id, invitation.Offer)
	if refusal != nil {
		return refusal
	}
	l := c.add(carrier)
	invitation.Info.RequestURI, invitation.Info.CallingUserID = l.user.ID, c.caller.user.ID
	l.timer = c.f.loop.After(answerLimit, func() { l.fail(*Refusal(480)) })
	carrier.Invite(invitation)
	return nil
}

// connect puts legs into the call. Their media starts when all are ready.
func (c *call) connect(a Acceptance, legs ...*Leg) {
	c.floorControl = a.Answer.FloorControl
	if c.emergency {
		a.EmergencyPriority = c.f.service.EmergencyPriority
	}
	for _, l := range legs {
		l.state = connecting
	}
	for _, l := range legs {
		l.carrier.Connect(a)
	}
}

// startMedia waits for every connecting leg, so that no client gets a floor
// message or speech for a call that it does not know to be up.
func (c *call) startMedia() {
	if slices.ContainsFunc(c.legs, func(l *Leg) bool { return l.state == connecting }) {
		return
	}
	opening := relay.Opening{FloorControl: c.floorControl, Emergency: c.emergency, TwoParty: true}
	if c.request.Offer.ImplicitRequest {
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

func (c *call) inactive() { c.end(Ending{Cause: floor.DisconnectInactivity}) }

// end releases every leg.
func (c *call) end(e Ending) {
	if c.over {
		return
	}
	c.over = true
	c.f.calls--
	c.bridge.Stop()
	for _, l := range c.others(nil) {
		l.release(e)
	}
}
