// Package kmsxml reads and writes the responses of a key management server
// (TS 33.180 annex D). Start at [Parse] and [Response.Marshal].
//
// It knows the layout only: package keys validates the key material. Parse passes
// over signatures; a [Protection] makes and checks them, and wraps keys.
package kmsxml

import "time"

// MaxSize is the length of the longest document that Parse reads.
const MaxSize = 1 << 20

// BasePath is where a KMS takes requests. The name of the request follows it.
const BasePath = "/keymanagement/identity/v1/"

// Kind is the request that a response answers, named by its element.
type Kind string

// The kinds of response. One that reports an [Error] has none.
const (
	Init      Kind = "KmsInit"      // the certificate of the user's own KMS
	KeyProv   Kind = "KmsKeyProv"   // the user's key sets
	CertCache Kind = "KmsCertCache" // the certificates of other KMSs
)

// Response is a KmsResponse document.
type Response struct {
	Kind         Kind
	UserURI      string
	KMSURI       string
	Time         time.Time
	RequestURL   string
	Certificates []Certificate
	KeySets      []KeySet
	Error        *Error
}

// Error is a KMS's refusal.
type Error struct{ Code, Message string }

// Validity says when a certificate or key set may be used.
type Validity struct {
	From, To time.Time // zero if not limited
	Revoked  bool
}

// Certificate holds the public keys of a KMS. Its user ID format is 2 (hashed)
// and its SAKKE parameter set is 1; Parse refuses any other.
type Certificate struct {
	Root       bool // the user's own KMS, rather than an external one
	KMSURI     string
	Validity   Validity
	KeyPeriod  uint64 // seconds, never 0
	KeyOffset  uint64 // seconds from 1900 to key period 0
	PubEncKey  []byte // SAKKE's Z
	PubAuthKey []byte // ECCSI's KPAK
}

// KeySet holds a user's secret keys for one key period.
type KeySet struct {
	KMSURI        string
	UserURI       string
	UserID        []byte // the UID's 32 bytes
	Validity      Validity
	KeyPeriodNo   uint64
	RSK, SSK, PVT []byte
}
