package client

import (
	"fmt"
	"sync"
	"time"

	"github.com/mcptt/mcptt/internal/wire/text"
)

// Events returns a new subscription to the events from now on. None is ever
// dropped, and a slow reader holds nothing up. Read the channel until it is
// closed, which Close brings about.
func (c *Client) Events() <-chan Event { return c.events.subscribe() }

// EventTypes returns one zero value of each kind of event.
func EventTypes() []Event {
	return []Event{
		StepDone{}, Ready{}, Registration{}, Settings{}, Notice{}, Error{}, State{}, SessionEstablished{}, SessionEnded{},
		CallOutgoing{}, CallIncoming{}, CallProgress{}, CallEstablished{}, CallUpdated{}, CallEnded{}, KeyEstablished{},
		FloorRequested{}, FloorGranted{}, FloorDenied{}, FloorQueued{}, FloorReleased{}, FloorTaken{}, FloorIdle{}, FloorRevoked{},
		TalkStarted{}, TalkStopped{}, SpeechHeard{}, SpeechEnded{},
		Affiliation{}, GroupSelected{}, GroupKey{}, GroupParticipants{}, GroupPriority{}, Alert{}, CallSelected{},
		ServiceRequest{}, ServiceResult{}, AliasChanged{}, CallHeld{}, GroupUnanswered{}, Devices{}, Area{}, LocationConfigured{}, LocationReported{},
	}
}

func now() Stamp { return Stamp{Time: time.Now()} }

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }

func (c *Client) emit(e Event) { c.events.publish(e) }

func (c *Client) notice(format string, args ...any) {
	c.emit(Notice{Stamp: now(), Text: text.Printable(fmt.Sprintf(format, args...))})
}

func (c *Client) fail(format string, args ...any) {
	c.emit(Error{Stamp: now(), Text: text.Printable(fmt.Sprintf(format, args...))})
}

// subscribers hands events to their readers, each through a queue of its own.
type subscribers struct {
	mu     sync.Mutex
	all    []*subscriber
	closed bool
}

type subscriber struct {
	queue []Event
	wake  chan struct{}
}

func (s *subscribers) subscribe() <-chan Event {
	s.mu.Lock()
	defer s.mu.Unlock()
	out := make(chan Event)
	if s.closed {
		close(out)
		return out
	}
	sub := &subscriber{wake: make(chan struct{}, 1)}
	s.all = append(s.all, sub)
	go func() {
		defer close(out)
		for range sub.wake {
			s.mu.Lock()
			batch := sub.queue
			sub.queue = nil
			s.mu.Unlock()
			for _, e := range batch {
				out <- e
			}
		}
	}()
	return out
}

func (s *subscribers) publish(e Event) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, sub := range s.all {
		sub.queue = append(sub.queue, e)
		select {
		case sub.wake <- struct{}{}:
		default:
		}
	}
}

func (s *subscribers) close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, sub := range s.all {
		close(sub.wake)
	}
	s.all, s.closed = nil, true
}
