package client

// CallID numbers a client's calls from 1.
type CallID int

// Current stands, in a command, for the call that a user would mean: the
// ringing one for Answer and Reject, otherwise the selected one.
const Current CallID = 0

// CallType is the kind of a call, spelt as its <session-type>.
type CallType string

// The kinds of call.
const (
	Private          CallType = "private"
	FirstToAnswer    CallType = "first-to-answer"
	Prearranged      CallType = "prearranged"
	Chat             CallType = "chat"
	AmbientListening CallType = "ambient-listening"
)

// CallInfo describes a call as it stands at the time of an event.
type CallInfo struct {
	Call            CallID   `json:"call"`
	Type            CallType `json:"type"`
	Floor           bool     `json:"floor"` // with floor control
	Emergency       bool     `json:"emergency"`
	Alert           bool     `json:"alert"` // an emergency alert goes with it
	Preestablished  bool     `json:"preestablished"`
	Group           string   `json:"group,omitempty"`
	ImminentPeril   bool     `json:"imminent_peril"`
	Broadcast       bool     `json:"broadcast"`
	AssociatedGroup string   `json:"associated_group,omitempty"` // of a temporary group
	Priority        int      `json:"priority,omitempty"`         // as the caller requested it
	Transferred     bool     `json:"transferred"`
	Forwarded       bool     `json:"forwarded"`
	Ambient         string   `json:"ambient,omitempty"` // our part in ambient listening: "listening" or "heard"
	// Hidden says that the user must not be shown the call (TS 24.379 11.1.6.2.1.2).
	Hidden bool `json:"hidden"`
}

// CallOutgoing says that a call is being placed.
type CallOutgoing struct {
	Stamp
	CallInfo
	Targets []string `json:"targets"`
}

// CallIncoming says that a call has arrived. With manual commencement it rings
// until Answer or Reject; with automatic, CallEstablished follows.
type CallIncoming struct {
	Stamp
	CallInfo
	From         string   `json:"from"`
	Commencement string   `json:"commencement"`       // "auto" or "manual"
	Forced       bool     `json:"forced"`             // by Priv-Answer-Mode
	Location     string   `json:"location,omitempty"` // of an alert: latitude and longitude in degrees
	Alias        string   `json:"alias,omitempty"`    // the caller's functional alias
	CalledAlias  string   `json:"called_alias,omitempty"`
	ForwardedBy  []string `json:"forwarded_by,omitempty"`
}

// CallProgress is a provisional response to a call being placed.
type CallProgress struct {
	Stamp
	Call   CallID `json:"call"`
	Status int    `json:"status"` // 180 or 183
	Text   string `json:"text"`
}

// CallEstablished says that speech can flow.
type CallEstablished struct {
	Stamp
	CallInfo
	Peer      string  `json:"peer"`    // the group, in a group call; in a first-to-answer call that we made, the winner; "" if the server does not say
	PeerID    string  `json:"peer_id"` // the peer's whole MCPTT ID
	Codec     string  `json:"codec"`
	Encrypted bool    `json:"encrypted"`
	SetupMS   float64 `json:"setup_ms"` // since CallOutgoing or CallIncoming
}

// CallUpdated says that an established call has become a priority call or
// ceased to be one, or that its alert has changed.
type CallUpdated struct {
	Stamp
	CallInfo
	By string `json:"by"` // who changed it
}

// CallEnded says that a call is over or did not come about. Every call that
// had a CallOutgoing or CallIncoming gets exactly one, and so does an incoming
// call that the client refused unasked.
type CallEnded struct {
	Stamp
	Call   CallID `json:"call"`
	Peer   string `json:"peer"`
	Hidden bool   `json:"hidden"` // as in CallInfo
	Outcome
	// Of a call that was established: its length, and its speech packets.
	DurationMS int     `json:"duration_ms"`
	Sent       int     `json:"sent"`
	Received   int     `json:"received"`
	Lost       int     `json:"lost"`
	JitterMS   float64 `json:"jitter_ms"`
}

// Outcome says why a call or session ended.
type Outcome struct {
	Reason        Reason `json:"reason"`
	Status        int    `json:"status,omitempty"`         // the final SIP status, sent or received, if it was a refusal
	Warning       int    `json:"warning,omitempty"`        // MCPTT warning code (TS 24.379 4.4)
	Text          string `json:"text"`                     // the cause in words, with the remedy if there is one
	ReleaseReason string `json:"release_reason,omitempty"` // as the server gave it
}

// Reason is the kind of an Outcome.
type Reason string

// Why calls end.
const (
	HungUp        Reason = "hangup"        // we ended an established call
	RemoteHungUp  Reason = "remote-hangup" // the peer or the server did
	Cancelled     Reason = "cancelled"     // withdrawn before the answer, by either side
	NotSelected   Reason = "not-selected"  // another target of a first-to-answer call won (BYE with that release reason)
	Declined      Reason = "declined"      // by the called user (warning 110)
	Forwarded     Reason = "forwarded"     // to another user (warning 175)
	Transferred   Reason = "transferred"   // another call has taken its place
	Busy          Reason = "busy"          // 486
	NoAnswer      Reason = "no-answer"     // it rang until the time was up
	Unavailable   Reason = "unavailable"   // any other 480
	Refused       Reason = "refused"       // any other final status, or a Disconnect before the answer
	KeyFailed     Reason = "key-failed"    // an I_MESSAGE failed its checks, here or at the peer
	NotEncrypted  Reason = "not-encrypted" // end_to_end = "required", and there is no key
	NetworkFailed Reason = "network"       // no response, a lost connection, an expired session timer
)

// KeyEstablished says that a call has its PCK, or talks under a new GMK.
type KeyEstablished struct {
	Stamp
	Call   CallID `json:"call"`
	KeyID  string `json:"key_id"` // the PCK-ID or GMK-ID in hex
	Signer string `json:"signer"` // who made and signed it
}

// Name implements Event.
func (CallOutgoing) Name() string { return "call.outgoing" }

// Name implements Event.
func (CallIncoming) Name() string { return "call.incoming" }

// Name implements Event.
func (CallProgress) Name() string { return "call.progress" }

// Name implements Event.
func (CallEstablished) Name() string { return "call.established" }

// Name implements Event.
func (CallUpdated) Name() string { return "call.updated" }

// Name implements Event.
func (CallEnded) Name() string { return "call.ended" }

// Name implements Event.
func (KeyEstablished) Name() string { return "key.established" }
