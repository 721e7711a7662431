// Package fault names the ways in which the lab can be told to misbehave, so
// that a client's handling of rare events can be seen on demand.
package fault

import "sync"

// Kind is one misbehaviour. It is armed for a user, and happens once.
type Kind string

// The faults.
const (
	CorruptSignature      Kind = "corrupt-signature"       // damages the user's next I_MESSAGE
	StripKey              Kind = "strip-key"               // removes the user's next I_MESSAGE
	Hold487               Kind = "hold-487"                // acts as if the user's next 487 had not come in time
	HoldCancel            Kind = "hold-cancel"             // holds back the next CANCEL to the user
	RefuseAlert           Kind = "refuse-alert"            // refuses the user's next emergency alert
	NoControllingFunction Kind = "no-controlling-function" // refuses the user's next call with warning 142
	UnknownUser           Kind = "unknown-user"            // refuses it with warning 141
	DropList              Kind = "drop-list"               // loses its resource list: warning 145
	IgnoreFloor           Kind = "ignore-floor"            // ignores the user's next Floor Request and its repeats
	Overloaded            Kind = "overloaded"              // refuses the user's next re-INVITE with 500
	MixIndications        Kind = "mix-indications"         // takes it to ask for both emergency and imminent peril
	StripIndications      Kind = "strip-indications"       // drops its indications, but not its Resource-Priority
	StripCodec            Kind = "strip-codec"             // takes it to offer no speech codec
	AskManual             Kind = "ask-manual"              // asks for manual commencement in the user's next invitation to a group call

	// These damage the protected XML in the next INVITE, REFER or MESSAGE that
	// comes up from the user, or goes down to the user.
	CorruptXMLSignatureUp   Kind = "corrupt-xml-signature-up"
	CorruptXMLSignatureDown Kind = "corrupt-xml-signature-down"
	CorruptXMLCipherUp      Kind = "corrupt-xml-cipher-up"
	CorruptXMLCipherDown    Kind = "corrupt-xml-cipher-down"
)

// c101 is how often a client sends a Floor Request by default (TS 24.380 11.2.1).
const c101 = 3

// Kinds returns every fault.
func Kinds() []Kind {
	return []Kind{
		CorruptSignature, StripKey, Hold487, HoldCancel, RefuseAlert,
		NoControllingFunction, UnknownUser, DropList, IgnoreFloor,
		Overloaded, MixIndications, StripIndications, StripCodec, AskManual,
		CorruptXMLSignatureUp, CorruptXMLSignatureDown, CorruptXMLCipherUp, CorruptXMLCipherDown,
	}
}

// Set holds the faults armed for one user. It is safe for concurrent use.
type Set struct {
	mu   sync.Mutex
	left map[Kind]int
}

// Arm makes the fault happen at its next occasion.
func (s *Set) Arm(k Kind) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.left == nil {
		s.left = map[Kind]int{}
	}
	s.left[k] = 1
	if k == IgnoreFloor {
		s.left[k] = c101
	}
}

// Strikes reports whether the fault happens at this occasion, which uses it up.
func (s *Set) Strikes(k Kind) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.left[k] == 0 {
		return false
	}
	s.left[k]--
	return true
}

// Tamper returns the user's I_MESSAGE as the armed faults leave it.
func (s *Set) Tamper(message []byte) []byte {
	// An ECCSI signature ends the message: r, s, then the 65 bytes of the PVT.
	const lastOfS = 66
	switch {
	case len(message) < lastOfS:
	case s.Strikes(StripKey):
		return nil
	case s.Strikes(CorruptSignature):
		message = append([]byte(nil), message...)
		message[len(message)-lastOfS] ^= 1
	}
	return message
}
