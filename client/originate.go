package client

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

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
	order        CallRequest
	errand       errand
	commencement Commencement
	rejoins      string // the session identity of the group call to rejoin
	rang         bool
	connected    bool // by a Connect, while the key has yet to come
}

// errand is what a service adds to a call that it places.
type errand struct {
	info     mcpttinfo.Info
	follows  bool       // it takes over from another call, by transfer or forwarding
	unbidden bool       // the user has not asked for an open microphone
	report   func(bool) // whether the call rang or was answered; may be nil
}

func (e *errand) tell(ok bool) {
	if report := e.report; report != nil {
		e.report = nil
		report(ok)
	}
}

// originate follows TS 24.379 11.1.1.2.1.1 and 11.1.1.2.2.1.
func (c *Client) originate(order CallRequest, e errand) (*call, error) {
	request := order
	targets, err := c.resolveTargets(request.Targets)
	if err != nil {
		return nil, err
	}
	info := CallInfo{
		Type: Private, Floor: !request.NoFloor, Priority: request.Priority,
		Transferred: e.info.Transfer == mcpttinfo.True, Forwarded: e.info.Forwarding == mcpttinfo.True,
	}
	var w wish
	if request.Ambient != "" {
		e.info.AmbientType = mcpttinfo.AmbientType(request.Ambient)
		info.Type, info.Ambient, err = AmbientListening, ambientPart(e.info.AmbientType, true), request.checkAmbient()
	} else if request.FirstToAnswer || len(targets) > 1 {
		info.Type = FirstToAnswer
	}
	if err = cmp.Or(err, c.mayOriginate(info.Type, request, e)); err == nil && request.Ambient == "" {
		w, err = c.wishForCall(nil, targets, request.Emergency || request.Alert, request.Alert)
	}
	if err != nil {
		return nil, err
	}
	if request.Announce {
		e.info.TransferAnnounced = mcpttinfo.True
		if waiting := c.find(Current, (*call).privateAndUp); waiting != nil && waiting.privateAndUp() {
			waiting.hold(true)
		}
	}
	k := c.newCall(info, nil)
	k.order, k.errand, k.targets, k.wish = order, e, targets, w
	k.commencement, k.implicit = request.Commencement, request.Implicit && k.Floor
	switch {
	case request.ToAlias:
		k.errand.info.CallToAlias = mcpttinfo.True
	case len(targets) == 1:
		k.peer = targets[0]
		if k.Type == Private && c.findCallBack(k.peer, true) != nil { // 11.1.5.2.3
			k.commencement = cmp.Or(k.commencement, Manual)
		}
	}
	return k, k.begin()
}

// begin finds a session for a call of ours, announces it, and places it as soon
// as it has its key.
func (k *call) begin() (err error) {
	c, s := k.c, k.c.standing
	if s == nil || s.call != nil || k.Ambient != "" {
		if s, err = c.newSession(); err != nil {
			return err
		}
	}
	k.outgoing = true
	k.Emergency, k.Alert, k.ImminentPeril = k.wish.emergency == mcpttinfo.True, k.wish.alert == mcpttinfo.True, k.wish.peril == mcpttinfo.True
	k.carry(s)
	c.emit(CallOutgoing{Stamp: now(), CallInfo: k.CallInfo, Targets: c.names(k.targets)})
	c.refocus()
	asked := &pending{}
	k.askInTurn(asked.add())
	if k.implicit && c.cfg.Server.Deviations().NoImplicitRequest {
		k.implicit, k.pressed = false, true // a Floor Request follows the set-up
	} else if k.implicit {
		k.requestImplicitly()
	}
	k.secureOutgoing(func() {
		// The server must know of the affiliation or the alias that the call relies on.
		claims := c.aliases
		if k.group != nil {
			claims = c.affiliation
		}
		asked.then(func() { claims.busy.then(func() { s.busy.then(k.place) }) })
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
func (c *Client) mayOriginate(kind CallType, request CallRequest, e errand) error {
	if err := cmp.Or(request.Commencement.check(), checkPriority(request.Priority)); err != nil {
		return err
	}
	switch {
	case request.ToAlias && len(request.Targets) > 1:
		return errors.New("a call goes to one functional alias; first-to-answer rings all who hold it")
	case request.Announce && kind != Private:
		return errors.New("a transfer is announced to one user")
	case kind == FirstToAnswer && request.Commencement != "" && request.Commencement != Manual:
		return errors.New("a first-to-answer call always rings; leave out the automatic commencement, or call one user")
	case c.full(false, request.Emergency || request.Alert || request.Announce || e.follows):
		return fmt.Errorf("you are in as many calls as you may be (%d); hang up first, or raise user.max_calls", c.maxCalls())
	case kind == FirstToAnswer:
		return cmp.Or(c.need(config.FirstToAnswerCall, "make first-to-answer calls"), c.checkKeys())
	}
	return c.checkKeys()
}

// maxPriority is the highest user-requested-priority, as for floor priorities.
const maxPriority = 255

func checkPriority(priority int) error {
	if priority < 0 || priority > maxPriority {
		return fmt.Errorf("the priority %d is out of range; use 1 to %d", priority, maxPriority)
	}
	return nil
}

// callPatience is longer than a peer with the same setting rings, whose 480 says more.
func (c *Client) callPatience() time.Duration { return c.cfg.User.RingTimeout * 5 / 4 }

// place sends the request for the call, unless the user has given up.
func (k *call) place() {
	if k.phase != preparing {
		return
	}
	k.enter(placing)
	k.timer = k.c.loop.After(k.c.callPatience(), func() {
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
	if k.commencement == "" || k.Type == FirstToAnswer {
		return "", ""
	}
	name, value = "Answer-Mode", "Auto"
	if k.commencement == ForceAuto || k.errand.follows { // 11.1.8.2.2 and 11.1.9.2.2
		name = "Priv-Answer-Mode"
	}
	if k.commencement == Manual {
		value = "Manual"
	}
	return name, value
}

// requestBodies are the bodies that say what call is wanted.
func (k *call) requestBodies() body.Parts {
	info := k.errand.info
	info.SessionType = mcpttinfo.SessionType(k.Type)
	if k.Priority > 0 {
		info.RequestedPriority = mcpttinfo.NumberOf(k.Priority)
	}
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
		k.errand.tell(true)
		k.c.updateTones()
		k.c.emit(CallProgress{Stamp: now(), Call: k.Call, Status: r.Status, Text: r.Reason})
	}
}

// refused ends a call whose INVITE or REFER has failed.
func (k *call) refused(r *sipua.Response) {
	if info, _, _ := mcpttinfo.From(r.Body); r.Status == 300 && k.redirect(info.RequestURI) {
		return
	}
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
	info, _, _ := mcpttinfo.From(r.Body) // the call stands without it
	k.learnHolder(info.CalledPartyID)
	k.noteCapabilities(r.Message)
	k.takeWinnersKey(s.remote.MIKEY, info.CalledPartyID, func() {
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
