package floorserver

import (
	"time"

	"github.com/mcptt/mcptt/internal/wire/floor"
)

// Deadline returns when Advance is next due, or zero if no timer is running.
func (s *Server) Deadline() time.Time {
	if t := s.nextTimer(); t != nil {
		return *t
	}
	return time.Time{}
}

// Advance fires the timers that are due. It reports whether T4 was among them,
// after which the owner may release the call for inactivity.
func (s *Server) Advance(now time.Time) (inactive bool) {
	for t := s.nextTimer(); t != nil && !t.After(now); t = s.nextTimer() {
		*t = time.Time{}
		switch t {
		case &s.t1, &s.t3:
			s.endTurn(now)
		case &s.t2:
			s.startRevoke(now, floor.RevokeTooLong)
		case &s.t4:
			inactive = true
		case &s.t7:
			s.announce()
			s.c7++
			s.t7 = again(now, s.config.T7, s.c7, s.config.C7)
		case &s.t8:
			s.repeatToHolder(now)
			s.t8 = now.Add(s.config.T8)
		case &s.t20:
			s.repeatToHolder(now)
			if !s.config.Ambient {
				s.c20++
			}
			s.t20 = again(now, s.config.T20, s.c20, s.config.C20)
		}
	}
	return inactive
}

// nextTimer returns the running timer that expires first. Of two that expire
// together, one that ends the turn wins.
func (s *Server) nextTimer() (next *time.Time) {
	for _, t := range [...]*time.Time{&s.t1, &s.t3, &s.t2, &s.t4, &s.t7, &s.t8, &s.t20} {
		if !t.IsZero() && (next == nil || t.Before(*next)) {
			next = t
		}
	}
	return next
}

func (s *Server) startT4(now time.Time) {
	if s.config.T4 > 0 {
		s.t4 = now.Add(s.config.T4)
	}
}

// again returns when to repeat a message that has been sent count times, or zero.
func again(now time.Time, interval time.Duration, count, limit int) time.Time {
	if count >= limit {
		return time.Time{}
	}
	return now.Add(interval)
}
