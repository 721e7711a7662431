package keys

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/wire/mikey"
)

// GroupKey is a group master key (GMK) with its parameters. Printing or logging
// it shows no secret.
type GroupKey struct {
	Group              string    // the MCPTT group ID
	Activation, Expiry time.Time // sent in whole seconds; zero for no limit
	// Revoked keys are passed over by [GroupKeys]. Some servers leave the status
	// of good keys at 0, which reads as revoked; clear the field for those.
	Revoked bool

	key Key
}

// NewGMK draws a key for a group, as a group management server (GMS) does. It
// is active at once and for ever, unless its dates are set before it is sent.
func NewGMK(group string) GroupKey {
	return GroupKey{Group: group, key: drawKey(GMK, random(secretSize))}
}

// ID returns the GMK-ID, which is the same for all members.
func (k GroupKey) ID() ID { return k.key.ID }

// String returns the purpose and the ID, such as "GMK 0df9bc39".
func (k GroupKey) String() string { return k.key.String() }

// MKI returns the eight bytes that a talker's SRTP packets carry: the GMK-ID,
// then the talker's GUK-ID (TS 33.180 7.4.2).
func (k GroupKey) MKI(talker string) []byte {
	return binary.BigEndian.AppendUint32(k.key.MKI(), k.key.salted(talker))
}

// SendGMK returns the I_MESSAGE by which the GMS, whose ring this is, gives the
// key to one member. An empty to.KMS is the ring's own KMS.
func (r *Ring) SendGMK(k GroupKey, to Party, now time.Time) ([]byte, error) {
	message, err := r.store.Load().sendGMK(k, to, now)
	if err != nil {
		return nil, sendError(to, err)
	}
	return message, nil
}

func (s *store) sendGMK(k GroupKey, to Party, now time.Time) ([]byte, error) {
	if k.key.secret == nil || k.Group == "" {
		return nil, errors.New("the group key has no secret or no group; make it with NewGMK")
	}
	e, err := s.address(to, now)
	if err != nil {
		return nil, err
	}
	p := mikey.KeyParameters{KeyType: byte(GMK), Activation: k.Activation, Expiry: k.Expiry, Groups: []string{k.Group}}
	if !k.Revoked {
		p.Status = mikey.StatusNotRevoked
	}
	gukID := k.key.salted(to.URI)
	parameters, err := encryptParameters(p, mikey.NewProtected(now, [mikey.IVSize]byte(random(mikey.IVSize)), gukID), k.key.bytes(), gukID)
	if err != nil {
		return nil, err
	}
	encapsulated, err := e.kms.encryption.Seal(k.key.bytes(), e.identity)
	if err != nil {
		return nil, err
	}
	return e.write(k.key, encapsulated, mikey.Extension{Kind: mikey.ExtKeyParameters, Data: parameters})
}

// OpenGMK checks an I_MESSAGE as [Ring.OpenPCK] does, and returns the key that
// the GMS made for the group. If the message lists groups, this must be one.
//
// A GMS stores its messages, so one may be of any age and come any number of
// times; the ring needs the keys of the period in which it was made. The key's
// own dates are left to [GroupKeys.Active].
func (r *Ring) OpenGMK(message []byte, gms Party, group string) (GroupKey, error) {
	o, err := r.open(GMK, message, []Party{gms}, time.Time{})
	if err != nil {
		return GroupKey{}, err
	}
	k := GroupKey{Group: group, key: o.key}
	for _, p := range o.parameters {
		if len(p.Groups) > 0 && !slices.Contains(p.Groups, group) {
			return GroupKey{}, fmt.Errorf("I_MESSAGE refused: its key is for group %.200q, not for %.200q", p.Groups[0], group)
		}
		k.Activation, k.Expiry, k.Revoked = p.Activation, p.Expiry, p.Status&mikey.StatusNotRevoked == 0
	}
	return k, nil
}

// GroupKeys are the keys of one group, in the order that they came. There are
// several while the group changes its key.
type GroupKeys []GroupKey

// Active returns the key to talk with: of those valid at that time, the one
// activated last, and among equals the one that came last.
func (ks GroupKeys) Active(now time.Time) (active GroupKey, ok bool) {
	for _, k := range ks {
		valid := !k.Revoked && !k.Activation.After(now) && (k.Expiry.IsZero() || now.Before(k.Expiry))
		if valid && !k.Activation.Before(active.Activation) {
			active, ok = k, true
		}
	}
	return active, ok
}

// SRTP derives the master key and salt of the talker whose packets carry that
// eight-byte MKI (TS 33.180 7.4.2), or returns nil if it names none of the keys.
// Dates do not count here, because the talker's clock decides when to change.
//
// The MKI does not prove who is talking: every member can derive every key.
func (ks GroupKeys) SRTP(mki []byte) (masterKey, masterSalt []byte) {
	if len(mki) != 8 {
		return nil, nil
	}
	gmkID, gukID := ID(binary.BigEndian.Uint32(mki)), binary.BigEndian.Uint32(mki[4:])
	for _, k := range ks {
		if k.ID() == gmkID && !k.Revoked {
			return k.key.derive(csIDGroupSpeech, gukID)
		}
	}
	return nil, nil
}
