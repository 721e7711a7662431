// Package aka does what a USIM or ISIM does in authentication and key agreement
// (TS 33.102 6.3.3), with the Milenage algorithms.
package aka

import (
	"bytes"
	"crypto/subtle"
	"errors"
	"slices"
)

// ErrNetwork says that a challenge was not made with the card's keys.
var ErrNetwork = errors.New("the AKA challenge was not made with our keys (its AUTN is false)")

// Card holds a subscriber's keys, and the sequence numbers that it has seen. It
// is not safe for concurrent use.
type Card struct {
	milenage
	// seen is the highest SQN for each value of its last five bits, which lets
	// vectors be used out of order (TS 33.102 C.2.2 and C.3.2).
	seen [32][6]byte
}

// NewCard returns a card that has seen no challenge.
func NewCard(k, opc [16]byte) *Card { return &Card{milenage: newMilenage(k, opc)} }

// Authenticate checks a challenge, which is RAND and AUTN followed by anything.
// It returns RES, or AUTS if the challenge is genuine but not fresh.
func (c *Card) Authenticate(challenge []byte) (res, auts []byte, err error) {
	if len(challenge) < 32 {
		return nil, nil, errors.New("the AKA challenge is too short to hold RAND and AUTN")
	}
	rand, autn := block(challenge), challenge[16:32]
	res, sqn := c.f25(rand)
	subtle.XORBytes(sqn, sqn, autn[:6])
	if mac, _ := c.f1(rand, sqn, autn[6:8]); subtle.ConstantTimeCompare(mac, autn[8:]) != 1 {
		return nil, nil, ErrNetwork
	}
	seen := c.seen[sqn[5]%32][:]
	if bytes.Compare(sqn, seen) <= 0 {
		return nil, c.resynchronise(rand), nil
	}
	copy(seen, sqn)
	return res, nil, nil
}

// resynchronise tells the network the highest SQN so far.
func (c *Card) resynchronise(rand block) (auts []byte) {
	highest := slices.MaxFunc(c.seen[:], func(a, b [6]byte) int { return bytes.Compare(a[:], b[:]) })
	_, mac := c.f1(rand, highest[:], []byte{0, 0})
	concealed := c.f5star(rand)
	subtle.XORBytes(concealed, concealed, highest[:])
	return slices.Concat(concealed, mac)
}
