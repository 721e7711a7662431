package keys

import (
	"encoding/binary"
	"fmt"

	"github.com/mcptt/mcptt/keys/internal/kdf"
)

// Purpose is the tag in the top four bits of a key's ID (TS 33.180 5.2.3).
type Purpose byte

// The purposes of a client's keys.
const (
	GMK Purpose = 0 // group master key
	PCK Purpose = 1 // private call key
	CSK Purpose = 2 // client-server key
)

// String returns the key's abbreviation, or the tag in binary.
func (p Purpose) String() string {
	switch p {
	case GMK:
		return "GMK"
	case PCK:
		return "PCK"
	case CSK:
		return "CSK"
	}
	return fmt.Sprintf("tag %04b", byte(p))
}

// ID names a key. It is not secret.
type ID uint32

const (
	purposeShift = 28
	secretSize   = 16
	randSize     = 16
)

// String returns eight hex digits.
func (id ID) String() string { return fmt.Sprintf("%08x", uint32(id)) }

// Purpose returns the ID's purpose tag.
func (id ID) Purpose() Purpose { return Purpose(id >> purposeShift) }

// Key is a key that an I_MESSAGE carried. Printing or logging it shows at most
// its ID.
type Key struct {
	ID ID

	// Where fmt cannot call String it prints fields, but it never follows a
	// pointer to a string.
	secret, rand *string
}

func newKey(id ID, secret, rand []byte) Key {
	return Key{ID: id, secret: new(string(secret)), rand: new(string(rand))}
}

// drawKey makes a key with a random ID, and the RAND that goes with it.
func drawKey(purpose Purpose, secret []byte) Key {
	id := ID(purpose)<<purposeShift | ID(binary.BigEndian.Uint32(random(4)))%(1<<purposeShift)
	return newKey(id, secret, random(randSize))
}

func (k Key) bytes() []byte {
	if k.secret == nil {
		return nil
	}
	return []byte(*k.secret)
}

// salted returns the ID as it stands in a message to the user. For a GMK that
// is the user's GUK-ID, and salting that again gives the GMK-ID (TS 33.180 5.2.3).
func (k Key) salted(user string) uint32 {
	if k.ID.Purpose() != GMK {
		return uint32(k.ID)
	}
	return kdf.GUKID(k.bytes(), uint32(k.ID), user)
}

// String returns the purpose and the ID, such as "PCK 1a3f09c2".
func (k Key) String() string { return k.ID.Purpose().String() + " " + k.ID.String() }

// SRTP derives the 16-byte master key and 12-byte master salt of one crypto
// session (TS 33.180 7.4.1). In a private call, csID is 0 for the initiator's
// speech and 1 for the receiver's. The zero Key yields nil.
func (k Key) SRTP(csID byte) (masterKey, masterSalt []byte) { return k.derive(csID, uint32(k.ID)) }

// SRTCP derives, from a CSK, the master key and salt that protect floor control
// in both directions (TS 24.380 13.1).
func (k Key) SRTCP() (masterKey, masterSalt []byte) { return k.SRTP(csIDFloorControl) }

// Crypto sessions with a fixed CS-ID.
const (
	csIDGroupSpeech  = 4
	csIDFloorControl = 6
)

func (k Key) derive(csID byte, csbID uint32) (masterKey, masterSalt []byte) {
	if k.secret == nil {
		return nil, nil
	}
	return kdf.SRTP(k.bytes(), csID, csbID, []byte(*k.rand))
}

// MKI returns the master key identifier that SRTP packets under this key carry.
func (k Key) MKI() []byte { return binary.BigEndian.AppendUint32(nil, uint32(k.ID)) }

// XPK returns the keys under which a user's XML is encrypted and signed, given
// that user's CSK (TS 33.180 F.1.4). For the zero Key they are nil.
func (k Key) XPK(mcpttID string) (cipherKey, signingKey []byte) {
	if k.secret == nil {
		return nil, nil
	}
	return kdf.XPK(k.bytes(), uint32(k.ID), mcpttID)
}
