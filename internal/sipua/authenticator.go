package sipua

import (
	"crypto/subtle"
	"time"

	"github.com/icholy/digest"
)

const nonceLifetime = time.Minute

// Authenticator is the server's side of digest. Each nonce serves once.
type Authenticator struct {
	realm    string
	password func(username string) (string, bool)
	nonces   map[string]*Timer
}

// NewAuthenticator returns an Authenticator that looks passwords up by user name.
func NewAuthenticator(realm string, password func(username string) (string, bool)) *Authenticator {
	return &Authenticator{realm: realm, password: password, nonces: map[string]*Timer{}}
}

// Authenticate returns the user name that a request proves. If it proves none,
// the request has been answered with a challenge: 401 for a REGISTER, else 407.
func (a *Authenticator) Authenticate(in *Incoming) (username string, ok bool) {
	status := 407
	if in.Method == "REGISTER" {
		status = 401
	}
	challengeName, name := digestHeaders(status)
	challenge := digest.Challenge{Realm: a.realm, Nonce: NewToken(), Algorithm: "MD5", QOP: []string{"auth"}}
	for _, line := range in.Lines(name) {
		got, err := digest.ParseCredentials(line)
		if err != nil || !a.correct(in, got) {
			continue
		}
		if expiry, fresh := a.nonces[got.Nonce]; fresh {
			expiry.Stop()
			delete(a.nonces, got.Nonce)
			return got.Username, true
		}
		challenge.Stale = true
	}
	a.nonces[challenge.Nonce] = in.e.loop.After(nonceLifetime, func() { delete(a.nonces, challenge.Nonce) })
	in.Respond(status, Message{}.With(challengeName, challenge.String()))
	return "", false
}

func (a *Authenticator) correct(in *Incoming, got *digest.Credentials) bool {
	password, known := a.password(got.Username)
	challenge := &digest.Challenge{Realm: a.realm, Nonce: got.Nonce, Algorithm: got.Algorithm}
	if got.QOP != "" {
		challenge.QOP = []string{got.QOP}
	}
	want, err := digest.Digest(challenge, digest.Options{
		Method: in.Method, URI: got.URI, Count: got.Nc, Cnonce: got.Cnonce, Username: got.Username, Password: password,
	})
	return known && err == nil && subtle.ConstantTimeCompare([]byte(want.Response), []byte(got.Response)) == 1
}
