package client

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/mcptt/mcptt/client/internal/emergency"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/reslist"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// origination is what a call of ours needs until it is established.
type origination struct {
	commencement Commencement
	rejoins      string // the session identity of the group call to rejoin
	rang         bool
	connected    bool // by a Connect, while the key has yet to come
}

// originate follows TS 24.379 11.1.1.2.1.1 and 11.1.1.2.2.1.
func (c *Client) originate(request CallRequest) (*call, error) {
	targets, err := c.resolveTargets(request.Targets)
	if err != nil {
		return nil, err
	}
	info := CallInfo{Type: Private, Floor: !request.NoFloor}
	if request.FirstToAnswer || len(targets) > 1 {
		info.Type = FirstToAnswer
	}
	if err := c.mayOriginate(info.Type, request); err != nil {
		return nil, err
	}
	w, err := c.wishForCall(nil, targets, request.Emergency || request.Alert, request.Alert)
	if err != nil {
		return nil, err
	}
	k := c.newCall(info, nil)
	k.targets, k.wish, k.commencement, k.implicit = targets, w, request.Commencement, request.Implicit && k.Floor
	if len(targets) == 1 {
		k.peer = targets[0]
	}
	return k, k.begin()
}

// begin finds a session for a call of ours, announces it, and places it as soon
// as it has its key.
func (k *call) begin() (err error) {
	c, s := k.c, k.c.standing
	if s == nil || s.call != nil {
		if s, err = c.newSession(); err != nil {
			return err
		}
	}
	k.outgoing = true
	k.Emergency, k.Alert, k.ImminentPeril = k.wish.emergency == mcpttinfo.True, k.wish.alert == mcpttinfo.True, k.wish.peril == mcpttinfo.True
	k.carry(s)
	c.emit(CallOutgoing{Stamp: now(), CallInfo: k.CallInfo, Targets: c.names(k.targets)})
	c.refocus()
	k.affair.ask(k.wish)
	if k.implicit {
		k.requestImplicitly()
	}
	k.secureOutgoing(func() {
		if k.group == nil {
			s.busy.then(k.place)
		} else {
			c.affiliation.busy.then(func() { s.busy.then(k.place) })
		}
	})
	return nil
}

func (c *Client) resolveTargets(names []string) ([]string, error) {
	if len(names) == 0 {
		return nil, errors.New("name the user to call")
	}
	if len(names) > reslist.MaxEntries {
		return nil, fmt.Errorf("a call can have at most %d targets", reslist.MaxEntries)
	}
	var ids []string
	for _, name := range names {
		id, err := c.cfg.Resolve(name)
		switch {
		case err != nil:
			return nil, err
		case c.isUs(id):
			return nil, errors.New("you cannot call yourself")
		case !slices.Contains(ids, id):
			ids = append(ids, id)
		}
	}
	return ids, nil
}

// mayOriginate makes the checks that are the client's; the rest are the server's.
func (c *Client) mayOriginate(kind CallType, request CallRequest) error {
	switch {
	case !slices.Contains([]Commencement{"", Auto, Manual, ForceAuto}, request.Commencement):
		return fmt.Errorf("%q is no commencement mode; use auto, manual or force-auto", request.Commencement)
	case kind == FirstToAnswer && request.Commencement != "" && request.Commencement != Manual:
		return errors.New("a first-to-answer call always rings; leave out the automatic commencement, or call one user")
	case c.full(false, request.Emergency || request.Alert):
		return fmt.Errorf("you are in as many calls as you may be (%d); hang up first, or raise user.max_calls", c.maxCalls())
	case kind == FirstToAnswer:
		return cmp.Or(c.need(config.FirstToAnswerCall, "make first-to-answer calls"), c.checkKeys())
	}
	return c.checkKeys()
}

// place sends the request for the call, unless the user has given up.
func (k *call) place() {
	if k.phase != preparing {
		return
	}
	k.enter(placing)
	// Later than a peer with the same setting, whose 480 says more.
	k.timer = k.c.loop.After(k.c.cfg.User.RingTimeout*5/4, func() {
		k.leave(Outcome{Reason: NoAnswer, Text: "no answer within user.ring_timeout"}, "")
	})
	if k.session.standing {
		k.refer()
	} else {
		k.invite()
	}
}

func (k *call) invite() {
	c, s := k.c, k.session
	m := noMessage
	if name, value := k.answerModeHeader(); name != "" {
		m = m.With(name, value)
	}
	m = k.affair.withPriority(m).WithBody(s.describe(k.shapeOffer(s.firstOffer())))
	if k.group == nil {
		m = m.WithBody(reslist.Of(k.targets...).Part())
	}
	s.invite(cmp.Or(k.rejoins, c.cfg.SIP.ParticipatingPSI), m.WithBody(k.requestBodies()...), k.progress, k.invited)
}

// answerModeHeader is step 14.
func (k *call) answerModeHeader() (name, value string) {
	if k.Type == Private {
		switch k.commencement {
		case ForceAuto:
			return "Priv-Answer-Mode", "Auto"
		case Auto:
			return "Answer-Mode", "Auto"
		case Manual:
			return "Answer-Mode", "Manual"
		}
	}
	return "", ""
}

// requestBodies are the bodies that say what call is wanted.
func (k *call) requestBodies() body.Parts {
	info := mcpttinfo.Info{SessionType: mcpttinfo.SessionType(k.Type)}
	if k.group != nil {
		info.RequestURI = k.group.id
	}
	if k.Broadcast {
		info.Broadcast = mcpttinfo.True
	}
	return k.c.bodies(info, k.wish)
}

func (k *call) progress(r *sipua.Response) {
	if k.phase == placing {
		k.rang = true
		k.c.updateTones()
		k.c.emit(CallProgress{Stamp: now(), Call: k.Call, Status: r.Status, Text: r.Reason})
	}
}

// refused ends a call whose INVITE or REFER has failed.
func (k *call) refused(r *sipua.Response) {
	if k.wish.raises() {
		k.affair.apply(emergency.Failure)
	}
	k.end(refusal(r, k.rang))
}

// invited takes the final response to the INVITE.
func (k *call) invited(r *sipua.Response) {
	if !r.OK() {
		k.refused(r)
		return
	}
	s := k.session
	if err := s.takeAnswer(r); err != nil {
		k.leave(Outcome{Reason: Refused, Text: err.Error()}, "")
		return
	}
	k.Floor = k.Floor && s.remote.Floor != nil
	k.takeWinnersKey(s.remote.MIKEY, func() {
		info, _, _ := mcpttinfo.From(r.Body) // the call stands without it
		k.learnWinner(info.CalledPartyID)
		if k.connect() {
			k.Broadcast = k.Broadcast || k.group != nil && info.Broadcast == mcpttinfo.True
			k.c.tellWarnings(r.Message)
			k.confirmPriority(r.Message, info)
			k.establish()
		}
	}, nil)
}

// connect starts the speech of a call of ours, or ends the call.
func (k *call) connect() bool {
	if !k.encrypted() && k.c.cfg.Security.EndToEnd == config.Required {
		k.affair.apply(emergency.KeyFailure)
		k.leave(notEncrypted("the answer has no key"), "")
		return false
	}
	return k.reconfigure()
}

// tellWarnings shows the warnings of a successful response.
func (c *Client) tellWarnings(m sipua.Message) {
	for _, w := range warningsOf(m) {
		if w.Code != warning.InfoPending {
			c.emit(Notice{Stamp: now(), Warning: w.Code, Text: "warning " + w.String()})
		}
	}
}
