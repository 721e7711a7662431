package keys

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/keys/internal/eccsi"
	"github.com/mcptt/mcptt/keys/internal/kdf"
	"github.com/mcptt/mcptt/keys/internal/sakke"
)

// form is how a KMS turns a UID into the identity that its keys are made for.
// TS 33.180 means the raw bytes, but some servers use text.
type form int

const (
	formRaw form = iota
	formHex
	formBase64
	formCount
)

func (f form) identity(uid []byte) []byte {
	switch f {
	case formHex:
		return hex.AppendEncode(nil, uid)
	case formBase64:
		return base64.StdEncoding.AppendEncode(nil, uid)
	}
	return uid
}

// rawUID is the reverse of identity. The length tells the form.
func rawUID(identity []byte) []byte {
	if uid, err := hex.AppendDecode(nil, identity); err == nil && len(uid) == sha256.Size {
		return uid
	}
	if uid, err := base64.StdEncoding.AppendDecode(nil, identity); err == nil && len(uid) == sha256.Size {
		return uid
	}
	return identity
}

// schedule is what a KMS's UIDs depend on.
type schedule struct {
	uri            string
	period, offset uint64
}

// periodAt returns the number of the key period (TS 33.180 F.2.1).
func (s schedule) periodAt(t time.Time) (uint64, error) {
	elapsed := mikey.NTPSeconds(t) - int64(s.offset)
	if elapsed < 0 {
		return 0, fmt.Errorf("KMS %q has no key period as early as %s; check the clock", s.uri, stamp(t))
	}
	return uint64(elapsed) / s.period, nil
}

func (s schedule) uid(user string, periodNo uint64) []byte {
	return kdf.UID(user, s.uri, s.period, s.offset, periodNo)
}

// authority is the public half of a KMS.
type authority struct {
	schedule
	encryption     *sakke.Public
	authentication *eccsi.Public
	proven         atomic.Pointer[form] // nil until a key or signature has shown it
}

// form returns the form in which to address the KMS's users.
func (a *authority) form() form {
	if f := a.proven.Load(); f != nil {
		return *f
	}
	return formRaw
}

// prove reports whether check accepts the UID in the KMS's form. While that is
// unknown it tries each, and the one that passes holds from then on.
func (a *authority) prove(uid []byte, check func(identity []byte) bool) bool {
	if f := a.proven.Load(); f != nil {
		return check(f.identity(uid))
	}
	for f := range formCount {
		if check(f.identity(uid)) {
			a.proven.CompareAndSwap(nil, &f)
			return true
		}
	}
	return false
}

// certificate is an authority and the document that vouches for it.
type certificate struct {
	*authority
	document kmsxml.Certificate
}

func newCertificate(c kmsxml.Certificate) (certificate, error) {
	encryption, err := sakke.ParsePublic(c.PubEncKey)
	if err != nil {
		return certificate{}, fmt.Errorf("the PubEncKey of KMS %q is damaged: %w", c.KMSURI, err)
	}
	authentication, err := eccsi.ParsePublic(c.PubAuthKey)
	if err != nil {
		return certificate{}, fmt.Errorf("the PubAuthKey of KMS %q is damaged: %w", c.KMSURI, err)
	}
	s := schedule{c.KMSURI, c.KeyPeriod, c.KeyOffset}
	return certificate{&authority{schedule: s, encryption: encryption, authentication: authentication}, c}, nil
}

// sameKeys reports whether key sets issued under c are valid under other.
func (c certificate) sameKeys(other certificate) bool {
	return c.schedule == other.schedule &&
		bytes.Equal(c.document.PubEncKey, other.document.PubEncKey) &&
		bytes.Equal(c.document.PubAuthKey, other.document.PubAuthKey)
}

// checkValidity returns an error that reads on from the name of its subject.
func checkValidity(v kmsxml.Validity, t time.Time) error {
	switch {
	case v.Revoked:
		return errors.New("is revoked; fetch a new one from the KMS")
	case !v.From.IsZero() && t.Before(v.From):
		return fmt.Errorf("is not valid before %s; check the clock", stamp(v.From))
	case !v.To.IsZero() && t.Truncate(time.Second).After(v.To):
		return fmt.Errorf("expired at %s; fetch a new one from the KMS", stamp(v.To))
	}
	return nil
}

func stamp(t time.Time) string { return t.UTC().Format("2006-01-02 15:04:05 UTC") }
