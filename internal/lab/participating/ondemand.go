package participating

import (
	"cmp"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/reslist"
	"github.com/mcptt/mcptt/internal/wire/sdp"
)

// releaseCapability lets a client end ambient listening (TS 24.379 11.1.6).
const releaseCapability = "*;+g.3gpp.mcptt.ambient-listening-call-release"

// onDemand carries a leg in a dialog of its own.
type onDemand struct {
	link
	request    *sipua.Incoming // a caller's INVITE
	contact    string          // where to invite a callee
	invitation *invitation
}

// call takes a caller's INVITE (TS 24.379 10.1.1.3.1.1, 10.1.1.3.5.1, 11.1.1.3.1.1).
func (f *Function) call(user *account.Account, in *sipua.Incoming) *controlling.Ending {
	v, refusal := readInvitation(in.Message)
	if refusal != nil {
		return refusal
	}
	list, _, err := reslist.From(in.Body)
	if err != nil {
		return unreadable(err)
	}
	offer, refusal := readSDP(in.Message)
	if refusal != nil {
		return refusal
	}
	v.Offer = controlling.MediaOf(offer)
	start, refusal := f.admit(user, controlling.Request{Invitation: v, Targets: list.URIs(), Session: sessionName(in.URI)})
	if refusal != nil {
		return refusal
	}
	c, refusal := f.newOnDemand(user, f.flowTo(user, in))
	if refusal != nil {
		return refusal
	}
	c.request = in
	c.learn(offer)
	in.OnCancel = c.left
	in.Respond(100, sipua.Message{})
	start(c)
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

func (c *onDemand) Attach(leg *controlling.Leg) { c.leg, c.maxPriority = leg, leg.MaxPriority() }

func (c *onDemand) withContact(m sipua.Message) sipua.Message {
	if c.leg.MayReleaseAmbient() {
		m = m.With("Feature-Caps", releaseCapability)
	}
	return m.With("Contact", focus(c.uri(c.leg.CallName())))
}

func (c *onDemand) Invite(v controlling.Invitation) {
	offer := sdp.Description{
		Speech: sdp.Speech{Secure: v.Offer.Secure, Formats: v.Offer.Formats, Direction: v.Offer.Direction, RTCPMux: true},
		MIKEY:  v.Offer.MIKEY,
	}
	if v.Offer.FloorControl {
		offer.Floor = &sdp.Floor{Queueing: true, Priority: c.maxPriority}
	}
	if v.Info.Replaces != "" {
		v.Info.Replaces = c.f.replaced(c.user, v.Info.Replaces)
	}
	request := sipua.Request{
		URI: c.contact, From: v.Info.CallingUserID, To: c.user.PublicID(),
		Message: c.withContact(inviting(c.stamp(offer), c.withMode(v))),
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
	if a.Answer.ImplicitRequest {
		answer.Floor.Granted = a.Granted && c.remote.Floor.Granted
	}
	info, identity := a.Standing, a.Callee
	if group := c.leg.Group(); group == nil {
		answer.Speech.Direction, answer.MIKEY, info.CalledPartyID = a.Answer.Direction, a.Answer.MIKEY, a.Callee
	} else if identity = group.ID; a.Answer.ImplicitRequest {
		answer.Floor.SSRC = a.SSRC
	}
	response := c.withContact(asserted(identity)).WithBody(c.stamp(answer).Part())
	if !info.IsZero() {
		response = response.WithBody(info.Part())
	}
	for _, code := range a.Warnings {
		response = controlling.WithWarning(response, code)
	}
	c.request.OnAck = func(sipua.Message) {
		c.sendInfo(a.Pending)
		c.sendAbsent(a.Absent)
		c.leg.Ready()
	}
	c.adopt(c.request.Accept(accepting(response, a.Pending), sipua.DialogHandler{}), c.left)
}

func (c *onDemand) Release(e controlling.Ending) {
	c.detach()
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
