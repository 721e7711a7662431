// Package xmlguard protects the XML bodies of a SIP message between a client and
// its server (TS 24.379 6.6, TS 33.180 9.3): it encrypts identities, indications
// and positions, and signs whole bodies.
//
// Call [Protect] on the bodies of each message that is sent, and [Open] on those
// of each that is received. The format packages then see clear XML only.
package xmlguard

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// Every error of [Open] matches one of these.
var (
	ErrIntegrity = errors.New("the integrity check of the XML failed")
	ErrDecrypt   = errors.New("cannot decrypt the XML")
)

// Warning returns the code that goes in the 403 for an error of [Open].
func Warning(err error) int {
	if errors.Is(err, ErrIntegrity) {
		return warning.IntegrityCheckFailed
	}
	return warning.CannotDecrypt
}

// Policy says what protection to give, or to insist on.
type Policy struct{ Encrypt, Sign bool }

var errNoKey = errors.New("there is no client-server key (CSK) yet")

// Protect encrypts and then signs. It leaves its argument as it is, and bodies
// that are not XML too. Without a key it refuses XML rather than send it in clear.
func Protect(parts body.Parts, policy Policy, key *Key) (body.Parts, error) {
	if policy == (Policy{}) {
		return parts, nil
	}
	parts = slices.Clone(parts)
	var documents []*body.Part
	for i := range parts {
		if isXML(parts[i]) {
			documents = append(documents, &parts[i])
		}
	}
	if len(documents) == 0 {
		return parts, nil
	} else if key == nil {
		return nil, fmt.Errorf("cannot protect the XML: %w", errNoKey)
	}
	if policy.Encrypt {
		for _, p := range documents {
			var err error
			if p.Data, err = key.encrypt(p.Data); err != nil {
				return nil, fmt.Errorf("cannot encrypt the body %.80q: %w", p.Type, err)
			}
		}
	}
	if policy.Sign {
		signatures := key.sign(documents)
		parts = append(parts, signatures)
	}
	return parts, nil
}

// Open verifies and then decrypts whatever is protected, and refuses what lacks
// the required protection. It returns the bodies without the signatures, and
// leaves its argument as it is. Give it the old key too while the CSK changes;
// nil keys are passed over.
func Open(parts body.Parts, required Policy, keys ...*Key) (body.Parts, error) {
	ring := keyRing(slices.DeleteFunc(slices.Clone(keys), func(k *Key) bool { return k == nil }))
	parts, err := ring.verify(parts, required.Sign)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrIntegrity, err)
	}
	if err := ring.decrypt(parts, required.Encrypt); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrDecrypt, err)
	}
	return parts, nil
}
