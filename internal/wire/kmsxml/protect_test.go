package kmsxml

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func protection() Protection {
	return Protection{User: "sip:alice@example.org", Transport: SharedKey{0x11223344, bytes.Repeat([]byte{7}, 32)}}
}

func secretResponse() *Response {
	return &Response{Kind: KeyProv, UserURI: "sip:alice@example.org", RequestURL: "/keyprov?a&b", KeySets: []KeySet{{
		KMSURI: "kms.example.org", UserURI: "sip:alice@example.org", UserID: make([]byte, 32), KeyPeriodNo: 9,
		RSK: bytes.Repeat([]byte{0xc0}, 257), SSK: bytes.Repeat([]byte{0xc1}, 32), PVT: bytes.Repeat([]byte{0xc2}, 65),
	}}}
}

// The figures are those of a client-server key, which F.1.4 treats alike.
func TestDerivation(t *testing.T) {
	p, shared := protection(), SharedKey{0x20000001, wiretest.Hex("000102030405060708090a0b0c0d0e0f")}
	wiretest.Equal(t, p.derive(shared, fcConfidentiality).Secret, wiretest.Hex("cc31ea68d22862176f98a52e5a80ae68"))
	wiretest.Equal(t, p.derive(shared, fcIntegrity).Secret, wiretest.Hex("91fdf6756fd52f67659100bbc7cb7bf6"))
	wiretest.Equal(t, p.derive(shared, fcIntegrity).Name, "IAAAAQ==")
}

func TestSealAndOpen(t *testing.T) {
	both := protection()
	both.Integrity = SharedKey{5, bytes.Repeat([]byte{9}, 16)}
	for _, p := range []Protection{{}, protection(), both, {User: both.User, Integrity: both.Integrity}} {
		sealed := p.Seal(secretResponse())
		wiretest.Equal(t, bytes.Contains(sealed, []byte("C0C0C0")), p.Transport.Secret == nil)
		got, err := p.Open(sealed)
		wiretest.OK(t, err)
		wiretest.Equal(t, got, secretResponse())
	}
}

func TestOpenRefuses(t *testing.T) {
	p := protection()
	sealed := string(p.Seal(secretResponse()))
	otherKey, otherID, signedOnly := p, p, Protection{User: p.User, Integrity: p.Transport}
	otherKey.Transport.Secret, otherID.Transport.ID = make([]byte, 32), 1
	otherWrapping := otherKey
	otherWrapping.Integrity = p.Transport
	for _, c := range []struct {
		p            Protection
		source, want string
	}{
		{p, string(secretResponse().Marshal()), "not signed"},
		{p, strings.Replace(sealed, "<KeyPeriodNo>9", "<KeyPeriodNo>8", 1), "altered"},
		{p, strings.Replace(sealed, `Id="xmldoc"`, `Id="other"`, 1), "which is not in it"},
		{p, strings.Replace(sealed, "hmac-sha256", "hmac-md5", 1), "not with HMAC-SHA-256"},
		{otherKey, sealed, "another key"},
		{otherID, sealed, `named "ESIzRA=="`},
		{otherWrapping, sealed, "does not open with the transport key"},
		{signedOnly, sealed, "none is given"},
		{Protection{}, sealed, "none is given"},
	} {
		_, err := c.p.Open([]byte(c.source))
		wiretest.Refused(t, err, c.want)
	}
}

func TestOnlyWhatIsSignedIsRead(t *testing.T) {
	p := protection()
	got, err := p.Open(bytes.Replace(p.Seal(secretResponse()), []byte("<KmsResponse"), []byte(refusal+"<KmsResponse"), 1))
	wiretest.OK(t, err)
	wiretest.Equal(t, got, secretResponse())
}

func TestSignedRequest(t *testing.T) {
	p := protection()
	want := Request{p.User, "kms.example.org", time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC), "https://kms.example.org/init"}
	got, err := p.OpenRequest(p.SealRequest(want))
	wiretest.OK(t, err)
	wiretest.Equal(t, got, want)
	_, err = p.OpenRequest(p.Seal(secretResponse()))
	wiretest.Refused(t, err, "not a <KmsRequest>")
	wiretest.Equal(t, Protection{}.SealRequest(want), nil)
}
