package floorserver

import (
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/wire/floor"
)

// request grants, queues or denies a request for the floor.
func (s *Server) request(now time.Time, p *Participant, priority uint8) {
	if s.holder == p {
		s.repeatToHolder(now)
		return
	}
	priority = min(priority, p.MaxPriority)
	queued := slices.Contains(s.queue, p)
	switch {
	case p.ReceiveOnly:
		s.deny(p, floor.DenyReceiveOnly)
	case len(s.participants) < 2:
		s.deny(p, floor.DenyOnlyParticipant)
	case s.holder == nil:
		p.priority = priority
		s.grant(now, p)
	case p.Urgency > s.holder.Urgency:
		if s.revoke == 0 {
			s.startRevoke(now, floor.RevokePreempted)
		}
		s.enqueue(p, priority)
	case !p.Queueing:
		s.deny(p, floor.DenyTaken)
	case !queued && len(s.queue) >= s.config.QueueLimit:
		s.deny(p, floor.DenyQueueFull)
	default:
		s.enqueue(p, priority)
	}
}

// enqueue orders requests by urgency, priority and arrival. A repeated request
// keeps its place among its equals.
func (s *Server) enqueue(p *Participant, priority uint8) {
	if p.priority != priority {
		s.queue = without(s.queue, p)
	}
	p.priority = priority
	if !slices.Contains(s.queue, p) {
		s.queue = append(s.queue, p)
	}
	s.sortQueue()
	p.position = 0
	s.sendPositions()
}

func (s *Server) sortQueue() {
	slices.SortStableFunc(s.queue, func(a, b *Participant) int { return b.rank() - a.rank() })
}

func (p *Participant) rank() int { return int(p.Urgency)<<8 + int(p.priority) }

func (s *Server) grant(now time.Time, p *Participant) {
	s.holder = p
	s.t1, s.t4, s.t7 = now.Add(s.config.T1), time.Time{}, time.Time{}
	if s.config.Ambient {
		s.t1, s.t20 = time.Time{}, now.Add(s.config.T20)
	}
	s.repeatToHolder(now)
	s.announce()
}

func (s *Server) startRevoke(now time.Time, cause floor.Cause) {
	s.revoke = cause
	s.t2, s.t20 = time.Time{}, time.Time{}
	s.t3, s.t8 = now.Add(s.config.T3), now.Add(s.config.T8)
	s.repeatToHolder(now)
}

func (s *Server) release(now time.Time, p *Participant) {
	if s.holder == p {
		s.endTurn(now)
		return
	}
	s.queue = without(s.queue, p)
	s.sendState(p)
	s.sendPositions()
}

// endTurn passes the floor to the head of the queue, or makes it idle.
func (s *Server) endTurn(now time.Time) {
	s.holder.trailUntil = now.Add(s.config.Trail)
	s.holder, s.revoke = nil, 0
	for _, t := range []*time.Time{&s.t1, &s.t2, &s.t3, &s.t8, &s.t20} {
		*t = time.Time{}
	}
	if len(s.participants) < 2 {
		s.queue = nil
	}
	if len(s.queue) > 0 {
		s.sortQueue() // an urgency may have begun or ended meanwhile
		next := s.queue[0]
		s.queue = s.queue[1:]
		s.grant(now, next)
		s.sendPositions()
		s.c20 = 1
		s.t20 = again(now, s.config.T20, s.c20, s.config.C20)
		return
	}
	s.announce()
	s.c7 = 1
	s.t7 = again(now, s.config.T7, s.c7, s.config.C7)
	if s.startT4(now); s.config.Broadcast {
		s.t4 = now.Add(s.config.Trail)
	}
}
