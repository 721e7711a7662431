package load

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/mcptt/mcptt/client"
)

// party is the users who call each other. One goroutine at a time drives its
// call, and waits for what its members' events have noted under the lock.
type party struct {
	fleet   *Fleet
	plan    *Plan
	members []*member
	group   client.Group
	turn    int // counts the calls, so that each member gets to place one
	changed chan struct{}

	mu        sync.Mutex
	active    bool
	failure   error
	encrypted bool
	up        time.Time // when the latest member came in
	granted   time.Time
	stopped   bool // the talker has come to the end
}

func newParty(f *Fleet, members []*member) *party {
	p := &party{fleet: f, plan: &f.plan, members: members, changed: make(chan struct{}, 1)}
	for _, m := range members {
		m.party = p
	}
	return p
}

// chooseGroup takes the first member's first group that no other party has.
func (p *party) chooseGroup(taken map[string]bool) error {
	for _, g := range p.members[0].Groups() {
		if !taken[g.Name] {
			p.group, taken[g.Name] = g, true
			return nil
		}
	}
	return errors.New("some users have no group of their own to call; name one in user.groups, such as team{group}, and make --group-size its size")
}

func (p *party) observe(m *member, event client.Event) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch e := event.(type) {
	case client.CallOutgoing:
		m.call = e.Call
	case client.CallIncoming:
		if m.call = e.Call; !p.active { // it comes too late, or from a stranger
			_ = m.Hangup(e.Call) // fails only if the call is over
		}
	case client.CallEstablished:
		m.up, p.up, p.encrypted = true, e.When(), p.encrypted && e.Encrypted
	case client.CallEnded:
		if !m.leaving {
			p.fail(fmt.Errorf("a call ended (%s): %s", e.Reason, e.Text))
		}
		if e.Call == m.call {
			m.call, m.up, m.floorIdle = 0, false, false
		}
	case client.FloorGranted:
		m.floorIdle, p.granted = false, e.When()
	case client.FloorTaken:
		m.floorIdle = false
	case client.FloorIdle:
		m.floorIdle = true
	case client.FloorDenied:
		p.fail(errors.New("the floor was denied: " + e.Text))
	case client.FloorRevoked:
		p.fail(errors.New("the floor was revoked: " + e.Text))
	case client.TalkStopped:
		p.stopped = true
	case client.SpeechHeard:
		if began := m.entering; !began.IsZero() {
			m.entering = time.Time{}
			p.fleet.score.update(func(r *Result) { r.Delays.LateEntry.Add(e.When().Sub(began)) })
		}
	case client.SpeechEnded:
		if m.heard != nil { // a hold-up has split the burst
			e.Packets, e.Lost = e.Packets+m.heard.Packets, e.Lost+m.heard.Lost
		}
		m.heard = &e
	default:
		return
	}
	select {
	case p.changed <- struct{}{}:
	default:
	}
}

func (p *party) fail(err error) { p.failure = cmp.Or(p.failure, err) }

func (p *party) locked(change func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	change()
}

// overdue is the error of a step that took too long.
type overdue string

func (o overdue) Error() string { return string(o) + " within --timeout" }

// await waits until done, which runs under the lock, or until the call has failed.
func (p *party) await(ctx context.Context, limit time.Duration, otherwise overdue, done func() bool) (err error) {
	timer := time.NewTimer(limit)
	defer timer.Stop()
	for {
		var finished bool
		p.locked(func() { finished, err = done(), p.failure })
		if finished || err != nil {
			return err
		}
		select {
		case <-p.changed:
		case <-timer.C:
			return otherwise
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// all makes a condition for await that holds when it does for each member.
func (p *party) all(holds func(*member) bool) func() bool {
	waiting := p.members // so that a large group is not gone through at each event
	return func() bool {
		i := slices.IndexFunc(waiting, func(m *member) bool { return !holds(m) })
		if i >= 0 {
			waiting = waiting[i:]
		}
		return i < 0
	}
}
