package client

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/mcptt/mcptt/client/internal/commence"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/location"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// termination is what an incoming call needs until it is answered.
type termination struct {
	request  *sipua.Incoming // the INVITE or re-INVITE; nil if a Connect alone brought the call
	offer    sdp.Description
	decision commence.Decision
	location string
	verdict  func(floor.Reason) // acknowledges that Connect
}

// rejection is a way to refuse a call, in SIP and in an Acknowledgement.
type rejection struct {
	status  int
	warning warning.Warning
	verdict floor.Reason
}

var (
	unacceptable = rejection{status: 488, verdict: floor.NotAccepted}
	unverified   = rejection{488, warning.New(warning.AuthenticationFailed), floor.AuthenticationFailed}
)

// receiveInvite follows TS 24.379 11.1.1.2.1.2. The call comes in the
// pre-established session s, or on demand if that is nil.
func (c *Client) receiveInvite(s *session, in *sipua.Incoming) {
	info, _, infoErr := mcpttinfo.From(in.Body)
	k := c.newCall(CallInfo{
		Type:      CallType(cmp.Or(info.SessionType, mcpttinfo.Private)),
		Emergency: info.Emergency == mcpttinfo.True,
	})
	k.Alert = k.Emergency && info.Alert == mcpttinfo.True
	k.peer = cmp.Or(info.CallingUserID, field.Bare(field.URI(in.Get("P-Asserted-Identity"))), field.Bare(in.From))
	k.request, k.location = in, locationOf(in.Message)
	k.decision = commence.Decide(in.Get("Answer-Mode"), in.Get("Priv-Answer-Mode"), c.cfg.User)
	in.OnCancel = func(by *sipua.Incoming) { k.end(released(releaseReasonOf(by.Message), false)) }

	var offerErr error
	k.offer, offerErr = c.readOffer(in.Message)
	k.Floor = k.offer.Floor != nil && !k.offer.Floor.NoFloorControl
	switch {
	case errors.Is(infoErr, mcpttinfo.ErrEncrypted):
		k.refuse(rejection{status: 403, warning: warning.New(warning.CannotDecrypt)}, Refused, "the call's mcptt-info is encrypted")
	case infoErr != nil:
		k.refuse(rejection{status: 400}, Refused, "the call's mcptt-info is unreadable: "+infoErr.Error())
	case k.Type != Private && k.Type != FirstToAnswer:
		k.refuse(unacceptable, Refused, fmt.Sprintf("calls of the type %q are not supported", k.Type))
	case errors.Is(offerErr, sdp.ErrKeyMessage):
		k.refuse(unverified, KeyFailed, offerErr.Error())
	case offerErr != nil:
		k.refuse(unacceptable, Refused, offerErr.Error())
	case k.decision.Refuse: // RFC 5373 4.3.1
		k.refuse(rejection{status: 403}, Refused, "the caller requires an answer mode that your settings rule out")
	default:
		k.arrive(s, k.offer.MIKEY)
	}
}

func locationOf(m sipua.Message) string {
	if report, _, _ := location.From(m.Body); report.Point != nil { // an alert without a position is still one
		return report.Point.String()
	}
	return ""
}

// arrive admits a call, checks its key, and lets it commence.
func (k *call) arrive(s *session, keyMessage []byte) {
	c := k.c
	if k.meetsBusy(s) {
		busy := rejection{486, warning.New(warning.TooManyPrivateCalls), floor.Busy}
		if k.Type == FirstToAnswer { // step 8c
			busy.warning = warning.Warning{}
		} else if c.cfg.User.RestrictFailure && c.docs.Profile.Allows(config.FailureRestriction) { // step 2
			busy = rejection{status: 480, verdict: floor.NotAccepted}
		}
		k.refuse(busy, Busy, "refused, because you are in another call")
		return
	}
	if s == nil {
		var err error
		if s, err = c.newSession(); err != nil {
			k.refuse(rejection{status: 500}, Refused, err.Error())
			return
		}
	}
	k.phase = arriving
	k.carry(s)
	k.secureIncoming(keyMessage, k.commence)
}

func (k *call) meetsBusy(s *session) bool {
	calls := len(k.c.calls)
	return s != nil && s.call != nil || k.Type == FirstToAnswer && calls > 0 || calls >= k.c.callLimit(k.Emergency)
}

// commence is TS 24.379 6.2.3.
func (k *call) commence() {
	c, mode := k.c, Manual
	if k.decision.Auto {
		mode = Auto
	}
	c.emit(CallIncoming{
		Stamp: now(), CallInfo: k.CallInfo, From: k.peerName(),
		Commencement: string(mode), Forced: k.decision.Forced, Location: k.location,
	})
	if k.Emergency {
		k.arriveInEmergency()
	}
	if k.decision.Auto {
		k.answer()
		return
	}
	k.enter(ringing)
	k.request.Respond(180, c.withContact(noMessage).With("Require", "timer"))
	k.timer = c.loop.After(c.cfg.User.RingTimeout, func() { k.refuse(rejection{status: 480}, NoAnswer, "missed call") })
}

// answer accepts the call. The stream is ready before the server is told, so
// that the first speech is not lost.
func (k *call) answer() {
	s := k.session
	var answer sdp.Description
	if k.request != nil {
		answer = s.answerTo(k.offer)
	}
	if err := s.configure(k.protection()); err != nil {
		k.refuse(unacceptable, Refused, err.Error())
		return
	}
	if k.request == nil {
		k.verdict(floor.Accepted)
	} else {
		if k.key != nil && k.key.ours {
			answer.MIKEY = k.key.message // TS 24.379 6.2.2 step 5
		}
		s.accept(k.request, answer)
	}
	k.establish()
}

func (k *call) decline() {
	k.refuse(rejection{480, warning.New(warning.Declined), floor.NotAccepted}, Declined, "you declined the call")
}

// refuse ends a call that has not been answered.
func (k *call) refuse(how rejection, reason Reason, words string) {
	outcome := Outcome{Reason: reason, Warning: how.warning.Code, Text: words}
	if k.request == nil {
		k.verdict(how.verdict)
	} else {
		outcome.Status = how.status
		k.c.reject(k.request, how)
	}
	k.end(outcome)
}

func (c *Client) reject(in *sipua.Incoming, how rejection) {
	m := noMessage
	if how.warning.Code != 0 {
		m = c.withWarning(m, how.warning)
	}
	in.Respond(how.status, m)
}
