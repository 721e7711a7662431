// Package pidf reads and writes application/pidf+xml (RFC 3863) as MCPTT uses
// it: for affiliation (TS 24.379 9.3.1) and for functional aliases (9A.3.1).
//
// A client publishes the Part of a [Presence] that holds all that it wants. It
// reads a NOTIFY with [From], and finds itself there with [Presence.Client].
package pidf

import (
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/wire/body"
)

// Presence is a document. It is about groups or about aliases, rarely both.
type Presence struct {
	User     string   // the MCPTT ID
	Clients  []Client // one in a PUBLISH; all the user's in a NOTIFY
	PID      string   // names a PUBLISH of groups; the NOTIFY should echo it
	AliasPID string   // the same for aliases
}

// Client is a tuple.
type Client struct {
	ID       string // the MCPTT client ID
	Groups   []Entry
	Aliases  []Entry
	TakeOver bool // in a PUBLISH: take the aliases from those who hold them
}

// Entry is a group or an alias. Only a NOTIFY has a status and an expiry.
type Entry struct {
	URI     string
	Status  Status
	Expires time.Time
}

// Status is the state of an Entry. Parse keeps unknown ones, in lower case.
type Status string

// The states of a group.
const (
	Affiliating   Status = "affiliating"
	Affiliated    Status = "affiliated"
	Deaffiliating Status = "deaffiliating"
)

// The states of an alias.
const (
	Activating       Status = "activating"
	Activated        Status = "activated"
	Deactivating     Status = "deactivating"
	TakeOverPossible Status = "take-over-possible"
)

// Client returns the tuple of a client, or an empty one if it has none. Some
// servers write one tuple for the whole user; that counts for every client.
func (p Presence) Client(id string) Client {
	for _, c := range p.Clients {
		if strings.EqualFold(c.ID, id) {
			return c
		}
	}
	if len(p.Clients) == 1 && !strings.HasPrefix(strings.ToLower(p.Clients[0].ID), "urn:") {
		return p.Clients[0]
	}
	return Client{ID: id}
}

// Part returns the document as a body.
func (p Presence) Part() body.Part { return body.Part{Type: body.PIDF, Data: p.Marshal()} }

// From reads the document among a message's bodies, if there is one.
func From(parts body.Parts) (p Presence, found bool, err error) {
	return body.Extract(parts, body.PIDF, Parse)
}
