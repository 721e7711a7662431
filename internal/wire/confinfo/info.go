// Package confinfo reads and writes application/conference-info+xml (RFC 4575,
// TS 24.379 10.1.3), which tells who is in a group call.
//
// A server sends the Part of an [Info]. A client reads each NOTIFY with [From]
// and gives it to the subscription's [Roster].
package confinfo

import "github.com/mcptt/mcptt/internal/wire/body"

// Info is one notification.
type Info struct {
	Group   string // the MCPTT group ID
	Version uint32 // rises by one with each notification of a subscription
	State   State  // Deleted: the call is over
	// AllUsers is for a Partial document whose Users are nevertheless complete.
	AllUsers bool
	Users    []User
}

// User is a participant. A user may be in the call with several clients.
type User struct {
	ID          string // the MCPTT ID
	DisplayName string
	State       State
	Endpoints   []Endpoint
}

// Endpoint is one client of a user.
type Endpoint struct {
	URI    string
	State  State
	Status Status
	Alias  string // the functional alias in use, if any
}

// State says how an element changes what is known (RFC 4575 4.4).
type State int

// The states. All that is inside a Full element must be Full.
const (
	Full    State = iota // replaces it
	Partial              // changes only what it mentions
	Deleted              // removes it
)

// Status is an endpoint's status (RFC 4575 5.7.3), in lower case.
type Status string

// The statuses that MCPTT servers commonly send. Parse keeps the others too.
const (
	Connected    Status = "connected"
	Alerting     Status = "alerting"
	Disconnected Status = "disconnected"
)

// Present reports whether the user is in the call, perhaps muted or on hold. A
// user listed without any status is.
func (u User) Present() bool {
	for _, e := range u.Endpoints {
		switch e.Status {
		case Connected, "on-hold", "muted-via-focus", "":
			return true
		}
	}
	return len(u.Endpoints) == 0
}

// Part returns the document as a body.
func (i Info) Part() body.Part { return body.Part{Type: body.ConferenceInfo, Data: i.Marshal()} }

// From reads the document among a message's bodies, if there is one.
func From(parts body.Parts) (i Info, found bool, err error) {
	return body.Extract(parts, body.ConferenceInfo, Parse)
}
