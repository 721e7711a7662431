package fault

import (
	"hash/fnv"
	"sync/atomic"

	"github.com/mcptt/mcptt/internal/sipua/impair"
)

// Traffic is a kind of packet.
type Traffic int

// The kinds. Floor includes the call control of pre-established sessions, and Speech RTCP.
const (
	SIP Traffic = iota
	Floor
	Speech
	kinds
)

// Impairment says what happens to some of the packets between a client and the lab.
type Impairment struct {
	impair.Settings
	Traffic  []Traffic // if empty, all
	Up, Down bool      // to the lab, and from it; neither means both
}

// Links are the ways between the lab and one client, one for each kind of packet
// and direction. They are safe for concurrent use, and at first perfect.
type Links struct {
	up, down [kinds]atomic.Pointer[impair.Link]
	cut      atomic.Pointer[impair.Link] // if set, it stands for all
}

// Get returns a link, which is nil if it is perfect. l may be nil.
func (l *Links) Get(t Traffic, down bool) *impair.Link {
	if l == nil {
		return nil
	}
	if cut := l.cut.Load(); cut != nil {
		return cut
	}
	return l.slot(t, down).Load()
}

func (l *Links) slot(t Traffic, down bool) *atomic.Pointer[impair.Link] {
	if down {
		return &l.down[t]
	}
	return &l.up[t]
}

// Impair changes the links that i names. Each throws its own dice, which follow
// from the seed and the name of the links' user.
func (l *Links) Impair(name string, i Impairment) {
	traffic := i.Traffic
	if len(traffic) == 0 {
		traffic = []Traffic{SIP, Floor, Speech}
	}
	for _, t := range traffic {
		for direction, spared := range []bool{i.Down && !i.Up, i.Up && !i.Down} {
			if spared {
				continue
			}
			settings, hash := i.Settings, fnv.New64a()
			hash.Write(append([]byte(name), byte(t), byte(direction)))
			settings.Seed += hash.Sum64()
			slot := l.slot(t, direction == 1)
			slot.CompareAndSwap(nil, impair.New(settings))
			slot.Load().Set(settings)
		}
	}
}

// Cut lets nothing through until it is called with false. The settings stay.
func (l *Links) Cut(cut bool) {
	if cut {
		l.cut.Store(impair.New(impair.Settings{Silent: true}))
	} else {
		l.cut.Store(nil)
	}
}
