package participating

import (
	"cmp"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/reslist"
	"github.com/mcptt/mcptt/internal/wire/sdp"
)

// onDemand carries a leg in a dialog of its own.
type onDemand struct {
	link
	request    *sipua.Incoming // a caller's INVITE
	contact    string          // where to invite a callee
	invitation *invitation
}

// call takes a caller's INVITE (TS 24.379 11.1.1.3.1.1).
func (f *Function) call(user *account.Account, in *sipua.Incoming) *controlling.Ending {
	v, refusal := readInvitation(in.Message)
	if refusal != nil {
		return refusal
	}
	list, _, err := reslist.From(in.Body)
	if err != nil {
		return unreadable(err)
	}
	r := controlling.Request{Invitation: v, Targets: list.URIs()}
	if refusal = f.authorise(user, &r); refusal != nil {
		return refusal
	}
	offer, refusal := readSDP(in.Message)
	if refusal != nil {
		return refusal
	}
	c, refusal := f.newOnDemand(user, f.flowTo(user, in))
	if refusal != nil {
		return refusal
	}
	c.request, r.Offer = in, controlling.MediaOf(offer)
	c.learn(offer)
	in.OnCancel = c.left
	in.Respond(100, sipua.Message{})
	f.Controlling.Start(f, c, r)
	return nil
}

// flowTo prefers the registered flow to that of a request, which may be a
// connection opened for one large message.
func (f *Function) flowTo(user *account.Account, in *sipua.Incoming) sipua.Flow {
	if flow, _, ok := f.Core.Route(user); ok {
		return flow
	}
	return in.Flow
}

func (f *Function) newOnDemand(user *account.Account, flow sipua.Flow) (*onDemand, *controlling.Ending) {
	c := &onDemand{link: link{f: f, user: user, flow: flow}}
	if refusal := c.open(nil); refusal != nil {
		return nil, refusal
	}
	f.served[user].calls = append(f.served[user].calls, c)
	return c, nil
}

func (c *onDemand) Attach(leg *controlling.Leg) { c.leg = leg }

func (c *onDemand) withContact(m sipua.Message) sipua.Message {
	return m.With("Contact", focus(c.uri(c.leg.CallName())))
}

func (c *onDemand) Invite(v controlling.Invitation) {
	offer := sdp.Description{
		Speech: sdp.Speech{Secure: v.Offer.Secure, Formats: v.Offer.Formats, Direction: v.Offer.Direction, RTCPMux: true},
		MIKEY:  v.Offer.MIKEY,
	}
	if v.Offer.FloorControl {
		offer.Floor = &sdp.Floor{Queueing: true, Priority: account.MaxFloorPriority}
	}
	request := sipua.Request{
		URI: c.contact, From: v.Info.CallingUserID, To: c.user.ID,
		Message: c.withContact(inviting(c.stamp(offer), c.f.withMode(c.user, v))),
	}
	c.invitation = c.invite(
		func(h sipua.InviteHandler) *sipua.Invitation { return c.f.Endpoint.Invite(c.flow, request, h) },
		func(d *sipua.Dialog) { c.adopt(d, c.left) },
		c.drop)
}

func (c *onDemand) Progress(status int) { c.request.Respond(status, c.withContact(sipua.Message{})) }

func (c *onDemand) Connect(a controlling.Acceptance) {
	if c.request == nil { // a callee, who has had the ACK
		c.format = a.Answer.Formats[0]
		c.leg.Ready()
		return
	}
	answer := c.answer(a.Answer)
	answer.Speech.Direction, answer.MIKEY = a.Answer.Direction, a.Answer.MIKEY
	if a.Answer.ImplicitRequest {
		answer.Floor.Granted = c.remote.Floor.Granted
	}
	response := c.withContact(asserted(a.Callee)).
		WithBody(c.stamp(answer).Part(), mcpttinfo.Info{CalledPartyID: a.Callee}.Part())
	c.request.OnAck = func(sipua.Message) {
		c.sendInfo(a.Pending)
		c.leg.Ready()
	}
	c.adopt(c.request.Accept(announcing(response, a.Pending), sipua.DialogHandler{}), c.left)
}

func (c *onDemand) Release(e controlling.Ending) {
	c.leg = nil
	u := c.f.served[c.user]
	u.calls = without(u.calls, c)
	switch {
	case c.request != nil && !c.request.Answered():
		c.request.Respond(cmp.Or(e.Status, 480), e.Message)
	case c.invitation.open():
		c.invitation.withdraw(func(unsure bool, accepted *sipua.Dialog) {
			if accepted != nil {
				accepted.Bye(e.Message, nil)
			} else if unsure {
				c.invitation.sip.Bye(e.Message)
			}
		})
	}
	c.hangUp(e.Message)
}

func (c *onDemand) left(request *sipua.Incoming) { c.drop(leaving(c.user, request)) }

// drop ends the leg from this side.
func (c *onDemand) drop(e controlling.Ending) {
	leg := c.leg
	c.Release(controlling.Ending{})
	leg.End(e)
}
