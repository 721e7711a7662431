package client

import (
	"cmp"
	"time"

	"github.com/mcptt/mcptt/client/internal/commence"
	"github.com/mcptt/mcptt/client/internal/emergency"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/reslist"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/service"
)

// keyPatience is how long a first-to-answer call waits for the re-INVITE with
// its key, if the Connect has come first.
const keyPatience = time.Second

// straggling is how long a Connect may trail the end of its call. It is shorter than
// the server's T55, so that a new call of the same group gets in at the first repeat.
const straggling = 1500 * time.Millisecond

// preestablish is TS 24.379 8.2.1.
func (c *Client) preestablish() error {
	if c.standing != nil {
		return nil
	}
	s, err := c.newSession()
	if err != nil {
		return err
	}
	s.standing, c.standing = true, s
	up := s.busy.add()
	s.invite(c.cfg.SIP.PreestablishedPSI, noMessage.WithBody(s.describe(s.firstOffer())), nil, func(r *sipua.Response) {
		if !r.OK() {
			s.end(refusal(r, false))
			return
		}
		if err := s.takeAnswer(r); err != nil || s.remote.Floor == nil {
			outcome := Outcome{Reason: Refused, Text: "the server's answer has no control stream, which would carry Connect"}
			if err != nil {
				outcome.Text = err.Error()
			}
			s.hangUp(noMessage)
			s.end(outcome)
			return
		}
		c.emit(SessionEstablished{Stamp: now(), Session: s.dialog.RemoteTarget()})
		up()
	})
	return nil
}

// release is TS 24.379 8.4.1.1.
func (s *session) release() {
	s.hangUp(noMessage)
	s.end(Outcome{Reason: HungUp, Text: "you released the pre-established session"})
}

// refer asks for a call in the session (TS 24.379 11.1.1.2.2.1).
func (k *call) refer() {
	s := k.session
	entry := reslist.Entry{Body: k.requestBodies()}
	if name, value := k.answerModeHeader(); name != "" {
		entry.Headers = []reslist.Header{{Name: name, Value: value}}
	}
	if k.group != nil { // 10.1.1.2.2.1
		for _, value := range service.AcceptContacts() {
			entry.Headers = append(entry.Headers, reslist.Header{Name: "Accept-Contact", Value: value})
		}
	}
	if k.key != nil || k.implicit || !k.Floor {
		agreed := s.nextOffer()
		if agreed.Floor != nil {
			agreed.Floor.NoFloorControl = false
		}
		offer := s.place(k.shapeOffer(sdp.Description{Speech: agreed.Speech, Floor: agreed.Floor}))
		entry.Body = append(body.Parts{offer.Part()}, entry.Body...)
	}
	var list reslist.List
	for _, target := range k.targets {
		entry.URI = cmp.Or(k.rejoins, target)
		list = append(list, entry)
	}
	part := list.Part()
	part.ID = sipua.NewToken() + "@" + hostOf(k.c.cfg.User.PublicID)
	k.resultDue = k.wish.raises()
	m := k.affair.withPriority(noMessage).With("Refer-To", "<cid:"+part.ID+">").With("Require", "multiple-refer").WithBody(part)
	s.sendRefer(m, func(r *sipua.Response) {
		switch {
		case r.OK():
		case k.phase == placing:
			k.refused(r)
		case k.phase == established && k.resultDue: // the group's call has reached us first
			k.resultDue = false
			k.c.failed("the request for priority", r)
			k.affair.apply(emergency.Failure)
			k.affair.show("")
		}
	})
}

// referLeave leaves a call but keeps the session (TS 24.379 6.2.5.2). Before the
// Connect the call has no identity, and the session's own stands for it.
func (s *session) referLeave(identity string, m sipua.Message) {
	free, answered, settled := s.busy.add(), s.c.goodbyes.add(), func() {}
	if identity == "" {
		settled = s.vague.add()
	}
	target := cmp.Or(identity, s.dialog.RemoteTarget())
	s.sendRefer(m.With("Refer-To", "<"+target+";method=BYE>"), func(r *sipua.Response) {
		// The server may keep us in the call, or get the leaving later and take it for another's.
		if !s.closed && (r.Err != nil || r.Status == 408 || r.Status/100 == 5) {
			s.hangUp(noMessage)
			s.end(Outcome{Reason: NetworkFailed, Text: "the server has not confirmed that you left the call: " + describe(r)})
		}
		s.disconnected = time.Now()
		free()
		settled()
		answered()
	})
}

// sendRefer sends a REFER after those before it have been answered. They may
// take different transports, and a leaving must not overtake its call.
func (s *session) sendRefer(m sipua.Message, done func(*sipua.Response)) {
	c := s.c
	m = c.withContact(m).With("Refer-Sub", "false").With("Supported", "norefersub").With("Target-Dialog", s.dialog.TargetDialog())
	s.refers.then(func() {
		answered := s.refers.add()
		c.send(c.request("REFER", s.dialog.RemoteTarget(), m), func(r *sipua.Response) {
			done(r)
			answered()
		})
	})
}

