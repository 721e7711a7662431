package floor

import "fmt"

// Cause is why the floor was denied or revoked. One number means different
// things in the two messages; [Message.CauseText] has the words.
type Cause uint16

// The causes of Floor Deny (TS 24.380 8.2.6.2).
const (
	DenyTaken           Cause = 1
	DenyServerError     Cause = 2
	DenyOnlyParticipant Cause = 3
	DenyRetryAfter      Cause = 4
	DenyReceiveOnly     Cause = 5
	DenyNoResources     Cause = 6
	DenyQueueFull       Cause = 7
	DenyOther           Cause = 255
)

// The causes of Floor Revoke (TS 24.380 8.2.10.2).
const (
	RevokeOnlyParticipant Cause = 1
	RevokeTooLong         Cause = 2
	RevokeNoPermission    Cause = 3
	RevokePreempted       Cause = 4
	RevokeNoResources     Cause = 6
	RevokeByAnother       Cause = 7
	RevokeOther           Cause = 255
)

var causeWords = map[Kind]map[Cause]string{
	Deny: {
		0:                   "no reason given",
		DenyTaken:           "someone else has the floor",
		DenyServerError:     "floor server error",
		DenyOnlyParticipant: "nobody else is in the call",
		DenyRetryAfter:      "too soon to ask again",
		DenyReceiveOnly:     "receive only",
		DenyNoResources:     "no resources",
		DenyQueueFull:       "the queue is full",
		DenyOther:           "other reason",
	},
	Revoke: {
		0:                     "no reason given",
		RevokeOnlyParticipant: "nobody else is in the call",
		RevokeTooLong:         "talked too long",
		RevokeNoPermission:    "no permission to talk",
		RevokePreempted:       "pre-empted",
		RevokeNoResources:     "no resources",
		RevokeByAnother:       "revoked by another user",
		RevokeOther:           "other reason",
	},
}

// CauseText returns the Cause of a Deny or Revoke in words.
func (m Message) CauseText() string { return inWords(causeWords[m.Kind], m.Cause, "cause") }

// Queue positions that are no place in the queue (TS 24.380 8.2.3.5).
const (
	NotQueued       = 254
	PositionUnknown = 255
)

// Indicator describes the call; its bits combine (TS 24.380 8.2.3.15).
type Indicator uint16

// The bits of an Indicator.
const (
	NormalCall Indicator = 0x8000 >> iota
	BroadcastCall
	SystemCall
	EmergencyCall
	ImminentPerilCall
	QueueingSupported
	DualFloor
	TemporaryGroupCall
	MultiTalker
)

// Source is the sender of a Floor Ack (TS 24.380 8.2.3.12).
type Source uint16

// The sources.
const (
	FromParticipant Source = iota
	FromParticipating
	FromControlling
	FromNonControlling
)

// SessionType is the kind of call in a pre-established session (TS 24.380 8.3.3.3).
type SessionType uint8

// The session types.
const (
	NoSessionType      SessionType = 0
	PrivateSession     SessionType = 1
	PrearrangedSession SessionType = 3
	ChatSession        SessionType = 4
)

// String returns the type as mcptt-info names it, or "" for NoSessionType.
func (t SessionType) String() string {
	return inWords(map[SessionType]string{
		NoSessionType: "", PrivateSession: "private", PrearrangedSession: "prearranged", ChatSession: "chat",
	}, t, "session type")
}

// AnswerState says whether the far end has answered (TS 24.380 8.3.3.6). It is
// one more than on the wire, so that zero means absent.
type AnswerState uint16

// The answer states.
const (
	Unconfirmed AnswerState = iota + 1
	Confirmed
)

// Reason is a client's verdict on a Connect (TS 24.380 8.3.3.8).
type Reason uint16

// The reason codes.
const (
	Accepted Reason = iota
	Busy
	NotAccepted
	AuthenticationFailed
	IntegrityFailed
	DecryptionFailed
)

var reasonWords = map[Reason]string{
	Accepted:             "accepted",
	Busy:                 "busy",
	NotAccepted:          "not accepted",
	AuthenticationFailed: "authentication of the I_MESSAGE failed",
	IntegrityFailed:      "integrity check failed",
	DecryptionFailed:     "cannot decrypt XML content",
}

// String returns the reason in words.
func (r Reason) String() string { return inWords(reasonWords, r, "reason") }

// DisconnectCause is the Reason Cause of a Disconnect. It is one more than on
// the wire, so that zero means absent.
type DisconnectCause uint16

// The causes of a Disconnect.
const (
	DisconnectBusy DisconnectCause = iota + 1
	DisconnectAuthenticationFailed
	DisconnectIntegrityFailed
	DisconnectDecryptionFailed
	DisconnectInactivity
	DisconnectTooFewParticipants
	DisconnectTooFewAffiliated
	DisconnectGroupCallTimer
	DisconnectPrivateCallTimer
	DisconnectBearerLost
	DisconnectBearerLostCallGoesOn
)

var disconnectWords = map[DisconnectCause]string{
	0:                              "",
	DisconnectBusy:                 reasonWords[Busy],
	DisconnectAuthenticationFailed: reasonWords[AuthenticationFailed],
	DisconnectIntegrityFailed:      reasonWords[IntegrityFailed],
	DisconnectDecryptionFailed:     reasonWords[DecryptionFailed],
	DisconnectInactivity:           "inactivity",
	DisconnectTooFewParticipants:   "nobody else is in the call",
	DisconnectTooFewAffiliated:     "too few affiliated members",
	DisconnectGroupCallTimer:       "the group call timer expired",
	DisconnectPrivateCallTimer:     "the private call lasted too long",
	DisconnectBearerLost:           "the bearer was lost",
	DisconnectBearerLostCallGoesOn: "the bearer was lost, and the call goes on",
}

// String returns the cause in words, or "" if it is absent.
func (c DisconnectCause) String() string {
	if words, ok := disconnectWords[c]; ok {
		return words
	}
	return fmt.Sprint("cause ", uint16(c-1))
}

func inWords[T ~uint8 | ~uint16](words map[T]string, value T, noun string) string {
	if known, ok := words[value]; ok {
		return known
	}
	return fmt.Sprint(noun, " ", uint16(value))
}
