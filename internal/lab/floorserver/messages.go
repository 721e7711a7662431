package floorserver

import (
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/lab/priority"
	"github.com/mcptt/mcptt/internal/wire/floor"
)

// longestDuration is the most that a Floor Granted can say (TS 24.380 8.2.3.3).
const longestDuration = 65535 * time.Second

func (s *Server) send(p *Participant, m floor.Message) {
	switch {
	case s.Level == priority.Emergency:
		m.Indicator = floor.EmergencyCall
	case s.Level == priority.ImminentPeril:
		m.Indicator = floor.ImminentPerilCall
	case !s.config.Broadcast:
		m.Indicator = floor.NormalCall
	}
	if s.config.Broadcast {
		m.Indicator |= floor.BroadcastCall
	}
	if s.config.Temporary {
		m.Indicator |= floor.TemporaryGroupCall
	}
	if p.Queueing {
		m.Indicator |= floor.QueueingSupported
	}
	p.Send(m)
}

func (s *Server) deny(p *Participant, cause floor.Cause) {
	s.send(p, floor.Message{Kind: floor.Deny, Cause: cause})
}

// repeatToHolder tells the holder where it stands: revoked, or granted for the
// time that is left.
func (s *Server) repeatToHolder(now time.Time) {
	if s.revoke != 0 {
		s.send(s.holder, floor.Message{Kind: floor.Revoke, Cause: s.revoke})
		return
	}
	left := s.config.T2
	if s.config.Ambient {
		left = longestDuration
	} else if !s.t2.IsZero() {
		left = s.t2.Sub(now)
	}
	s.send(s.holder, floor.Message{
		Kind:       floor.Granted,
		Duration:   (left + time.Second - 1).Truncate(time.Second),
		Priority:   s.holder.priority,
		TalkerSSRC: s.holder.SSRC,
	})
}

// announce sends Floor Taken or Floor Idle to all but the holder.
func (s *Server) announce() {
	s.sequence++
	for _, p := range s.participants {
		if p != s.holder {
			s.send(p, s.state(p))
		}
	}
}

func (s *Server) sendState(p *Participant) {
	s.sequence++
	s.send(p, s.state(p))
}

func (s *Server) state(to *Participant) floor.Message {
	if s.holder == nil {
		return floor.Message{Kind: floor.Idle, Sequence: s.sequence}
	}
	return floor.Message{
		Kind: floor.Taken, Sequence: s.sequence,
		GrantedParty: s.holder.ID, TalkerSSRC: s.holder.SSRC, MayNotRequest: to.ReceiveOnly, FunctionalAlias: s.holder.Alias(),
	}
}

// sendPositions tells those in the queue whose place has changed.
func (s *Server) sendPositions() {
	for i, p := range s.queue {
		if p.Queueing && int(p.position) != i+1 {
			s.sendPosition(p)
		}
	}
}

func (s *Server) sendPosition(p *Participant) {
	m := floor.Message{Kind: floor.QueuePositionInfo, Position: floor.NotQueued}
	if i := slices.Index(s.queue, p); i >= 0 {
		m.Position, m.Priority = uint8(min(i+1, floor.NotQueued-1)), p.priority
	}
	p.position = m.Position
	s.send(p, m)
}