// bringsCall tells a re-INVITE for a new call from one about the present call,
// or about the one that we are leaving.
func (s *session) bringsCall(in *sipua.Incoming, info mcpttinfo.Info) bool {
	if !s.standing || in.Method != "INVITE" || info.CallingUserID == "" || s.c.isUs(info.CallingUserID) {
		return false
	}
	if s.call != nil && s.call.phase == established {
		return false
	}
	return in.Get("Answer-Mode")+in.Get("Priv-Answer-Mode") != "" || s.call == nil && s.busy.count == 0 && info.SessionType != ""
}

// receiveCallControl is TS 24.380 9.2.2.
func (s *session) receiveCallControl(m floor.Message) {
	k := s.call
	acknowledge := func(reason floor.Reason) {
		s.sendControl(floor.Message{Kind: floor.Acknowledgement, Reason: reason})
	}
	past := m.SessionIdentity != "" && m.SessionIdentity == s.left && (k == nil || k.identity != s.left && k.group == nil)
	ours := k != nil && (k.phase == placing || k.phase == established)
	switch {
	case m.Kind == floor.Disconnect:
		if m.AckRequired {
			acknowledge(floor.Accepted)
		}
		another := k != nil && k.identity != "" && m.SessionIdentity != "" && m.SessionIdentity != k.identity
		if k != nil && k.phase != preparing && !past && !another {
			k.receiveDisconnect(m)
		}
		if s.call == nil || s.call.phase == preparing {
			s.left, s.disconnected = cmp.Or(m.SessionIdentity, s.left), time.Now()
		}
	case m.Kind != floor.Connect:
	case ours && k.concerns(m) && (!past || k.phase == established || s.c.isUs(m.Inviting)):
		acknowledge(floor.Accepted)
		k.receiveConnect(m)
	case s.vague.count > 0, s.busy.count > 0 && s.left == "", s.justLeft() && (past || ours && s.c.isUs(m.Inviting)):
		// It may be for the call that we are leaving, or have been overtaken by its
		// Disconnect. If not, it will be repeated.
	case s.c.isUs(m.Inviting):
		acknowledge(floor.NotAccepted)
	default:
		s.connectIncoming(m, acknowledge)
	}
}

// justLeft reports whether a Connect may yet come for the call before.
func (s *session) justLeft() bool { return s.busy.count > 0 || time.Since(s.disconnected) < straggling }

// concerns reports whether a Connect is for this call.
func (k *call) concerns(m floor.Message) bool {
	switch {
	case k.identity != "" && (!k.unsure || m.SessionIdentity == k.identity):
		return m.SessionIdentity == k.identity
	case m.Group != "":
		return k.group != nil && k.c.sameUser(m.Group, k.group.id)
	case k.outgoing:
		return m.Inviting == "" || k.c.isUs(m.Inviting)
	}
	return k.group != nil || !k.c.isUs(m.Inviting)
}

// identify takes the call's identity from a Connect. Just after another call it
// may be that one's, arriving late; of two that differ, neither can be trusted.
func (k *call) identify(identity string) {
	switch k.identity {
	case "":
		k.identity, k.unsure = identity, k.group == nil && k.session.justLeft()
	case identity:
	default:
		k.identity = ""
	}
}

func (k *call) receiveConnect(m floor.Message) {
	k.identify(m.SessionIdentity)
	if k.phase == established {
		k.watchParticipants()
	}
	if k.phase != placing || k.connected {
		return
	}
	k.connected = true
	k.Floor = k.Floor && hasFloor(m)
	if m.Warning != "" {
		k.c.notice("warning %s", m.Warning)
	}
	k.learnHolder(m.Invited)
	k.takeWinnersKey(m.MIKEY, m.Invited, func() {
		k.learnWinner(m.Invited)
		if k.key == nil && k.Type == FirstToAnswer && k.c.encrypts() {
			k.timer.Stop()
			k.timer = k.c.loop.After(keyPatience, func() { k.session.turns.then(k.completeRefer) })
			return
		}
		k.completeRefer()
	}, nil)
}

func hasFloor(connect floor.Message) bool { return connect.FloorLine != 0 || connect.SpeechLine == 0 }

func (k *call) completeRefer() {
	if k.phase == placing && k.connect() {
		k.establish()
	}
}

func (k *call) receiveDisconnect(m floor.Message) {
	if k.request != nil {
		k.request.Respond(487, noMessage) // unless it has been answered
	}
	k.identity = cmp.Or(k.identity, m.SessionIdentity)
	k.end(disconnected(m, k.phase == established))
}

// connectIncoming takes a call with automatic commencement, which comes without
// any SIP (TS 24.379 11.1.1.2.2.2).
func (s *session) connectIncoming(m floor.Message, acknowledge func(floor.Reason)) {
	kind := CallType(cmp.Or(m.SessionType.String(), string(Private)))
	k, err := s.c.newIncoming(kind, cmp.Or(m.Inviting, "sip:anonymous@anonymous.invalid"), m.Group)
	if k == nil {
		acknowledge(floor.Busy)
		return
	}
	k.Floor, k.identity, k.verdict = hasFloor(m), m.SessionIdentity, acknowledge
	// Nothing says whether the caller forced the answer, so the settings must.
	k.decision = commence.Decision{Auto: true, Forced: !commence.Decide("Auto", "", s.c.user).Auto}
	if err != nil {
		k.refuse(unacceptable, Refused, err.Error())
		return
	}
	k.arrive(s, m.MIKEY)
}
