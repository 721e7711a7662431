package script

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/mcptt/mcptt/client"
)

// maxUnconsumed is how many events are kept for expect; older ones are dropped.
const maxUnconsumed = 10_000

var (
	errTimeout = errors.New("timed out")
	errClosed  = errors.New("the client has been closed")
)

// journal holds one user's events until expect consumes them, and what they
// say of the user's calls. Its fields are read and written in the functions
// given to await and view.
type journal struct {
	mu      sync.Mutex
	changed chan struct{} // closed and replaced at every event
	closed  chan struct{}

	unconsumed []client.Event
	calls      []*call       // those that have not ended, the newest last
	lastCall   client.CallID // the highest seen
	session    session

	affiliations, aliases claims
	alerted               string               // the group in which the user has an alert
	selected              func() client.CallID // asks the client
}

// claim is what the events have said of one group or functional alias.
type claim struct {
	held     bool
	verdicts int // how often the server has had its say
}

// claims holds them by name.
type claims map[string]claim

func (all claims) judge(name string, held bool) { all[name] = claim{held, all[name].verdicts + 1} }

// call is what the events have said of one call.
type call struct {
	id          client.CallID
	group       string // "" in a private call
	progressed  bool   // the server has said that it rings
	unanswered  bool   // incoming, and no answer line has taken it yet
	ringing     bool   // waits for the user
	established bool
	floor       bool // has floor control
	holding     bool // we were granted the floor, and the server has not yet passed it on
	talking     bool
	bursts      int          // how often talking has begun
	refusal     client.Event // the last denial or revocation of the floor
	ended       *client.CallEnded
}

// session is what the events have said of the pre-established session.
type session struct {
	up      bool
	ends    int
	outcome client.Outcome // of the last end
}

func newJournal() *journal {
	return &journal{changed: make(chan struct{}), closed: make(chan struct{}), affiliations: claims{}, aliases: claims{}}
}

func (j *journal) add(e client.Event) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if len(j.unconsumed) == maxUnconsumed {
		j.unconsumed = j.unconsumed[1:]
	}
	j.unconsumed = append(j.unconsumed, e)
	j.track(e)
	close(j.changed)
	j.changed = make(chan struct{})
}

// close says that no more events will come.
func (j *journal) close() { close(j.closed) }

func (j *journal) track(e client.Event) {
	switch e := e.(type) {
	case client.CallOutgoing:
		j.begin(&call{id: e.Call, group: e.Group})
	case client.CallIncoming:
		j.begin(&call{id: e.Call, group: e.Group, unanswered: true, ringing: e.Commencement == "manual"})
	case client.CallProgress:
		j.call(e.Call).progressed = true
	case client.CallEstablished:
		c := j.call(e.Call)
		c.established, c.ringing, c.floor = true, false, e.Floor
	case client.CallEnded:
		j.call(e.Call).ended = &e
		j.calls = slices.DeleteFunc(j.calls, func(c *call) bool { return c.ended != nil })
	case client.FloorGranted:
		j.call(e.Call).holding = true
	case client.FloorIdle:
		j.call(e.Call).holding = false
	case client.FloorTaken:
		j.call(e.Call).holding = false
	case client.FloorDenied:
		j.call(e.Call).refusal = e
	case client.FloorRevoked:
		j.call(e.Call).refusal = e
	case client.TalkStarted:
		c := j.call(e.Call)
		c.talking = true
		c.bursts++
	case client.TalkStopped:
		j.call(e.Call).talking = false
	case client.Affiliation:
		if on := e.Status == "affiliated"; on || e.Status == "not-affiliated" {
			j.affiliations.judge(e.Group, on)
		}
	case client.AliasChanged:
		if e.Status != "activating" && e.Status != "deactivating" {
			j.aliases.judge(e.Alias, e.Status == "activated")
		}
	case client.State:
		if strings.HasPrefix(e.To, "MEA 1") {
			j.alerted = ""
		} else if e.Machine == "MEA" {
			j.alerted = e.Scope
		}
	case client.SessionEstablished:
		j.session.up = true
	case client.SessionEnded:
		j.session = session{ends: j.session.ends + 1, outcome: e.Outcome}
	}
}

func (j *journal) begin(c *call) {
	j.calls = append(j.calls, c)
	j.lastCall = max(j.lastCall, c.id)
}

// call returns the call with an ID, or a throwaway one if it is not under way.
func (j *journal) call(id client.CallID) *call {
	if c := j.latest(func(c *call) bool { return c.id == id }); c != nil {
		return c
	}
	return &call{}
}

// latest returns the last call that fits, or nil.
func (j *journal) latest(fits func(*call) bool) *call {
	for _, c := range slices.Backward(j.calls) {
		if fits(c) {
			return c
		}
	}
	return nil
}

// current returns the call that the client has selected, or nil if there is
// none, it still rings, or its first event has yet to come.
func (j *journal) current() *call {
	id := j.selected()
	return j.latest(func(c *call) bool { return c.id == id && !c.ringing })
}

// view runs f with the journal locked.
func (j *journal) view(f func()) {
	j.mu.Lock()
	defer j.mu.Unlock()
	f()
}

// await calls done, with the journal locked, now and after every event until
// it returns true. It fails with errTimeout, errClosed or the context's error.
func (j *journal) await(ctx context.Context, limit time.Duration, done func() bool) error {
	timeout := time.NewTimer(limit)
	defer timeout.Stop()
	var failure error
	for {
		j.mu.Lock()
		ok, changed := done(), j.changed
		j.mu.Unlock()
		if ok {
			return nil
		}
		if failure != nil {
			return failure
		}
		select {
		case <-changed:
		case <-timeout.C:
			failure = errTimeout
		case <-j.closed:
			failure = errClosed
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// settle is await for something that need not happen.
func (j *journal) settle(ctx context.Context, limit time.Duration, done func() bool) error {
	if err := j.await(ctx, limit, done); !errors.Is(err, errTimeout) {
		return err
	}
	return nil
}
