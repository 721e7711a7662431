package soak

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/script"
)

// recent is how many of a phone's events a failure shows.
const recent = 40

// phone is a client, and what its events have said. That is all that its user knows.
type phone struct {
	*client.Client
	name    string
	changed chan<- struct{} // nudged after each event
	done    chan struct{}   // closed after the last

	mu      sync.Mutex
	calls   map[client.CallID]*call
	last    client.CallEnded
	waiting map[string]string // by machine and scope, the states that wait for the server
	session bool
	log     [recent]client.Event
	events  int
	wrongs  []string
}

type call struct {
	client.CallInfo
	rings, up bool
	peer      string
	floor     string // the last floor event's name
	talking   bool
	heard     bool
	answered  bool // a request for the floor has had its outcome
}

func watch(name string, c *client.Client, changed chan<- struct{}) *phone {
	p := &phone{Client: c, name: name, changed: changed, done: make(chan struct{}), calls: map[client.CallID]*call{}, waiting: map[string]string{}}
	events := c.Events()
	go func() {
		defer close(p.done)
		for e := range events {
			p.note(e)
			select {
			case p.changed <- struct{}{}:
			default:
			}
		}
	}()
	return p
}

func (p *phone) note(e client.Event) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.log[p.events%recent] = e
	p.events++
	switch e := e.(type) {
	case client.CallOutgoing:
		p.calls[e.Call] = &call{CallInfo: e.CallInfo}
	case client.CallIncoming:
		p.calls[e.Call] = &call{CallInfo: e.CallInfo, rings: e.Commencement == "manual"}
	case client.CallEstablished:
		k := p.call(e, e.Call)
		k.CallInfo, k.rings, k.up, k.peer = e.CallInfo, false, true, e.Peer
	case client.CallEnded:
		if e.Reason == "" || e.Text == "" || p.calls[e.Call] != nil && p.calls[e.Call].talking {
			p.wrongs = append(p.wrongs, fmt.Sprintf("a call ended without a cause, or still talking: %+v", e))
		}
		p.last = e
		delete(p.calls, e.Call)
	case client.SessionEstablished:
		p.session = true
	case client.SessionEnded:
		p.session = false
	case client.State:
		p.noteState(e)
	case client.Affiliation:
		p.await("affiliation to "+e.Group, e.Status, strings.HasSuffix(e.Status, "ing"))
	case client.Registration:
		p.await("registration", e.Text, !e.Registered)
	case client.SpeechHeard:
		if k := p.calls[e.Call]; k != nil {
			k.heard = true
		}
	default:
		p.noteFloor(e)
	}
}

func (p *phone) noteState(e client.State) {
	// A first-to-answer call's states move from the list of its targets to the winner.
	for key := range p.waiting {
		if scope, ok := strings.CutPrefix(key, e.Machine+" "); ok && strings.Contains(scope, ",") && slices.Contains(strings.Split(scope, ","), e.Scope) {
			delete(p.waiting, key)
		}
	}
	pending := strings.HasSuffix(e.To, "-pending") || strings.HasSuffix(e.To, "-requested")
	p.await(e.Machine+" "+e.Scope, e.To, pending && e.Machine != "PCCB-R") // a call-back waits for the user
}

func (p *phone) await(what, state string, pending bool) {
	if delete(p.waiting, what); pending {
		p.waiting[what] = state
	}
}

func (p *phone) noteFloor(e client.Event) {
	var id client.CallID
	switch e := e.(type) {
	case client.TalkStarted:
		k := p.call(e, e.Call)
		k.talking, k.answered = true, true
	case client.TalkStopped:
		p.call(e, e.Call).talking = false
	case client.FloorRequested:
		id = e.Call
	case client.FloorGranted:
		id = e.Call
	case client.FloorDenied:
		id = e.Call
	case client.FloorQueued:
		id = e.Call
	case client.FloorReleased:
		id = e.Call
	case client.FloorRevoked:
		id = e.Call
	case client.FloorTaken:
		id = e.Call
	case client.FloorIdle:
		id = e.Call
	}
	if id != 0 {
		k := p.call(e, id)
		k.floor = e.Name()
		k.answered = k.answered || k.floor == "floor.denied" || k.floor == "floor.released"
	}
}

// call returns the call that an event is about, which must be under way.
func (p *phone) call(e client.Event, id client.CallID) *call {
	if p.calls[id] == nil {
		p.wrongs = append(p.wrongs, fmt.Sprintf("%s for call %d, which is not under way", e.Name(), id))
		return &call{}
	}
	return p.calls[id]
}

// view is a copy of what a phone knows.
type view struct {
	calls   []call
	last    client.CallEnded
	waiting map[string]string
	session bool
	wrongs  []string
}

func (p *phone) view() view {
	p.mu.Lock()
	defer p.mu.Unlock()
	v := view{last: p.last, waiting: maps.Clone(p.waiting), session: p.session, wrongs: slices.Clone(p.wrongs)}
	for _, k := range p.calls {
		v.calls = append(v.calls, *k)
	}
	return v
}

func history(phones []*phone) string {
	var lines []string
	for _, p := range phones {
		p.mu.Lock()
		for i := max(0, p.events-recent); i < p.events; i++ {
			e := p.log[i%recent]
			lines = append(lines, script.Record{Time: e.When(), User: p.name, Event: e}.String())
		}
		p.mu.Unlock()
	}
	slices.SortStableFunc(lines, func(a, b string) int { return strings.Compare(strings.Fields(a)[0], strings.Fields(b)[0]) })
	return strings.Join(lines, "\n")
}
