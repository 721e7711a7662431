package relay

import (
	"math/rand/v2"
	"sync"
	"time"

	"github.com/mcptt/mcptt/internal/lab/floorserver"
	"github.com/mcptt/mcptt/internal/lab/priority"
)

// Bridge is the media of one call.
type Bridge struct {
	config     floorserver.Config
	onInactive func()
	lastSSRC   uint32 // given to a member; only Add uses it

	mu       sync.Mutex
	members  []*Member           // those who have joined
	floor    *floorserver.Server // nil before Start, and in a call without floor control
	twoParty bool
	level    priority.Level
	timer    *time.Timer
	armed    time.Time // when the timer fires; zero if it is stopped
}

// NewBridge returns a bridge with no members. It calls onInactive, which must not
// block, when the floor has been idle for T4, or a broadcast is over.
func NewBridge(config floorserver.Config, onInactive func()) *Bridge {
	return &Bridge{config: config, onInactive: onInactive, lastSSRC: rand.Uint32() >> 1}
}

// Opening says how a call starts.
type Opening struct {
	FloorControl bool
	TwoParty     bool // RTCP passes, and the talkers choose their own SSRCs
	// Requester is the member whose call set-up was also a floor request, if any.
	Requester *Member
}

// Start joins the first members, so that speech and floor control flow.
func (b *Bridge) Start(opening Opening, members ...*Member) {
	b.update(func(now time.Time) {
		b.twoParty = opening.TwoParty
		for _, m := range members {
			m.admit()
		}
		if opening.FloorControl {
			b.startFloor(now, opening)
		}
		for _, m := range members {
			m.replay(now)
		}
	})
}

func (b *Bridge) startFloor(now time.Time, opening Opening) {
	b.floor = floorserver.New(b.config, now)
	b.floor.Level = b.level
	var others []*floorserver.Participant
	for _, m := range b.members {
		if m != opening.Requester {
			others = append(others, &m.participant)
		}
	}
	if opening.Requester == nil {
		b.floor.Join(others...)
	} else {
		b.floor.JoinRequesting(now, &opening.Requester.participant, others...)
	}
}

// SetLevel says whether the call is an emergency or imminent peril call.
func (b *Bridge) SetLevel(level priority.Level) {
	b.update(func(time.Time) {
		if b.level = level; b.floor != nil {
			b.floor.Level = level
		}
	})
}

// Stop ends speech and floor control for all at once, without a word to anyone.
// The ports stay open.
func (b *Bridge) Stop() {
	b.update(func(time.Time) {
		for _, m := range b.members {
			m.joined = false
		}
		b.members, b.floor = nil, nil
		if b.timer != nil {
			b.timer.Stop()
		}
	})
}

// update makes a change under the lock, then sees that the timer fires in time.
// A deadline that moves later, as T1 does with each packet, leaves the timer be.
func (b *Bridge) update(change func(now time.Time)) {
	b.mu.Lock()
	defer b.mu.Unlock()
	now := time.Now()
	change(now)
	if b.floor == nil {
		return
	}
	due := b.floor.Deadline()
	if due.IsZero() || !b.armed.IsZero() && !due.Before(b.armed) {
		return
	}
	b.armed = due
	if b.timer == nil {
		b.timer = time.AfterFunc(due.Sub(now), b.expire)
	} else {
		b.timer.Reset(due.Sub(now))
	}
}

func (b *Bridge) expire() {
	b.update(func(now time.Time) {
		b.armed = time.Time{}
		if b.floor != nil && b.floor.Advance(now) {
			b.onInactive()
		}
	})
}
