package keys

import (
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/mcptt/mcptt/internal/wire/mikey"
)

const randSize = 16

// NewPCK draws a private call key, and returns it with the signed I_MESSAGE
// that only the party can open (TS 33.180 7.2.2). An empty to.KMS is the ring's
// own KMS.
func (r *Ring) NewPCK(to Party, now time.Time) (Key, []byte, error) {
	key, message, err := r.store.Load().send(PCK, to, now)
	if err != nil {
		return Key{}, nil, fmt.Errorf("cannot make a key for %.200q: %w", to.URI, err)
	}
	return key, message, nil
}

// send writes the shape that the most peers read: URIs rather than UIDs, and no
// crypto session map, policy or extension, so that the defaults of annex E apply.
func (s *store) send(purpose Purpose, to Party, now time.Time) (Key, []byte, error) {
	if to.URI == "" {
		return Key{}, nil, errors.New("the MCPTT ID is empty")
	}
	own, err := s.keySet(now)
	if err != nil {
		return Key{}, nil, err
	}
	kms, periodNo, err := s.authority(to.KMS, now)
	if err != nil {
		return Key{}, nil, err
	}
	secret, data, err := kms.encryption.Encapsulate(kms.form().identity(kms.uid(to.URI, periodNo)))
	if err != nil {
		return Key{}, nil, err
	}
	id := ID(purpose)<<purposeShift | ID(binary.BigEndian.Uint32(random(4)))%(1<<purposeShift)
	m := mikey.Message{
		PRF:       mikey.PRFHMACSHA256,
		CSBID:     uint32(id),
		Map:       mikey.MapEmpty,
		Timestamp: mikey.NewTimestamp(now),
		RAND:      random(randSize),
		IDs: []mikey.IDR{
			{Role: mikey.Initiator, Type: mikey.IDTypeURI, Data: []byte(s.user)},
			{Role: mikey.Responder, Type: mikey.IDTypeURI, Data: []byte(to.URI)},
			{Role: mikey.InitiatorKMS, Type: mikey.IDTypeURI, Data: []byte(s.home)},
			{Role: mikey.ResponderKMS, Type: mikey.IDTypeURI, Data: []byte(kms.uri)},
		},
		SAKKE: mikey.SAKKE{ParameterSet: mikey.ParameterSet1, IDScheme: mikey.IDSchemeUID, Data: data},
	}
	message, err := m.Marshal(own.signer.Sign)
	return newKey(id, secret, m.RAND), message, err
}

func random(size int) []byte {
	b := make([]byte, size)
	rand.Read(b)
	return b
}
