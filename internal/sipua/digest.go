package sipua

import (
	"crypto/subtle"
	"slices"
	"time"

	"github.com/icholy/digest"
)

const (
	maxChallenges = 4 // for one request: from a proxy and a registrar, each once more if stale
	nonceLifetime = time.Minute
)

// digestHeaders names the headers of RFC 3261 22.2 (401) and 22.3 (407).
func digestHeaders(status int) (challenge, credentials string) {
	if status == 401 {
		return "WWW-Authenticate", "Authorization"
	}
	return "Proxy-Authenticate", "Proxy-Authorization"
}

// answerChallenge adds credentials for a 401 or 407, and reports whether the
// request is worth making again. A repeated challenge means a wrong password,
// unless it says that only the nonce was stale.
func (x *exchange) answerChallenge(r *Response) bool {
	opts := x.e.opts
	if r.Status != 401 && r.Status != 407 || opts.Password == "" || x.method == "CANCEL" || x.challenges == maxChallenges {
		return false
	}
	challengeName, name := digestHeaders(r.Status)
	others := slices.DeleteFunc(slices.Clone(x.credentials), func(h Header) bool { return h.Name == name })
	for _, line := range r.Lines(challengeName) {
		challenge, err := digest.ParseChallenge(line)
		if err != nil || len(others) < len(x.credentials) && !challenge.Stale {
			continue
		}
		credentials, err := digest.Digest(challenge, digest.Options{
			Method: x.method, URI: x.path.target, Username: opts.Username, Password: opts.Password,
		})
		if err == nil {
			x.credentials = slices.Concat(others, []Header{{name, credentials.String()}})
			x.challenges++
			return true
		}
	}
	return false
}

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
