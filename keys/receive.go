package keys

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/mcptt/mcptt/internal/wire/mikey"
)

// OpenPCK checks an I_MESSAGE and returns its private call key and its signer,
// who must be one of from. The KMS that the message names for the signer must be
// known to the ring and, unless that party's KMS is empty, be that one.
//
// The checks, in order: format, addressee, the signer's KMS, the signer, the
// signature, age, replay, decryption, key parameters. The error says which one
// failed. A message opens only once: a caller that may see it again in the same
// dialog has to recognise it.
//
// Besides [PCK], the purpose tags 0100 and 0101 pass, because versions of
// TS 24.379 11.1.1.2 prescribe them. The ID keeps its tag.
func (r *Ring) OpenPCK(message []byte, from []Party, now time.Time) (Key, Party, error) {
	o, err := r.open(PCK, message, from, now)
	return o.key, o.signer, err
}

// OpenCSK is [Ring.OpenPCK] for the client-server key that a user uploads to
// the MCPTT server, whose ring this is. It too opens only once, so that nobody
// can make the server start its SRTCP state afresh under a used key.
func (r *Ring) OpenCSK(message []byte, from Party, now time.Time) (Key, error) {
	o, err := r.open(CSK, message, []Party{from}, now)
	return o.key, err
}

// opened is the content of a message that has passed every check.
type opened struct {
	key        Key
	signer     Party
	parameters []mikey.KeyParameters
}

func (r *Ring) open(purpose Purpose, message []byte, from []Party, now time.Time) (opened, error) {
	m, err := mikey.Parse(message)
	if err != nil {
		return opened{}, err
	}
	o, err := r.check(purpose, m, from, now)
	if err != nil {
		return opened{}, fmt.Errorf("I_MESSAGE refused: %w", err)
	}
	return o, nil
}

func (r *Ring) check(purpose Purpose, m *mikey.Message, from []Party, now time.Time) (o opened, err error) {
	if err := checkTag(purpose, ID(m.CSBID).Purpose()); err != nil {
		return o, err
	}
	s := r.store.Load()
	own, signer, err := s.authenticate(m, from)
	if err != nil {
		return o, err
	}
	o.signer = signer
	// A GMK's message is stored, sent again and again, and used later.
	immediate := purpose != GMK
	if immediate {
		if err := r.checkFresh(m, signer, now); err != nil {
			return o, err
		}
	}
	if o.key, err = own.decapsulate(m, s.user); err != nil {
		return o, err
	}
	if o.parameters, err = readParameters(purpose, m, o.key); err != nil || !immediate {
		return o, err
	}
	return o, r.checkDates(o.parameters, now)
}

// decapsulate returns the key in a message to the user, whose key set this is.
func (s *keySet) decapsulate(m *mikey.Message, user string) (Key, error) {
	secret, err := s.receiver.Decapsulate(m.SAKKE.Data)
	if err != nil {
		return Key{}, fmt.Errorf("its key cannot be decrypted: %w", err)
	}
	key := newKey(ID(m.CSBID), secret, m.RAND)
	key.ID = ID(key.salted(user))
	return key, nil
}

// authenticate returns the keys that open a message, and who signed it. Key
// periods are those of the message's time, not of the clock.
func (s *store) authenticate(m *mikey.Message, from []Party) (*keySet, Party, error) {
	if err := checkAlgorithms(m); err != nil {
		return nil, Party{}, err
	}
	own, err := s.keySet(m.Timestamp.Time())
	if err != nil {
		return nil, Party{}, fmt.Errorf("we have no usable keys for its time: %w", err)
	}
	if !responder.is(m, s.user, own.uid) {
		return nil, Party{}, fmt.Errorf("it is addressed to %s, not to %q", responder.describe(m), s.user)
	}
	if kms := m.ID(mikey.ResponderKMS); kms != nil && string(kms) != s.home {
		return nil, Party{}, fmt.Errorf("it is encrypted under KMS %.200q, but our keys come from %q", kms, s.home)
	}
	signer, err := s.signer(m, from)
	return own, signer, err
}

// signer returns the party that the message names as its initiator, once the
// signature has proved it.
func (s *store) signer(m *mikey.Message, from []Party) (Party, error) {
	if len(from) == 0 {
		return Party{}, errors.New("no sender is expected")
	}
	var refusal error
	for _, party := range from {
		kms, periodNo, err := s.authority(cmp.Or(string(m.ID(mikey.InitiatorKMS)), party.KMS), m.Timestamp.Time())
		if err != nil {
			refusal = fmt.Errorf("its signer cannot be checked: %w", err)
			continue
		}
		uid := kms.uid(party.URI, periodNo)
		switch {
		case !initiator.is(m, party.URI, uid):
		case party.KMS != "" && party.KMS != kms.uri:
			refusal = fmt.Errorf("it is signed under KMS %q, but %.200q belongs to %.200q", kms.uri, party.URI, party.KMS)
		case !kms.verify(m, uid):
			return Party{}, fmt.Errorf("its signature is false: it was altered, or not made by %.200q", party.URI)
		default:
			return party, nil
		}
	}
	if refusal != nil {
		return Party{}, refusal
	}
	expected := fmt.Sprintf("%.200q", from[0].URI)
	if len(from) > 1 {
		expected = fmt.Sprintf("one of the %d users expected", len(from))
	}
	return Party{}, fmt.Errorf("it comes from %s, not from %s", initiator.describe(m), expected)
}

func (a *authority) verify(m *mikey.Message, uid []byte) bool {
	return a.prove(uid, func(identity []byte) bool {
		// Some peers do not sign the two bytes that open the SIGN payload.
		return a.authentication.Verify(identity, m.Signed, m.Signature) ||
			a.authentication.Verify(identity, m.Signed[:len(m.Signed)-2], m.Signature)
	})
}

// side is one end of a message, which is named by URI or, to hide that, by UID
// (TS 33.180 E.7).
type side int

const (
	initiator side = iota
	responder
)

func (s side) names(m *mikey.Message) (uri, uid []byte) {
	if s == initiator {
		return m.ID(mikey.Initiator), m.ID(mikey.InitiatorUID)
	}
	return m.ID(mikey.Responder), m.ID(mikey.ResponderUID)
}

// is reports whether the message names this side, and only as that user.
func (s side) is(m *mikey.Message, uri string, uid []byte) bool {
	namedURI, namedUID := s.names(m)
	if namedURI != nil && string(namedURI) != uri {
		return false
	}
	if namedUID == nil {
		return namedURI != nil
	}
	for f := range formCount {
		if bytes.Equal(namedUID, f.identity(uid)) {
			return true
		}
	}
	return false
}

func (s side) describe(m *mikey.Message) string {
	switch uri, uid := s.names(m); {
	case uid != nil:
		return fmt.Sprintf("the hidden identity %.32x", uid)
	case uri != nil:
		return fmt.Sprintf("%.200q", uri)
	}
	return "nobody"
}
