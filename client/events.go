package client

import "time"

// Event is something that happened to a client: one of the struct types in
// this package that embed Stamp. Their JSON field names are those that scripts
// match and that "mcptt run --json" prints. All text in an event is safe to
// show on a terminal, and none of it is secret.
//
// Users are named as in commands: "bob" within the client's own domain, the
// whole MCPTT ID elsewhere.
type Event interface {
	// Name is the event's name in scripts, such as "call.established".
	Name() string
	// When is the time at which it happened.
	When() time.Time
}

// Stamp is the time of an event.
type Stamp struct {
	Time time.Time `json:"time"`
}

// When implements Event.
func (s Stamp) When() time.Time { return s.Time }

// Ready says that start-up is complete and calls can be made.
type Ready struct {
	Stamp
	Registered     bool   `json:"registered"`      // false with sip.register = false
	Transport      string `json:"transport"`       // "UDP", "TCP" or "TLS"
	Listen         string `json:"listen"`          // the local SIP address
	Codec          string `json:"codec"`           // the codec offered first
	FloorProtected bool   `json:"floor_protected"` // floor control goes in SRTCP under a CSK
}

// Registration says that the registration was lost, or is back.
type Registration struct {
	Stamp
	Registered bool   `json:"registered"`
	Text       string `json:"text,omitempty"` // why it was lost
}

// Settings says that the user has changed one of them.
type Settings struct {
	Stamp
	AnswerMode string `json:"answer_mode"`
	Alias      string `json:"alias"` // the functional alias in use
	ForwardTo  string `json:"forward_to"`
}

// Notice is something that the user should know, though nothing has failed:
// a missing sound device, a warning in a successful response.
type Notice struct {
	Stamp
	Warning int    `json:"warning,omitempty"` // MCPTT warning code (TS 24.379 4.4)
	Text    string `json:"text"`
}

// Error is a failure that neither a command's result nor CallEnded reports.
type Error struct {
	Stamp
	Status  int    `json:"status,omitempty"`  // SIP status, if a response was the cause
	Warning int    `json:"warning,omitempty"` // MCPTT warning code
	Text    string `json:"text"`
}

// State is a transition of an emergency state machine (TS 24.379 annex G).
type State struct {
	Stamp
	Machine string `json:"machine"` // MEPC, MEPP, MPEA; MEG, MEGC, MIG, MIGC, MEA; PCCB-I, PCCB-R; or MES for the MCPTT emergency state
	Scope   string `json:"scope"`   // the peer or group; several joined by commas while a first-to-answer call rings; "" for MES
	From    string `json:"from"`    // such as "MEPP 1: no-emergency"; MES is "clear" or "set"
	To      string `json:"to"`
	Cause   string `json:"cause"`
	Clause  string `json:"clause"` // such as "TS 24.379 6.2.8.3.4"
}

// SessionEstablished says that a pre-established session is up.
type SessionEstablished struct {
	Stamp
	Session string `json:"session"` // the URI that identifies it
}

// SessionEnded says that the pre-established session is gone, or was refused.
type SessionEnded struct {
	Stamp
	Outcome
}

// Name implements Event.
func (Ready) Name() string { return "ready" }

// Name implements Event.
func (Registration) Name() string { return "registration" }

// Name implements Event.
func (Settings) Name() string { return "settings" }

// Name implements Event.
func (Notice) Name() string { return "notice" }

// Name implements Event.
func (Error) Name() string { return "error" }

// Name implements Event.
func (State) Name() string { return "state" }

// Name implements Event.
func (SessionEstablished) Name() string { return "session.established" }

// Name implements Event.
func (SessionEnded) Name() string { return "session.ended" }
