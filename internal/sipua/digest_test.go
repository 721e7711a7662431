package sipua

import (
	"crypto/md5"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/sipua/aka"
	"github.com/mcptt/mcptt/internal/wire/body"
)

func md5Hex(s string) string    { return fmt.Sprintf("%x", md5.Sum([]byte(s))) }
func sha256Hex(s string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(s))) }

// checkResponse does the sums of RFC 7616 3.4 for user a in realm r.
func checkResponse(t *testing.T, credentials string, h func(string) string, password, a2 string) {
	t.Helper()
	param := func(name string) string {
		return append(regexp.MustCompile(`\b`+name+`="?([^",]*)`).FindStringSubmatch(credentials), "", "")[1]
	}
	want := h(strings.Join([]string{h("a:r:" + password), param("nonce"), param("nc"), param("cnonce"), param("qop"), h(a2)}, ":"))
	if param("response") != want {
		t.Errorf("the response should be %s in: %s", want, credentials)
	}
}

func TestTheFirstUsableChallengeIsAnswered(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{Username: "a", Password: "secret"})
	w := newWirePeer(t, a)
	m := Message{}.WithBody(body.Part{Type: "text/plain", Data: []byte("hello")})
	a.do(func() { a.Send(Flow{Remote: w.addr}, request("MESSAGE", m), a.record) })
	w.respond(w.read("MESSAGE "), "407 Proxy Authentication Required", "w",
		`Proxy-Authenticate: Digest realm="r", nonce="1", algorithm=SHA-3`,
		`Proxy-Authenticate: Digest realm="r", nonce="2", algorithm=SHA-256, qop="other, auth"`,
		`Proxy-Authenticate: Digest realm="r", nonce="3", algorithm=MD5, qop="auth"`)
	second := w.read("MESSAGE ", "CSeq: 2", `nonce="2"`)
	checkResponse(t, header(second, "Proxy-Authorization"), sha256Hex, "secret", "MESSAGE:sip:b@example.org")
	w.respond(second, "401 Unauthorized", "w", `WWW-Authenticate: Digest realm="r", nonce="4", qop="auth-int"`)
	third := w.read("MESSAGE ", "CSeq: 3", `nonce="2"`)
	checkResponse(t, header(third, "Authorization"), md5Hex, "secret", "MESSAGE:sip:b@example.org:"+md5Hex("hello"))
	w.respond(third, "401 Unauthorized", "w", `WWW-Authenticate: Digest realm="r", nonce="5", qop="auth"`)
	if r := a.wantStatus(401); !errors.Is(r.Auth, ErrCredentials) {
		t.Errorf("the cause is %v", r.Auth)
	}
}

// RFC 3310, with the first test set of TS 35.208.
func TestAKA(t *testing.T) {
	t.Parallel()
	raw := func(s string) []byte {
		b, _ := hex.DecodeString(s)
		return b
	}
	const rand, autn = "23553cbe9637a89d218ae64dae47bf35", "55f328b43577b9b94a9ffac354dfafb3"
	card := aka.NewCard([16]byte(raw("465b5ce8b199b49faa5f0a2ee238a6bc")), [16]byte(raw("cd63cb71954a9f4e48a5994e37a02baf")))
	a := newAgent(t, Options{Username: "a", Card: card})
	w := newWirePeer(t, a)
	challenge := func(autn string) {
		a.do(func() {
			a.Send(Flow{Remote: w.addr}, Request{Method: "REGISTER", URI: "sip:r", From: "sip:a@r", To: "sip:a@r"}, a.record)
		})
		first := w.read("REGISTER ", `Authorization: Digest username="a", realm="r", nonce="", uri="sip:r", response=""`)
		w.respond(first, "401 Unauthorized", "w",
			`WWW-Authenticate: Digest realm="r", algorithm=AKAv1-MD5, qop="auth", nonce="`+base64.StdEncoding.EncodeToString(raw(rand+autn))+`"`)
	}

	challenge(autn)
	answer := w.read("REGISTER ", "algorithm=AKAv1-MD5")
	checkResponse(t, header(answer, "Authorization"), md5Hex, string(raw("a54211d5e3ba50bf")), "REGISTER:sip:r")
	w.respond(answer, "200 OK", "w")
	a.wantStatus(200)

	challenge(autn) // replayed; AUTS begins with SQN xor f5*
	answer = w.read("REGISTER ", `auts="`+base64.StdEncoding.EncodeToString(raw("ba853f3c123c")))
	checkResponse(t, header(answer, "Authorization"), md5Hex, "", "REGISTER:sip:r")
	w.respond(answer, "401 Unauthorized", "w", `WWW-Authenticate: Digest realm="r", nonce="1"`)
	if r := a.wantStatus(401); !errors.Is(r.Auth, ErrNoPassword) {
		t.Errorf("a challenge for a password gives %v", r.Auth)
	}

	challenge(autn[:31] + "0")
	if r := a.wantStatus(401); !errors.Is(r.Auth, aka.ErrNetwork) {
		t.Errorf("a false AUTN gives %v", r.Auth)
	}
}
