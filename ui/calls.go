package ui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/client"
)

// phase is how far a call has come.
type phase int

const (
	calling   phase = iota // ours, not yet answered
	ringing                // theirs, waits for the user
	answering              // theirs, answered but not yet established
	connected
	ended
)

// listening is our part in an ambient listening call, unless we are the one heard.
const listening = "listening"

// call is what the events have told of one call.
type call struct {
	client.CallInfo
	phase    phase
	began    time.Time
	dialog   string    // its Call-ID, once that has been looked up
	since    time.Time // when the phase began
	peer     string
	targets  []string            // of a call that we made
	incoming client.CallIncoming // of a call that we received
	progress client.CallProgress
	answer   client.CallEstablished
	key      client.KeyEstablished
	outcome  client.Outcome
	lasted   time.Duration // of a call that was connected and has ended

	floor   client.Event // how our request stands: FloorRequested, FloorQueued, FloorGranted or nil
	talker  string       // who else has the floor
	refusal string       // why the floor was last denied or revoked
	pressed bool         // the floor is asked for or held, or the microphone open
	hearing string       // whose speech is playing

	spoke   bool // the microphone has been open
	holding bool // we have put it on hold
	held    bool // the peer has

	users     []string // in a group call
	recording string   // the file
	figures
}

// whom names the other side, or all that are invited while none has answered.
func (c *call) whom() string {
	switch {
	case c.Group != "":
		return c.Group
	case c.peer != "":
		return c.peer
	case len(c.targets) > 0:
		return strings.Join(c.targets, ", ")
	}
	return "an unnamed user"
}

// activity says in a few words what goes on in a call.
func (c *call) activity() string {
	_, granted := c.floor.(client.FloorGranted)
	switch talker := cmp.Or(c.talker, c.hearing); {
	case c.phase != connected:
		return "not connected yet"
	case c.holding || c.held:
		return "on hold"
	case granted:
		return "you are talking"
	case talker != "":
		return brief(talker) + " is talking"
	}
	return "nobody is talking"
}

// refuse notes that the floor was denied or revoked.
func (c *call) refuse(verdict, why string, cause int) {
	c.floor, c.pressed = nil, false
	c.refusal = fmt.Sprintf("FLOOR %s: %s", verdict, why)
	if cause != 0 {
		c.refusal += fmt.Sprintf(" (cause %d)", cause)
	}
}

// setTalker notes who has the floor, "" for nobody. Either way we have it no
// longer, but a request that waits for it still stands.
func (c *call) setTalker(name string) {
	c.talker = name
	if _, had := c.floor.(client.FloorGranted); had {
		c.floor, c.pressed = nil, false
	}
}

// calls is the client's calls.
type calls struct {
	live  []*call   // the selected one is the last that does not ring
	began time.Time // when the latest did
	last  *call     // the one that ended last
}

// find returns the live call with that ID. For any other ID it returns a call
// that belongs to no list, so that a late event changes nothing.
func (cs *calls) find(id client.CallID) *call {
	for _, c := range cs.live {
		if c.Call == id {
			return c
		}
	}
	return &call{}
}

// ofGroup returns a group's live call, or nil.
func (cs *calls) ofGroup(name string) *call {
	for _, c := range cs.live {
		if c.Group == name {
			return c
		}
	}
	return nil
}

// active returns the call that talk, hang-up and emergency keys act on.
func (cs *calls) active() *call {
	for _, c := range slices.Backward(cs.live) {
		if c.phase != ringing {
			return c
		}
	}
	return nil
}

// ringing returns the call that has waited longest for an answer.
func (cs *calls) ringing() *call {
	for _, c := range cs.live {
		if c.phase == ringing {
			return c
		}
	}
	return nil
}

// waiting returns the place in the list just after the calls that ring.
func (cs *calls) waiting() int {
	n := 0
	for n < len(cs.live) && cs.live[n].phase == ringing {
		n++
	}
	return n
}

// inView returns the live call that the call pane shows.
func (cs *calls) inView() *call {
	if c := cs.active(); c != nil {
		return c
	}
	return cs.ringing()
}

// others returns the live calls but one: those that ring, then the rest, each
// by its number.
func (cs *calls) others(c *call) []*call {
	rank := func(c *call) int {
		if c.phase == ringing {
			return 0
		}
		return 1
	}
	others := slices.DeleteFunc(slices.Clone(cs.live), func(other *call) bool { return other == c })
	slices.SortFunc(others, func(a, b *call) int { return cmp.Or(rank(a)-rank(b), cmp.Compare(a.Call, b.Call)) })
	return others
}

// switchable returns the call that has been out of view for longest, if there
// is one that does not ring.
func (cs *calls) switchable() *call {
	for _, c := range cs.live {
		if c.phase != ringing && c != cs.active() {
			return c
		}
	}
	return nil
}

// raise makes a live call the selected one.
func (cs *calls) raise(c *call) {
	if cs.remove(c) {
		cs.live = append(cs.live, c)
	}
}

func (cs *calls) remove(c *call) (wasLive bool) {
	i := slices.Index(cs.live, c)
	if i >= 0 {
		cs.live = slices.Delete(cs.live, i, i+1)
	}
	return i >= 0
}

// emergency returns an emergency call, the one in view for preference.
func (cs *calls) emergency() *call {
	if c := cs.inView(); c != nil && c.Emergency {
		return c
	}
	for _, c := range cs.live {
		if c.Emergency {
			return c
		}
	}
	return nil
}
