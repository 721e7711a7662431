package web

import (
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"
)

const algorithm = jose.ES256

// Scope is what an access token may be used for (TS 33.180 B.4.2.2).
type Scope string

// The scopes.
const (
	ScopeService   Scope = "3gpp:mc:ptt_service"
	ScopeKeys      Scope = "3gpp:mc:ptt_key_management_service"
	ScopeDocuments Scope = "3gpp:mc:ptt_config_management_service"
	ScopeGroups    Scope = "3gpp:mc:ptt_group_management_service"
)

// claims are those of both tokens (TS 33.180 B.2). An ID token has no scope, so
// it opens nothing.
type claims struct {
	jwt.Claims
	MCPTTID string `json:"mcptt_id"`
	Client  string `json:"client_id,omitempty"`
	Scope   string `json:"scope,omitempty"`
	Nonce   string `json:"nonce,omitempty"`
}

func (s *Server) sign(g grant) (access, id string, err error) {
	signer, err := jose.NewSigner(jose.SigningKey{Algorithm: algorithm, Key: s.signer}, nil)
	if err != nil {
		return "", "", err
	}
	now := time.Now()
	common := jwt.Claims{
		Issuer: s.Issuer(), Subject: g.user.Name, ID: rand.Text(), IssuedAt: jwt.NewNumericDate(now),
		Expiry: jwt.NewNumericDate(now.Add(s.tokenLife + time.Second - 1)), // rounded up
	}
	access, accessErr := jwt.Signed(signer).Claims(claims{Claims: common, MCPTTID: g.user.ID, Client: g.client, Scope: g.scope}).Serialize()
	common.Audience = jwt.Audience{g.client}
	id, err = jwt.Signed(signer).Claims(claims{Claims: common, MCPTTID: g.user.ID, Nonce: g.nonce}).Serialize()
	return access, id, errors.Join(accessErr, err)
}

func (s *Server) serveSigningKeys(w http.ResponseWriter, _ *http.Request) {
	writeJSON(w, http.StatusOK, jose.JSONWebKeySet{Keys: []jose.JSONWebKey{{Key: s.signer.Public(), Algorithm: string(algorithm), Use: "sig"}}})
}

var errScope = errors.New("the token lacks the scope")

// holder returns the user whose token this is, if it is good for the scope.
func (s *Server) holder(token string, scope Scope) (*User, error) {
	parsed, err := jwt.ParseSigned(token, []jose.SignatureAlgorithm{algorithm})
	if err != nil {
		for _, u := range s.users {
			if sameSecret(token, u.Token.Reveal()) {
				return u, nil
			}
		}
	}
	var c claims
	switch {
	case err != nil || parsed.Claims(s.signer.Public(), &c) != nil:
		return nil, errors.New("the token was not issued by this lab")
	case !time.Now().Before(c.Expiry.Time()):
		return nil, errors.New("the token has expired")
	case !slices.Contains(strings.Fields(c.Scope), string(scope)):
		return nil, fmt.Errorf("%w %s", errScope, scope)
	}
	return s.users[c.Subject], nil
}

// Accepts reports whether a token is the named user's, and good for the scope.
func (s *Server) Accepts(name, token string, scope Scope) bool {
	u, err := s.holder(token, scope)
	return err == nil && u.Name == name
}

// admit returns the user of a request, or refuses it (RFC 6750 3) and returns nil.
func (s *Server) admit(w http.ResponseWriter, r *http.Request, scope Scope) *User {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	u, err := s.holder(token, scope)
	switch {
	case !strings.EqualFold(scheme, "Bearer"):
		challenge(w, http.StatusUnauthorized, "invalid_request", "there is no token")
	case errors.Is(err, errScope):
		challenge(w, http.StatusForbidden, "insufficient_scope", err.Error())
	case err != nil:
		challenge(w, http.StatusUnauthorized, "invalid_token", err.Error())
	default:
		return u
	}
	return nil
}

func challenge(w http.ResponseWriter, status int, code, description string) {
	w.Header().Set("WWW-Authenticate", fmt.Sprintf("Bearer error=%q, error_description=%q", code, description))
	http.Error(w, description, status)
}

func refuseOtherUser(w http.ResponseWriter) {
	challenge(w, http.StatusForbidden, "insufficient_scope", "the token is not that of a user who may have this")
}
