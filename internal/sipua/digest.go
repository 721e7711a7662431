package sipua

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/icholy/digest"
)

const (
	maxChallenges = 6 // for one request: from a proxy and a registrar, each again if stale or out of step
	akaAlgorithm  = "AKAv1-MD5"
)

// The usual values of Response.Auth.
var (
	ErrNoPassword  = errors.New("the server asks for a password, and none is set")
	ErrNoAKAKeys   = errors.New("the server asks for IMS AKA, and no keys are set")
	ErrCredentials = errors.New("the server does not accept the credentials")
)

// digestHeaders names the headers of RFC 3261 22.2 (401) and 22.3 (407).
func digestHeaders(status int) (challenge, credentials string) {
	if status == 401 {
		return "WWW-Authenticate", "Authorization"
	}
	return "Proxy-Authenticate", "Proxy-Authorization"
}

// credential is our answer to the challenge of one realm.
type credential struct {
	Header
	realm string
	proof bool // it is no mere introduction or request to resynchronise
}

// introduce names the private identity in a first REGISTER, from which an IMS
// core chooses its AKA challenge (TS 24.229 5.1.1.2.2).
func (x *exchange) introduce() {
	if opts := x.e.opts; opts.Card != nil && x.method == "REGISTER" {
		realm := strings.TrimPrefix(x.path.target, "sip:")
		value := fmt.Sprintf(`Digest username="%s", realm="%s", nonce="", uri="%s", response=""`, opts.Username, realm, x.path.target)
		x.credentials = []credential{{Header: Header{"Authorization", value}, realm: realm}}
	}
}

// answerChallenge adds credentials for a 401 or 407, and reports whether the
// request is worth making again; if not, r.Auth says why. It answers the first
// challenge that it can (RFC 8760 2.4). A second one from a realm means a wrong
// password, unless it says that only the nonce was stale.
func (x *exchange) answerChallenge(r *Response) bool {
	if r.Status == 403 && slices.ContainsFunc(x.credentials, func(c credential) bool { return c.proof }) {
		r.Auth = ErrCredentials
	}
	if r.Status != 401 && r.Status != 407 || x.method == "CANCEL" || x.oneHop {
		return false
	}
	challengeName, name := digestHeaders(r.Status)
	var failure error
	for _, line := range r.Lines(challengeName) {
		challenge, err := digest.ParseChallenge(line)
		if err != nil {
			continue
		}
		replaces := func(c credential) bool { return c.Name == name && (c.realm == challenge.Realm || !c.proof) }
		i := slices.IndexFunc(x.credentials, replaces)
		if i >= 0 && x.credentials[i].proof && !challenge.Stale || x.challenges == maxChallenges {
			failure = ErrCredentials
			continue
		}
		answer, err := x.answer(challenge, name)
		if err == nil {
			x.credentials = append(slices.DeleteFunc(slices.Clone(x.credentials), replaces), answer)
			x.challenges++
			return true
		}
		failure = cmp.Or(failure, err)
	}
	r.Auth = cmp.Or(failure, errors.New("the server's challenge is not a readable digest"))
	return false
}

func (x *exchange) answer(challenge *digest.Challenge, name string) (credential, error) {
	opts, algorithm := x.e.opts, challenge.Algorithm
	password, auts := []byte(opts.Password), []byte(nil)
	for i := range challenge.QOP {
		challenge.QOP[i] = strings.TrimSpace(challenge.QOP[i])
	}
	switch isAKA := strings.EqualFold(algorithm, akaAlgorithm); {
	case isAKA && opts.Card == nil:
		return credential{}, ErrNoAKAKeys
	case isAKA: // RFC 3310 3.3 and 3.4: RES is the password, and there is none with AUTS
		nonce, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(challenge.Nonce, "="))
		if err != nil {
			return credential{}, errors.New("the AKA challenge is not in base64")
		}
		if password, auts, err = opts.Card.Authenticate(nonce); err != nil {
			return credential{}, err
		}
		challenge.Algorithm = "MD5"
	case !digest.CanDigest(challenge):
		return credential{}, fmt.Errorf("the server asks for digest with algorithm %.40q and qop %.40q, which is not supported", algorithm, strings.Join(challenge.QOP, ","))
	case len(password) == 0:
		return credential{}, ErrNoPassword
	}
	answer, err := digest.Digest(challenge, digest.Options{
		Method: x.method, URI: x.path.target, Username: opts.Username, Password: string(password),
		GetBody: func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(x.content.data)), nil },
	})
	if err != nil {
		return credential{}, err
	}
	answer.Algorithm = algorithm
	value := answer.String()
	if auts != nil {
		value += `, auts="` + base64.StdEncoding.EncodeToString(auts) + `"`
	}
	return credential{Header{name, value}, challenge.Realm, auts == nil}, nil
}
