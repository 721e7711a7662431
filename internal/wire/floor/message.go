// Package floor reads and writes the media plane control messages of
// TS 24.380 clause 8: floor control (MCPT) and pre-established session call
// control (MCPC). Both are RTCP APP packets on the floor stream's port.
//
// Fill in a [Message] and send its Marshal; give [Parse] each datagram that
// arrives. kind.go says which fields each message has, fields.go how they are coded.
package floor

import "time"

// Message is any control message. Marshal writes only the fields that belong to
// its Kind, and leaves out optional ones that have their zero value. Parse
// leaves missing fields at zero, except where noted.
type Message struct {
	Kind        Kind
	AckRequired bool   // the receiver must answer with Message.Ack; not every Kind can ask
	SSRC        uint32 // of the header: the sender's, unless mc_floor_ssrc was agreed

	// Floor control.
	Priority        uint8         // Request, Granted, QueuePositionInfo; higher wins
	Duration        time.Duration // Granted: how long one may talk, in whole seconds
	Cause           Cause         // Deny, Revoke
	Phrase          string        // Deny, Revoke: the sender's own words
	Position        uint8         // QueuePositionInfo; PositionUnknown if missing
	GrantedParty    string        // Taken: the talker's MCPTT ID, unless private
	MayNotRequest   bool          // Taken: Permission to Request the Floor is 0
	Sequence        uint16        // Taken, Idle: one counter for both
	Unsequenced     bool          // Taken, Idle: Sequence is missing
	TalkerSSRC      uint32        // Granted, Taken: the SSRC of the talker's speech
	FunctionalAlias string        // Request, Taken
	UserID          string        // Request, Release and others, off-network and between servers
	Indicator       Indicator     // all but Ack and QueuePositionRequest
	Source          Source        // Ack: who acknowledges
	Acked           Kind          // Ack: what is acknowledged

	// Pre-established session call control.
	SessionType     SessionType     // Connect, Disconnect
	SessionIdentity string          // Connect, Disconnect: the URI of the call
	Group           string          // Connect
	SpeechLine      uint8           // Connect: the number of the speech m-line, from 1
	FloorLine       uint8           // Connect: the same for the floor; 0 beside a SpeechLine means no floor control
	Warning         string          // Connect: an MCPTT warning's code and text; Disconnect: why the call failed (an extension)
	AnswerState     AnswerState     // Connect
	Inviting        string          // Connect: the caller's MCPTT ID
	Invited         string          // Connect: the MCPTT ID of the user who answered
	MIKEY           []byte          // Connect: the I_MESSAGE with the PCK
	DisconnectCause DisconnectCause // Disconnect
	Reason          Reason          // Acknowledgement
}

// Ack returns the answer to a message with AckRequired: a Floor Ack from source,
// or for call control an Acknowledgement that accepts.
func (m Message) Ack(ssrc uint32, source Source) Message {
	if m.Kind.IsCallControl() {
		return Message{Kind: Acknowledgement, SSRC: ssrc, Reason: Accepted}
	}
	return Message{Kind: Ack, SSRC: ssrc, Source: source, Acked: m.Kind}
}
