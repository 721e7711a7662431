package client

import (
	"bytes"

	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/sdp"
)

// modify sends a re-INVITE. done, which may be nil, gets its final response
// unless the call has ended. The user is told of a failure.
func (k *call) modify(m sipua.Message, done func(*sipua.Response)) {
	c, s := k.c, k.session
	m.Body = append(body.Parts{s.describe(s.nextOffer())}, m.Body...)
	s.dialog.Reinvite(c.inviting(m), sipua.InviteHandler{Done: func(r *sipua.Response, _ *sipua.Dialog) {
		if k.phase == ended {
			return
		}
		if !r.OK() {
			c.failed("the change to the call", r)
		} else if err := s.takeAnswer(r); err != nil {
			c.fail("%v", err)
		} else if !k.reconfigure() {
			return
		}
		if r.OK() {
			c.tellWarnings(r.Message)
		}
		if done != nil {
			done(r)
		}
	}})
}

// failed reports a request that was refused, though no call has ended by it.
func (c *Client) failed(what string, r *sipua.Response) {
	outcome := refusal(r, false)
	c.emit(Error{Stamp: now(), Status: outcome.Status, Warning: outcome.Warning, Text: what + " failed: " + describe(r)})
}

// reconfigure gives the stream what is agreed now, or else ends the call.
func (k *call) reconfigure() bool {
	err := k.configure()
	if err != nil {
		k.leave(Outcome{Reason: Refused, Text: err.Error()}, "")
	}
	return err == nil
}

// receiveOffer takes a re-INVITE or UPDATE that brings no new call. It may move
// the media, bring a key or the result of a REFER (TS 24.379 11.1.1.2.2.1), or
// change the call's priority (11.1.1.2.1.3).
func (s *session) receiveOffer(in *sipua.Incoming, info mcpttinfo.Info) {
	c, k := s.c, s.call
	if _, offered := in.Body.Find(body.SDP); !offered {
		s.offerInResponse(in, info)
		return
	}
	offer, err := c.readOffer(in.Message)
	if err != nil {
		c.reject(in, unacceptable)
		c.fail("the server's %s was refused: %v", in.Method, err)
		return
	}
	accept := func() {
		s.accept(in, s.answerTo(offer))
		if k != nil {
			k.modified(in.Message, info)
		}
	}
	refuse := func() { c.reject(in, unverified) }
	switch {
	case k == nil || k.phase == preparing || k.group != nil || offer.MIKEY == nil || k.key != nil && bytes.Equal(offer.MIKEY, k.key.message):
		accept()
	case k.phase == placing:
		k.learnHolder(info.CalledPartyID)
		k.takeWinnersKey(offer.MIKEY, info.CalledPartyID, accept, refuse)
	default:
		k.rekey(offer.MIKEY, accept, refuse)
	}
}

// offerInResponse answers a re-INVITE without SDP, whose ACK then brings the
// answer (RFC 3261 14.2).
func (s *session) offerInResponse(in *sipua.Incoming, info mcpttinfo.Info) {
	k := s.call
	in.OnAck = func(ack sipua.Message) {
		if answer, found, err := sdp.From(ack.Body); found && err == nil && s.adopt(answer) == nil && k != nil && k.phase == established {
			k.reconfigure()
		}
	}
	s.accept(in, s.nextOffer())
	if k != nil {
		k.modified(in.Message, info)
	}
}

// modified acts on a re-INVITE that has been accepted.
func (k *call) modified(m sipua.Message, info mcpttinfo.Info) {
	if k.phase != placing && k.phase != established || k.phase == established && !k.reconfigure() {
		return
	}
	k.noteHold()
	if k.resultDue {
		k.takeResult(info)
	} else {
		k.followPeer(m, info)
	}
	if k.phase == placing && k.connected {
		k.completeRefer()
	}
}
