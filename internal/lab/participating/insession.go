package participating

import (
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/lab/priority"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// inSession carries a leg in a pre-established session. Connect and Disconnect
// start and end it; a re-INVITE carries what they cannot.
type inSession struct {
	*session
	identity    string         // of the call
	group       *account.Group // whose call it is, if any
	originating bool
	superseded  bool // the user has asked for the very call that this invites to
	invitation  *invitation
	agreed      controlling.Media // once it is answered
	accepted    bool              // the client has acknowledged a Connect
}

func (c *inSession) Attach(leg *controlling.Leg) {
	c.leg, c.identity, c.group = leg, c.uri(leg.CallName()), leg.Group()
	if c.remote.Speech.Direction != sdp.SendRecv { // the last call's hold, which may have come after its end
		c.remote.Speech.Direction = sdp.SendRecv
		c.learn(c.remote)
	}
}

// Progress discards provisional responses (TS 24.379 11.1.1.3.1.2).
func (c *inSession) Progress(int) {}

func (c *inSession) Invite(v controlling.Invitation) {
	v = c.withMode(v)
	if !c.connectSuffices(v) {
		offer := c.callOffer(v.Offer)
		offer.Speech.Secure = v.Offer.Secure
		m := inviting(c.stamp(offer), v)
		c.invitation = c.invite(
			func(h sipua.InviteHandler) *sipua.Invitation { return c.dialog.Reinvite(m, h) },
			func(*sipua.Dialog) {},
			c.drop)
		return
	}
	connect := c.connectMessage(v.Info.CallingUserID, v.Offer)
	connect.MIKEY = v.Offer.MIKEY
	c.sendConnect(connect, func() {
		c.leg.Answered(controlling.Media{Formats: []sdp.Format{c.format}, FloorControl: true})
	})
}

// connectSuffices reports whether a call may start without SIP. A Connect cannot
// ring, and cannot say that a call is forced, urgent or a broadcast, or what a service adds.
func (c *inSession) connectSuffices(v controlling.Invitation) bool {
	return v.AnswerMode == controlling.Auto && v.PrivAnswerMode == "" && c.f.setting(c.user) == controlling.Auto &&
		priority.Asked(v.Info) == priority.Normal && v.Info.Broadcast != mcpttinfo.True && controlling.Particulars(v.Info).IsZero()
}

// callOffer returns the session's SDP with a call's key and floor control.
func (c *inSession) callOffer(m controlling.Media) sdp.Description {
	offer := c.offer()
	offer.MIKEY, offer.Floor.NoFloorControl = m.MIKEY, !m.FloorControl
	if c.group != nil {
		offer.Speech.Secure = m.Secure
	}
	return offer
}

// Update describes this call, as the session's last SDP may be about an earlier one.
func (c *inSession) Update(n controlling.Notice, done func(accepted bool)) {
	offer := c.callOffer(c.agreed)
	offer.MIKEY = nil
	c.sendUpdate(offer, n, done)
}

func (c *inSession) Connect(a controlling.Acceptance) {
	c.agreed = a.Answer
	connect := func() {
		m := c.connectMessage(a.Caller, a.Answer)
		m.Invited, m.AnswerState = a.Callee, floor.Confirmed
		if len(a.Warnings) > 0 {
			m.Warning = warning.New(a.Warnings[0]).String()
		}
		c.sendConnect(m, func() {
			c.sendAbsent(a.Absent)
			c.leg.Ready()
		})
	}
	switch {
	case c.accepted:
		c.leg.Ready()
	case c.originating && (a.Priority != "" || a.Answer.MIKEY != nil || !a.Standing.IsZero()):
		c.sendResult(a, connect)
	default:
		connect()
	}
}

// sendResult sends the re-INVITE of TS 24.379 6.3.2.1.8.6 and 6.3.2.1.8.x, which
// brings the winner's key, confirms a priority, and says what a Connect cannot.
func (c *inSession) sendResult(a controlling.Acceptance, then func()) {
	m, info := sipua.Message{}.WithBody(c.stamp(c.callOffer(a.Answer)).Part()), a.Standing
	if a.Priority != "" {
		m = m.With("Resource-Priority", a.Priority)
	}
	if a.Pending != nil {
		info.Alert, info.ImminentPeril = a.Pending.Alert, a.Pending.ImminentPeril
	}
	if !info.IsZero() {
		m = m.WithBody(info.Part())
	}
	c.update = c.dialog.Reinvite(m, sipua.InviteHandler{Done: func(r *sipua.Response, _ *sipua.Dialog) {
		switch {
		case c.call != c:
		case r.OK():
			c.takeAnswer(r.Message)
			then()
		default:
			c.abort(refused(r))
		}
	}})
}

func (c *inSession) Release(e controlling.Ending) { c.vacate(true, e) }

// drop ends a leg that the client has refused or left, so it needs no Disconnect.
func (c *inSession) drop(e controlling.Ending) {
	if leg := c.leg; leg != nil {
		c.vacate(false, controlling.Ending{})
		leg.End(e)
	}
}

// abort ends a leg whose client has not taken its Connect or its result.
func (c *inSession) abort(e controlling.Ending) {
	leg := c.leg
	c.vacate(true, e)
	if c.originating && warning.Has(e.Warnings(), warning.AuthenticationFailed) {
		e = controlling.Released(mcpttinfo.AuthenticationFailed)
	}
	leg.End(e)
}

// vacate frees the session, at once or when a withdrawn re-INVITE is settled.
func (c *inSession) vacate(tell bool, e controlling.Ending) {
	c.detach()
	c.control.abandonConnect(!tell)
	free := func(tell bool, _ *sipua.Dialog) {
		if tell && !c.superseded {
			c.owed = append(c.owed, c.disconnectMessage(e))
		}
		if c.closed || c.call != c && c.call != nil {
			return
		}
		for _, m := range c.owed {
			c.control.disconnect(m)
		}
		c.call, c.owed = nil, nil
	}
	if c.invitation.open() {
		c.withdrawn = c.invitation
		c.invitation.withdraw(free)
	} else {
		free(tell, nil)
	}
}
