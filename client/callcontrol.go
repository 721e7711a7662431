package client

import (
	"cmp"
	"time"

	"github.com/mcptt/mcptt/client/internal/commence"
	"github.com/mcptt/mcptt/internal/wire/floor"
)

// keyPatience is how long a first-to-answer call waits for the re-INVITE with
// its key, if the Connect has come first.
const keyPatience = time.Second

// straggling is how long a Connect may trail the end of its call. It is shorter than
// the server's T55, so that a new call of the same group gets in at the first repeat.
const straggling = 1500 * time.Millisecond

// receiveCallControl is TS 24.380 9.2.2. A message may be about the call before,
// and an Acknowledgement does not say which it answers.
func (s *session) receiveCallControl(m floor.Message) {
	k := s.call
	past := m.SessionIdentity != "" && m.SessionIdentity == s.left && (k == nil || k.identity != s.left && k.group == nil)
	switch m.Kind {
	case floor.Disconnect:
		s.receiveDisconnect(m, past)
	case floor.Connect:
		s.receiveConnect(m, past)
	default:
	}
}

func (s *session) acknowledge(reason floor.Reason) {
	s.sendControl(floor.Message{Kind: floor.Acknowledgement, Reason: reason})
}

func (s *session) receiveDisconnect(m floor.Message, past bool) {
	if m.AckRequired {
		s.acknowledge(floor.Accepted)
	}
	switch k := s.call; {
	case k == nil, k.phase == preparing, past:
	case k.identity == "" || m.SessionIdentity == "" || m.SessionIdentity == k.identity:
		k.receiveDisconnect(m)
	case k.unsure: // whichever of the two is the server's call, this ends it
		k.identity = ""
		k.leave(disconnected(m, k.phase == established), "")
	}
	if s.call == nil || s.call.phase == preparing {
		s.left, s.disconnected = cmp.Or(m.SessionIdentity, s.left), time.Now()
	}
}

// receiveConnect leaves a doubtful Connect unanswered: if it counts, it will be repeated.
func (s *session) receiveConnect(m floor.Message, past bool) {
	k := s.call
	ours := k != nil && (k.phase == placing || k.phase == established)
	switch {
	case ours && k.unsure && k.identity != "" && k.identity != m.SessionIdentity:
		k.identity = "" // one of the two was for the call before
	case ours && k.concerns(m) && (!past || k.phase == established || s.c.isUs(m.Inviting)):
		s.acknowledge(floor.Accepted)
		k.receiveConnect(m)
	case s.vague.count > 0, s.justLeft() && (past || s.left == "" || ours && s.c.isUs(m.Inviting)):
	case s.c.isUs(m.Inviting):
		s.acknowledge(floor.NotAccepted)
	default:
		s.connectIncoming(m)
	}
}

// justLeft reports whether a Connect may yet come for the call before.
func (s *session) justLeft() bool { return s.busy.count > 0 || time.Since(s.disconnected) < straggling }

// concerns reports whether a Connect is for this call.
func (k *call) concerns(m floor.Message) bool {
	switch {
	case k.identity != "":
		return m.SessionIdentity == k.identity
	case m.Group != "":
		return k.group != nil && k.c.sameUser(m.Group, k.group.id)
	case k.outgoing:
		return m.Inviting == "" || k.c.isUs(m.Inviting)
	}
	return k.group != nil || !k.c.isUs(m.Inviting)
}

func (k *call) receiveConnect(m floor.Message) {
	if k.identity == "" {
		k.identity, k.unsure = m.SessionIdentity, k.group == nil && k.session.justLeft()
	}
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
func (s *session) connectIncoming(m floor.Message) {
	kind := CallType(cmp.Or(m.SessionType.String(), string(Private)))
	k, err := s.c.newIncoming(kind, cmp.Or(m.Inviting, "sip:anonymous@anonymous.invalid"), m.Group)
	if k == nil {
		s.acknowledge(floor.Busy)
		return
	}
	k.Floor, k.identity, k.verdict = hasFloor(m), m.SessionIdentity, s.acknowledge
	// Nothing says whether the caller forced the answer, so the settings must.
	k.decision = commence.Decision{Auto: true, Forced: !commence.Decide("Auto", "", s.c.user).Auto}
	if err != nil {
		k.refuse(unacceptable, Refused, err.Error())
		return
	}
	k.arrive(s, m.MIKEY)
}
