package client

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/mcptt/mcptt/client/internal/commence"
	"github.com/mcptt/mcptt/client/internal/emergency"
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
	request        *sipua.Incoming // the INVITE or re-INVITE; nil if a Connect alone brought the call
	offer          sdp.Description
	decision       commence.Decision
	info           mcpttinfo.Info
	caller         string
	answeredByUser bool
	verdict        func(floor.Reason) // acknowledges that Connect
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

// unreadable refuses a request whose mcptt-info cannot be read.
func unreadable(err error) rejection {
	if errors.Is(err, mcpttinfo.ErrEncrypted) {
		return rejection{status: 403, warning: warning.New(warning.CannotDecrypt)}
	}
	return rejection{status: 400}
}

// receiveInvite follows TS 24.379 10.1.1.2.1.2, 10.1.2.2.1.6 and 11.1.1.2.1.2.
// The call comes in the pre-established session s, or on demand if that is nil.
func (c *Client) receiveInvite(s *session, in *sipua.Incoming) {
	info, _, infoErr := mcpttinfo.From(in.Body)
	kind := CallType(info.SessionType)
	if kind == "" && info.CallingGroupID != "" {
		kind = Prearranged
	}
	caller := cmp.Or(info.CallingUserID, field.Bare(field.URI(in.Get("P-Asserted-Identity"))), field.Bare(in.From))
	k, typeErr := c.newIncoming(cmp.Or(kind, Private), caller, cmp.Or(info.CallingGroupID, info.RequestURI))
	if k == nil {
		in.Respond(486, noMessage)
		return
	}
	k.request, k.info = in, info
	k.Priority, k.AssociatedGroup = info.RequestedPriority.Value, c.nameOrNone(info.AssociatedGroupID)
	k.Transferred, k.Forwarded = info.Transfer == mcpttinfo.True, info.Forwarding == mcpttinfo.True
	k.Emergency = info.Emergency == mcpttinfo.True
	k.Alert = k.Emergency && info.Alert == mcpttinfo.True
	if k.group != nil {
		k.ImminentPeril, k.Broadcast = !k.Emergency && info.ImminentPeril == mcpttinfo.True, info.Broadcast == mcpttinfo.True
	}
	k.decision = commence.Decide(in.Get("Answer-Mode"), in.Get("Priv-Answer-Mode"), c.user)
	switch {
	case k.Type == Chat, k.replaced() != nil: // 10.1.2.2.1.6 step 6, and 11.1.8.2.3
		k.decision = commence.Decision{Auto: true}
	case k.Type == AmbientListening:
		k.decision, k.Ambient = commence.Decision{Auto: true, Forced: true}, ambientPart(info.AmbientType, false)
		k.Hidden, k.Emergency, k.Alert = k.Ambient == heard && c.cfg.Services.AmbientListening, false, false
		k.noteCapabilities(in.Message)
	}
	in.OnCancel = func(by *sipua.Incoming) { k.end(released(releaseReasonOf(by.Message), false)) }

	var offerErr error
	k.offer, offerErr = c.readOffer(in.Message)
	k.Floor = k.offer.Floor != nil && !k.offer.Floor.NoFloorControl
	switch {
	case infoErr != nil:
		k.refuse(unreadable(infoErr), Refused, "the call's mcptt-info is unreadable: "+infoErr.Error())
	case typeErr != nil:
		k.refuse(unacceptable, Refused, typeErr.Error())
	case k.Ambient != "" && !c.cfg.Services.AmbientListening:
		k.refuse(rejection{status: 403, warning: warning.NotAllowed("local policy")}, Refused, "ambient listening was refused, because services.ambient_listening is off")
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

// newIncoming makes a call, which is to be refused if there is an error too. It
// makes none for a group in whose call we are, or which we are calling: the
// server joins the two.
func (c *Client) newIncoming(kind CallType, caller, groupID string) (k *call, err error) {
	var g *group
	switch kind {
	case Private, FirstToAnswer, AmbientListening:
	case Prearranged, Chat:
		if g, err = c.group(groupID); err != nil {
			err = fmt.Errorf("the call names no usable group: %w", err)
		} else if g.call != nil {
			return nil, nil
		}
	default:
		err = fmt.Errorf("calls of the type %q are not supported", kind)
	}
	k = c.newCall(CallInfo{Type: kind}, g)
	k.caller, k.peer = caller, cmp.Or(k.peer, caller)
	return k, err
}

func locationOf(m sipua.Message) string {
	if report, _, _ := location.From(m.Body); report.Point != nil { // an alert without a position is still one
		return report.Point.String()
	}
	return ""
}

// arrive forwards a call at once if that is the rule, and else admits it.
func (k *call) arrive(s *session, keyMessage []byte) {
	if rule, applies := k.forwardingRule(); applies && rule.After == 0 {
		k.forward(rule, mcpttinfo.Immediate, func() { k.admit(s, keyMessage) })
	} else {
		k.admit(s, keyMessage)
	}
}

// admit checks that there is room for a call, then its key, and lets it commence.
func (k *call) admit(s *session, keyMessage []byte) {
	c := k.c
	if k.meetsBusy(s) {
		busy := rejection{486, warning.New(warning.TooManyPrivateCalls), floor.Busy}
		switch {
		case k.Type == FirstToAnswer: // step 8c
			busy.warning = warning.Warning{}
		case c.cfg.User.RestrictFailure && c.docs.Profile.Allows(config.FailureRestriction): // step 2
			busy = rejection{status: 480, verdict: floor.NotAccepted}
		case k.group != nil:
			busy.warning = warning.New(warning.TooManyGroupCalls)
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
	return k.c.life == stopping || s != nil && (s.call != nil || s.closed) || k.Type == FirstToAnswer && k.c.count(false) > 0 || k.c.full(k.group != nil, k.Emergency || k.replaced() != nil)
}

// commence is TS 24.379 6.2.3.
func (k *call) commence() {
	c, mode := k.c, Manual
	if k.decision.Auto {
		mode = Auto
	}
	invitation := noMessage
	if k.request != nil {
		invitation = k.request.Message
	}
	c.emit(CallIncoming{
		Stamp: now(), CallInfo: k.CallInfo, From: c.cfg.Name(k.caller),
		Commencement: string(mode), Forced: k.decision.Forced, Location: locationOf(invitation),
		Alias: c.nameOrNone(k.info.Alias), CalledAlias: c.nameOrNone(k.info.CalledAlias), ForwardedBy: c.forwarders(k.info),
	})
	if k.Emergency && k.group == nil { // step 3b
		k.saved = c.book.State(emergency.Priority, k.affair.scope)
	}
	if k.Emergency || k.ImminentPeril {
		k.followPeer(invitation, k.info)
	}
	if k.decision.Auto {
		k.answer()
		return
	}
	k.enter(ringing)
	status := 180
	if k.group != nil { // 6.2.3.2.2
		status = 183
	}
	k.request.Respond(status, c.withContact(noMessage).With("Require", "timer"))
	k.timer = c.loop.After(c.cfg.User.RingTimeout, func() { k.refuse(rejection{status: 480}, NoAnswer, "missed call") })
	if rule, applies := k.forwardingRule(); applies && rule.After > 0 {
		c.loop.After(rule.After, func() {
			if k.rings() {
				k.forward(rule, mcpttinfo.NoAnswer, func() {})
			}
		})
	}
}

// answer accepts the call. The stream is ready before the server is told, so
// that the first speech is not lost.
func (k *call) answer() {
	s := k.session
	var answer sdp.Description
	if k.request != nil {
		answer = s.answerTo(k.offer)
	}
	if err := k.configure(); err != nil {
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
	if old := k.replaced(); old != nil {
		old.leave(Outcome{Reason: Transferred, Text: "replaced by the call from " + k.scope()}, "")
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
