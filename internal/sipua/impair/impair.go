// Package impair makes a link for datagrams as bad as a test wants it.
//
// The fate of each datagram follows from the seed and from how many went
// before it, so a run can be repeated.
package impair

import (
	"errors"
	"math/rand/v2"
	"slices"
	"sort"
	"sync"
	"time"
)

const (
	// overtaking is how much longer a reordered datagram takes: more than the
	// gap between two packets of speech.
	overtaking = 50 * time.Millisecond
	// resending is what a loss costs on a connection: Linux's shortest
	// retransmission timeout.
	resending = 200 * time.Millisecond
	maxHeld   = 1 << 14 // further datagrams are lost, as at a full router
	maxDelay  = time.Minute
)

// Settings describe a link. The zero value is a perfect one.
type Settings struct {
	Seed                     uint64
	Loss, Duplicate, Reorder float64       // chances, from 0 to 1
	Delay, Jitter            time.Duration // a datagram takes Delay and up to Jitter more
	Silent                   bool          // nothing gets through
}

// Check reports a setting that is out of range.
func (s Settings) Check() error {
	for _, chance := range []float64{s.Loss, s.Duplicate, s.Reorder} {
		if !(chance >= 0 && chance <= 1) {
			return errors.New("loss, duplication and reordering must be from 0 to 100 %")
		}
	}
	if min(s.Delay, s.Jitter) < 0 || max(s.Delay, s.Jitter) > maxDelay {
		return errors.New("delay and jitter must be from 0 to a minute")
	}
	return nil
}

// Link carries datagrams. It is safe for concurrent use, and a nil Link is perfect.
type Link struct {
	mu       sync.Mutex
	settings Settings
	dice     *rand.Rand
	held     []datagram // by due
	timer    *time.Timer
	draining bool
	streamed time.Time // when the latest message of a connection is due
}

type datagram struct {
	due     time.Time
	data    []byte
	deliver func([]byte)
}

// New returns a link with the given settings.
func New(s Settings) *Link {
	l := &Link{}
	l.Set(s)
	return l
}

// Set changes the settings, and starts again from their seed.
func (l *Link) Set(s Settings) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.settings, l.dice = s, rand.New(rand.NewPCG(s.Seed, 0))
}

// Close drops what is under way, and all that follows.
func (l *Link) Close() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.settings.Silent, l.held = true, nil
}

// Carry calls deliver never, once or twice: at once with data, or later with a
// copy, from another goroutine.
func (l *Link) Carry(data []byte, deliver func([]byte)) {
	for range l.admit(data, deliver, false) {
		deliver(data)
	}
}

// CarryInOrder is Carry for the messages of a connection. Unless the link is
// silent, each arrives once and in turn; one that is lost or overtaken holds up
// those behind it.
func (l *Link) CarryInOrder(data []byte, deliver func([]byte)) {
	if l.admit(data, deliver, true) > 0 {
		deliver(data)
	}
}

// admit decides a datagram's fate, and returns how often to deliver it now.
func (l *Link) admit(data []byte, deliver func([]byte), inOrder bool) int {
	if l == nil {
		return 1
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	s, copies := l.settings, 1
	// All four are drawn, so that one setting does not shift the others' outcomes.
	loss, duplicate, reorder, jitter := l.dice.Float64(), l.dice.Float64(), l.dice.Float64(), l.dice.Float64()
	if s.Silent || loss < s.Loss && !inOrder {
		return 0
	}
	if duplicate < s.Duplicate && !inOrder {
		copies++
	}
	delay := s.Delay + time.Duration(jitter*float64(s.Jitter))
	if reorder < s.Reorder {
		delay += overtaking
	}
	if loss < s.Loss {
		delay += resending
	}
	if behind := inOrder && (l.draining || len(l.held) > 0); delay <= 0 && !behind {
		return copies
	}
	d := datagram{time.Now().Add(delay), slices.Clone(data), deliver}
	if inOrder {
		if d.due.Before(l.streamed) {
			d.due = l.streamed
		}
		l.streamed = d.due
	}
	for ; copies > 0 && len(l.held) < maxHeld; copies-- {
		l.held = slices.Insert(l.held, sort.Search(len(l.held), func(i int) bool { return l.held[i].due.After(d.due) }), d)
	}
	l.schedule()
	return 0
}

func (l *Link) schedule() {
	switch {
	case l.draining || len(l.held) == 0:
	case l.timer == nil:
		l.timer = time.AfterFunc(time.Until(l.held[0].due), l.drain)
	default:
		l.timer.Reset(time.Until(l.held[0].due))
	}
}

// drain delivers what is due. Only one goroutine does so, which keeps the order.
func (l *Link) drain() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.draining {
		return
	}
	l.draining = true
	for len(l.held) > 0 && !l.held[0].due.After(time.Now()) {
		d := l.held[0]
		l.held = l.held[1:]
		l.mu.Unlock()
		d.deliver(slices.Clone(d.data))
		l.mu.Lock()
	}
	l.draining = false
	l.schedule()
}
