package keys

import (
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/keys/internal/vectors"
)

const (
	alice = "sip:alice@example.org"
	bob   = "sip:bob@example.org"
	carol = "sip:carol@example.org"
	gms   = "sip:gms@example.org"
	fire  = "sip:fire@example.org"

	homeKMS  = "kms.example.org"
	otherKMS = "kms.example.net"

	period = keyPeriod * time.Second
)

// noon is in key period 1534.
var noon = time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want one with %q", parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("error %q lacks %q", err, part)
		}
	}
}

func wantOK(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// provision returns a ring with keys for noon's period and the next.
func provision(t testing.TB, kms *KMS, user string, others ...*KMS) *Ring {
	t.Helper()
	ring := NewRing(user, 0)
	wantOK(t, ring.Load(must(kms.KeyProvResponse(user, noon)), kms.CertCacheResponse(user, noon, others...), kms.InitResponse(user, noon)))
	return ring
}

func edited(response []byte, edit func(*kmsxml.Response)) []byte {
	r := must(kmsxml.Parse(response))
	edit(r)
	return r.Marshal()
}

// draft is a PCK message to be altered and then signed.
type draft struct {
	*mikey.Message
	key  Key
	sign func([]byte) []byte
}

func newDraft(t *testing.T, from *Ring, to string) *draft {
	t.Helper()
	key, message, err := from.NewPCK(Party{URI: to}, noon)
	wantOK(t, err)
	return &draft{must(mikey.Parse(message)), key, must(from.store.Load().keySet(noon)).signer.Sign}
}

func (d *draft) bytes() []byte { return must(d.Marshal(d.sign)) }

// exchange sends a PCK and checks that both ends derive the same keys.
func exchange(t *testing.T, from, to *Ring, sent, received time.Time) {
	t.Helper()
	key, message, err := from.NewPCK(Party{to.user, to.store.Load().home}, sent)
	wantOK(t, err)
	sender := Party{from.user, from.store.Load().home}
	opened, signer, err := to.OpenPCK(message, []Party{sender}, received)
	wantOK(t, err)
	if signer != sender {
		t.Errorf("signer = %v, want %v", signer, sender)
	}
	wantSameKey(t, opened, key)
}

func wantSameKey(t *testing.T, got, want Key) {
	t.Helper()
	gotKey, gotSalt := got.SRTP(1)
	wantKey, wantSalt := want.SRTP(1)
	vectors.Equal(t, "master key", gotKey, wantKey)
	vectors.Equal(t, "master salt", gotSalt, wantSalt)
	vectors.Equal(t, "MKI", got.MKI(), want.MKI())
}
