package keys

import (
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"github.com/mcptt/mcptt/internal/wire/mikey"
)

// NewPCK draws a private call key, and returns it with the signed I_MESSAGE
// that only the party can open (TS 33.180 7.2.2). An empty to.KMS is the ring's
// own KMS.
func (r *Ring) NewPCK(to Party, now time.Time) (Key, []byte, error) {
	return r.sendNew(PCK, to, now)
}

// NewCSK is [Ring.NewPCK] for the client-server key that a client uploads when
// it is authorised. The party is the MCPTT server's service identity.
func (r *Ring) NewCSK(server Party, now time.Time) (Key, []byte, error) {
	return r.sendNew(CSK, server, now)
}

func (r *Ring) sendNew(purpose Purpose, to Party, now time.Time) (Key, []byte, error) {
	e, err := r.store.Load().address(to, now)
	if err != nil {
		return Key{}, nil, sendError(to, err)
	}
	secret, data, err := e.kms.encryption.Encapsulate(e.identity)
	if err != nil {
		return Key{}, nil, sendError(to, err)
	}
	key := drawKey(purpose, secret)
	message, err := e.write(key, data)
	if err != nil {
		return Key{}, nil, sendError(to, err)
	}
	return key, message, nil
}

func sendError(to Party, cause error) error {
	return fmt.Errorf("cannot make a key for %.200q: %w", to.URI, cause)
}

// envelope is what every message from one user to another needs at one time.
type envelope struct {
	from     Party
	own      *keySet
	to       string
	kms      *authority // the addressee's
	identity []byte     // the addressee's, for SAKKE
	now      time.Time
}

func (s *store) address(to Party, now time.Time) (envelope, error) {
	if to.URI == "" {
		return envelope{}, errors.New("the MCPTT ID is empty")
	}
	own, err := s.keySet(now)
	if err != nil {
		return envelope{}, err
	}
	kms, periodNo, err := s.authority(to.KMS, now)
	if err != nil {
		return envelope{}, err
	}
	return envelope{Party{s.user, s.home}, own, to.URI, kms, kms.form().identity(kms.uid(to.URI, periodNo)), now}, nil
}

// write gives the shape that the most peers read: URIs rather than UIDs, and no
// crypto session map or policy, so that the defaults of annex E apply.
func (e envelope) write(key Key, encapsulated []byte, extensions ...mikey.Extension) ([]byte, error) {
	m := mikey.Message{
		PRF:       mikey.PRFHMACSHA256,
		CSBID:     key.salted(e.to),
		Map:       mikey.MapEmpty,
		Timestamp: mikey.NewTimestamp(e.now),
		RAND:      []byte(*key.rand),
		IDs: []mikey.IDR{
			{Role: mikey.Initiator, Type: mikey.IDTypeURI, Data: []byte(e.from.URI)},
			{Role: mikey.Responder, Type: mikey.IDTypeURI, Data: []byte(e.to)},
			{Role: mikey.InitiatorKMS, Type: mikey.IDTypeURI, Data: []byte(e.from.KMS)},
			{Role: mikey.ResponderKMS, Type: mikey.IDTypeURI, Data: []byte(e.kms.uri)},
		},
		SAKKE:      mikey.SAKKE{ParameterSet: mikey.ParameterSet1, IDScheme: mikey.IDSchemeUID, Data: encapsulated},
		Extensions: extensions,
	}
	return m.Marshal(e.own.signer.Sign)
}

func random(size int) []byte {
	b := make([]byte, size)
	rand.Read(b)
	return b
}
