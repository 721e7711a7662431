// Package history turns a client's events into a record of each call. Give a
// [Tracker] every event, and [Append] what it returns to the list.
package history

import (
	"slices"
	"time"

	"github.com/mcptt/mcptt/client"
)

// Limits of the list, and of one record in it.
const (
	maxCalls = 500
	maxPeers = 16
)

// Call is a call that has ended. Its JSON is the format of the history file.
type Call struct {
	Time          time.Time       `json:"time"` // of its beginning
	User          string          `json:"user"` // the MCPTT ID of whose call it was
	Outgoing      bool            `json:"outgoing"`
	Type          client.CallType `json:"type,omitempty"`  // none if it was refused unasked
	Peers         []string        `json:"peers,omitempty"` // who answered, or else the targets; or the caller
	Group         string          `json:"group,omitempty"`
	Emergency     bool            `json:"emergency,omitempty"` // at any time
	ImminentPeril bool            `json:"imminent_peril,omitempty"`
	Connected     bool            `json:"connected"`
	Encrypted     bool            `json:"encrypted"`
	client.Outcome
	SetupMS    float64 `json:"setup_ms,omitempty"`
	AccessMS   float64 `json:"access_ms,omitempty"` // the longest
	DurationMS int     `json:"duration_ms,omitempty"`
	Sent       int     `json:"sent,omitempty"`
	Received   int     `json:"received,omitempty"`
	Lost       int     `json:"lost,omitempty"`
	JitterMS   float64 `json:"jitter_ms,omitempty"`
}

// Missed reports whether a call came in, and the user neither took, declined nor forwarded it.
func (c Call) Missed() bool {
	return !c.Outgoing && !c.Connected && c.Reason != client.Declined && c.Reason != client.Forwarded
}

// Append adds a call to the list, and drops the oldest beyond 500.
func Append(list []Call, c Call) []Call {
	return append(list[max(0, len(list)+1-maxCalls):], c)
}

// Of returns one user's calls, the latest first.
func Of(user string, list []Call) []Call {
	own := slices.DeleteFunc(slices.Clone(list), func(c Call) bool { return c.User != user })
	slices.Reverse(own)
	return own
}

// Tracker follows the calls of one client.
type Tracker struct {
	user string
	live map[client.CallID]*Call
}

// NewTracker returns a tracker for the user with that MCPTT ID.
func NewTracker(user string) *Tracker { return &Tracker{user, map[client.CallID]*Call{}} }

// See returns the record of the call that an event ends, or nil.
func (t *Tracker) See(e client.Event) *Call {
	switch e := e.(type) {
	case client.CallOutgoing:
		c := t.describe(e, e.CallInfo)
		c.Outgoing, c.Peers = true, e.Targets[:min(len(e.Targets), maxPeers)]
	case client.CallIncoming:
		t.describe(e, e.CallInfo).setPeer(e.From)
	case client.CallEstablished:
		c := t.describe(e, e.CallInfo)
		c.Connected, c.Encrypted, c.SetupMS = true, e.Encrypted, e.SetupMS
		if c.Group == "" {
			c.setPeer(e.Peer)
		}
	case client.CallUpdated:
		t.describe(e, e.CallInfo)
	case client.FloorGranted:
		if c := t.live[e.Call]; c != nil {
			c.AccessMS = max(c.AccessMS, e.AccessMS)
		}
	case client.CallEnded:
		c := t.call(e, e.Call)
		delete(t.live, e.Call)
		if c.Peers == nil {
			c.setPeer(e.Peer)
		}
		c.Outcome, c.DurationMS = e.Outcome, e.DurationMS
		c.Sent, c.Received, c.Lost, c.JitterMS = e.Sent, e.Received, e.Lost, e.JitterMS
		return c
	}
	return nil
}

func (c *Call) setPeer(name string) {
	if name != "" {
		c.Peers = []string{name}
	}
}

func (t *Tracker) call(e client.Event, id client.CallID) *Call {
	if t.live[id] == nil {
		t.live[id] = &Call{Time: e.When(), User: t.user}
	}
	return t.live[id]
}

func (t *Tracker) describe(e client.Event, info client.CallInfo) *Call {
	c := t.call(e, info.Call)
	c.Type, c.Group = info.Type, info.Group
	c.Emergency, c.ImminentPeril = c.Emergency || info.Emergency, c.ImminentPeril || info.ImminentPeril
	return c
}
