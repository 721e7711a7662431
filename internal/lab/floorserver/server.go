// Package floorserver is the floor control server of one call (TS 24.380 6.3.4
// and 6.3.5): it decides who of any number of participants may talk.
//
// A [Server] does no I/O, reads no clock and takes no lock. Its owner reports
// what happens with Join, Receive, Media and Leave, and calls Advance at the
// Deadline. Messages come out through each [Participant]'s Send.
package floorserver

import (
	"cmp"
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/lab/priority"
	"github.com/mcptt/mcptt/internal/wire/floor"
)

// Participant is one user in the call. The owner fills in the exported fields,
// and may change them between calls to the Server.
type Participant struct {
	ID          string // the MCPTT ID
	Queueing    bool   // mc_queueing was agreed
	MaxPriority uint8  // the agreed mc_priority
	ReceiveOnly bool
	// Urgency makes this user's requests pre-empt a talker who has less.
	Urgency priority.Level
	Aliases Aliases
	// SSRC is that of the user's speech: the one assigned, until another is seen.
	SSRC uint32
	// Send takes a message for this user. It must not call the Server.
	Send func(floor.Message)

	named      *string   // the alias in the latest Floor Request, if there has been one
	priority   uint8     // of the request that is granted or queued
	position   uint8     // in the queue, as last told
	trailUntil time.Time // speech until then belongs to the turn just ended
	strayT8    time.Time // when to repeat the Revoke for speech without permission
}

// Aliases are the functional aliases under which a participant may talk.
type Aliases struct {
	Held    []string
	Initial string // named when the user entered the call
	Bound   string // stands in when none that is held is named
}

// Alias returns the functional alias that a Floor Taken gives for the participant, or "".
func (p *Participant) Alias() string {
	if named := *cmp.Or(p.named, &p.Aliases.Initial); slices.Contains(p.Aliases.Held, named) {
		return named
	}
	return p.Aliases.Bound
}

// Server arbitrates the floor. It is idle without a holder, pending revoke with
// a revoke cause, and taken otherwise.
type Server struct {
	// Level is that of the call, which every message indicates.
	Level priority.Level

	config       Config
	participants []*Participant
	holder       *Participant
	revoke       floor.Cause
	queue        []*Participant
	sequence     uint16

	// A timer that is not running is zero.
	t1, t2, t3, t4, t7, t8, t20 time.Time
	c7, c20                     int
}

// New returns a server with an idle floor and no participants.
func New(config Config, now time.Time) *Server {
	s := &Server{config: config}
	s.startT4(now)
	return s
}

// Join adds participants, and tells each whether the floor is idle or taken.
func (s *Server) Join(participants ...*Participant) {
	s.participants = append(s.participants, participants...)
	for _, p := range participants {
		s.sendState(p)
	}
}

// JoinRequesting adds a participant whose call set-up was also a floor request,
// along with others. If the floor is free, no one is told that it was idle. If
// not, the request is answered first, as a Floor Taken would end it at the client.
func (s *Server) JoinRequesting(now time.Time, p *Participant, others ...*Participant) {
	s.participants = append(append(s.participants, p), others...)
	if s.request(now, p, p.MaxPriority); s.holder != p {
		for _, joiner := range append([]*Participant{p}, others...) {
			s.sendState(joiner)
		}
	}
}

// Leave removes a participant, with its turn or its place in the queue.
func (s *Server) Leave(now time.Time, p *Participant) {
	s.participants = without(s.participants, p)
	s.queue = without(s.queue, p)
	switch {
	case s.holder == p:
		s.endTurn(now)
	case s.holder != nil && len(s.participants) == 1 && s.revoke == 0:
		s.startRevoke(now, floor.RevokeOnlyParticipant)
	}
	s.sendPositions()
}

// Receive handles a floor control message from a participant.
func (s *Server) Receive(now time.Time, p *Participant, m floor.Message) {
	if m.AckRequired {
		p.Send(m.Ack(0, floor.FromControlling))
	}
	switch m.Kind {
	case floor.Request:
		p.named = new(m.FunctionalAlias)
		s.request(now, p, m.Priority)
	case floor.Release:
		s.release(now, p)
	case floor.QueuePositionRequest:
		s.sendPosition(p)
	}
}

// Media notes a speech packet from a participant, and reports whether to relay it.
func (s *Server) Media(now time.Time, p *Participant, ssrc uint32) bool {
	p.SSRC = ssrc
	switch {
	case s.holder == p && s.config.Ambient:
		s.t20 = time.Time{}
		return true
	case s.holder == p:
		s.t1, s.t20 = now.Add(s.config.T1), time.Time{}
		if s.t2.IsZero() && s.revoke == 0 {
			s.t2 = now.Add(s.config.T2)
		}
		return true
	case now.Before(p.trailUntil):
		return true
	case !now.Before(p.strayT8):
		p.strayT8 = now.Add(s.config.T8)
		s.send(p, floor.Message{Kind: floor.Revoke, Cause: floor.RevokeNoPermission})
	}
	return false
}

func without(participants []*Participant, p *Participant) []*Participant {
	return slices.DeleteFunc(participants, func(q *Participant) bool { return q == p })
}
