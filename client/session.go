package client

import (
	"fmt"
	"time"

	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/sdp"
)

// session is a SIP dialog with its media. An on-demand session carries one
// call and ends with it. A pre-established one stands, and carries many in turn.
type session struct {
	media
	c             *Client
	standing      bool
	invitation    *sipua.Invitation // ours, until its final response
	dialog        *sipua.Dialog
	call          *call // the one that it carries now
	latest        *call // the last that was established
	heard         burst
	closed        bool
	warnedOfClear bool

	busy   pending // set-up, or the leaving of a call: the next call waits
	turns  pending // a key is being checked: what arrives waits, to keep its order
	refers pending // a REFER is out: the next waits
	vague  pending // a leaving names no call, so it ends whichever the server has by then
	left   string  // the identity of the call that ended last, if it had one

	disconnected time.Time // when a Disconnect, or the answer to our leaving, last came for that call
}

func (c *Client) newSession() (*session, error) {
	s := &session{c: c}
	return s, s.open()
}

// beside runs slow work off the loop and then carries on, as if in one step.
func (s *session) beside(work, then func()) {
	done := s.turns.add()
	s.c.loop.Go(work, func() {
		then()
		done()
	})
}

// invite starts the session's dialog. final is not called once it is closed.
func (s *session) invite(psi string, m sipua.Message, progress, final func(*sipua.Response)) {
	c := s.c
	answered := c.goodbyes.add()
	silence := c.loop.After(c.cfg.SIP.Timeout, func() {
		if !s.closed && !s.invitation.Heard() {
			s.invitation.Cancel()
			final(&sipua.Response{Status: 408, Err: fmt.Errorf("no response from %s within %v", c.flow, c.cfg.SIP.Timeout)})
		}
	})
	s.invitation = c.ua.Invite(c.flow, c.request("INVITE", psi, withAcceptContact(c.inviting(m))), sipua.InviteHandler{
		Progress: progress,
		Done: func(r *sipua.Response, d *sipua.Dialog) {
			defer answered()
			silence.Stop()
			s.invitation, s.dialog = nil, d
			if s.closed {
				s.hangUp(noMessage) // the 200 has crossed our CANCEL
				return
			}
			if d != nil {
				d.Handler = s.handler()
			}
			final(r)
		},
	})
}

// accept answers an INVITE, re-INVITE or UPDATE.
func (s *session) accept(in *sipua.Incoming, answer sdp.Description) {
	m := s.c.inviting(noMessage).WithBody(s.describe(answer))
	if s.dialog == nil {
		s.dialog = in.Accept(m, s.handler())
	} else {
		in.Respond(200, m)
	}
}

func (s *session) handler() sipua.DialogHandler {
	return sipua.DialogHandler{
		Request: func(in *sipua.Incoming) { s.turns.then(func() { s.receive(in) }) },
		Offer:   func() body.Part { return s.describe(s.nextOffer()) },
		Ended:   func(bye *sipua.Incoming, err error) { s.turns.then(func() { s.lose(bye, err) }) },
	}
}

// hangUp withdraws the session's INVITE or ends its dialog.
func (s *session) hangUp(m sipua.Message) {
	switch {
	case s.dialog != nil:
		s.dialog.Bye(m, s.c.goodbyes.add())
	case s.invitation != nil:
		s.invitation.Cancel()
	}
}

// lose takes the end of the dialog, by the server's BYE or by a failure.
func (s *session) lose(bye *sipua.Incoming, err error) {
	if bye == nil {
		s.end(Outcome{Reason: NetworkFailed, Text: err.Error()})
		return
	}
	s.end(released(releaseReasonOf(bye.Message), true))
}

// end frees the session, with any call in it. It sends nothing.
func (s *session) end(outcome Outcome) {
	if s.closed {
		return
	}
	if s.standing {
		s.c.standing = nil
	}
	if s.call != nil {
		s.call.end(outcome)
	}
	s.close()
	if s.standing {
		s.c.emit(SessionEnded{Stamp: now(), Outcome: outcome})
	}
}

// vacate takes an ended call out of the session.
func (s *session) vacate() {
	s.left, s.call = s.call.identity, nil
	if s.standing {
		s.stream.Suspend()
	} else {
		s.close()
	}
}

// receive takes a request within the dialog.
func (s *session) receive(in *sipua.Incoming) {
	info, _, err := mcpttinfo.From(in.Body)
	switch k := s.call; {
	case in.Answered():
	case s.closed:
		in.Respond(481, noMessage)
	case in.Method == "INFO":
		in.Respond(200, noMessage)
		if k != nil && info.Emergency+info.Alert+info.ImminentPeril != "" {
			k.affair.receiveInfo(info)
		}
		if k != nil && len(info.NonAcknowledged) > 0 {
			s.c.emit(GroupUnanswered{Stamp: now(), Call: k.Call, Group: k.Group, Users: s.c.names(info.NonAcknowledged)})
		}
	case err != nil:
		in.Respond(400, noMessage)
		s.c.fail("the server's %s has an unreadable mcptt-info: %v", in.Method, err)
	case s.bringsCall(in, info) && s.vague.count > 0:
		s.vague.then(func() { s.receive(in) })
	case s.bringsCall(in, info):
		s.c.receiveInvite(s, in)
	default:
		s.receiveOffer(in, info)
	}
}
