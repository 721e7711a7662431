package keys

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/internal/wire/mikey"
)

// Verdict is what is known of a signature.
type Verdict string

// The verdicts of [Inspect].
const (
	SignatureValid     Verdict = "valid"
	SignatureFalse     Verdict = "false"
	SignatureUnchecked Verdict = "unchecked" // the certificate of the signer's KMS is missing
)

// Inspection is what key files tell about an I_MESSAGE. Its strings come from
// the message and the files, and may hold any character.
type Inspection struct {
	Signature Verdict
	// Signer is who the message says made it. A hidden identity is resolved if
	// the files hold that user's keys; otherwise URI is empty.
	Signer Party

	// Key is the zero Key, and Unopened says why, if no key set opens the
	// message. For a GMK, Key.ID is the GMK-ID, not the GUK-ID of the header.
	Key       Key
	Recipient string // whose key set opened it
	Unopened  error
}

// Secret returns the key's own bytes, or nil if the message was not opened.
func (i Inspection) Secret() []byte { return i.Key.bytes() }

// Inspect checks the signature of an I_MESSAGE of any purpose and opens its
// key, with the KMS responses in the files, which may belong to several users.
//
// It is for diagnosis: it looks at no clock, validity or replay, and opens the
// key even under a false signature. An error means that the message or a file
// cannot be used.
func Inspect(message []byte, keyFiles ...string) (Inspection, error) {
	m, err := mikey.Parse(message)
	if err != nil {
		return Inspection{}, err
	}
	documents, err := readDocuments(keyFiles)
	if err != nil {
		return Inspection{}, err
	}
	l := loader{store: &store{certificates: map[string]certificate{}}, origins: map[string]string{}}
	if err := l.addCertificates(documents); err != nil {
		return Inspection{}, err
	}
	var i Inspection
	i.checkSignature(m, l.store, documents)
	i.Unopened = fmt.Errorf("it is addressed to %s, whose keyprov response is not among the key files", responder.describe(m))
	for _, d := range documents {
		for _, set := range d.KeySets {
			if i.Unopened != nil && responder.is(m, set.UserURI, set.UserID) {
				if err := i.open(m, l.store, d.name, set); err != nil {
					return Inspection{}, err
				}
			}
		}
	}
	return i, nil
}

// checkSignature tries every certificate if the message names no KMS.
func (i *Inspection) checkSignature(m *mikey.Message, s *store, documents []document) {
	named := Party{string(m.ID(mikey.Initiator)), string(m.ID(mikey.InitiatorKMS))}
	i.Signature, i.Signer = SignatureUnchecked, named
	for _, c := range s.certificates {
		if named.KMS != "" && named.KMS != c.uri {
			continue
		}
		i.Signature = SignatureFalse
		periodNo, err := c.periodAt(m.Timestamp.Time())
		if err != nil {
			continue
		}
		uid := rawUID(m.ID(mikey.InitiatorUID))
		if named.URI != "" {
			uid = c.uid(named.URI, periodNo)
		} else if user := holder(documents, c.schedule, periodNo, uid); user != "" {
			i.Signer.URI = user
		}
		if initiator.is(m, named.URI, uid) && c.verify(m, uid) {
			i.Signature, i.Signer.KMS = SignatureValid, c.uri
			return
		}
	}
}

// holder returns the user in the documents who has that UID in that period.
func holder(documents []document, kms schedule, periodNo uint64, uid []byte) string {
	for _, d := range documents {
		for _, set := range d.KeySets {
			if bytes.Equal(kms.uid(set.UserURI, periodNo), uid) {
				return set.UserURI
			}
		}
	}
	return ""
}

var errOtherKeys = errors.New("the addressee's key set does not open it: it was altered, or made under other KMS keys")

// open tries one key set of the addressee. Its errors are about the key set.
func (i *Inspection) open(m *mikey.Message, s *store, source string, set kmsxml.KeySet) error {
	c, err := s.issuer(source, set)
	if err != nil {
		return err
	}
	if periodNo, err := c.periodAt(m.Timestamp.Time()); err != nil || periodNo != set.KeyPeriodNo {
		if !errors.Is(i.Unopened, errOtherKeys) {
			i.Unopened = fmt.Errorf("the key files have no keys of %.200q for its time, %s", set.UserURI, stamp(m.Timestamp.Time()))
		}
		return nil
	}
	own, err := newKeySet(source, c.authority, set)
	if err != nil {
		return err
	}
	if i.Key, err = own.decapsulate(m, set.UserURI); err != nil {
		i.Unopened = errOtherKeys
		return own.validate()
	}
	i.Recipient, i.Unopened = set.UserURI, nil
	return nil
}
