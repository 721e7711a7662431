package web

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/json"
	"html"
	"io"
	"maps"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"

	"golang.org/x/oauth2"
)

const (
	codeLife    = 5 * time.Minute // it may be pasted by hand
	refreshLife = 30 * 24 * time.Hour
)

// grant is what an authorisation code or a refresh token stands for. Each serves once.
type grant struct {
	kind                       string // the grant_type that redeems it
	user                       *User
	client, scope              string
	redirect, challenge, nonce string // of a code
	expiry                     time.Time
}

func (s *Server) issue(g grant) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	maps.DeleteFunc(s.grants, func(_ string, old grant) bool { return time.Now().After(old.expiry) })
	secret := rand.Text()
	s.grants[secret] = g
	return secret
}

func (s *Server) redeem(secret string) (grant, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	g := s.grants[secret]
	delete(s.grants, secret)
	return g, time.Now().Before(g.expiry)
}

// authorize is the authorisation endpoint (TS 33.180 B.4.2.2). Its form posts
// back to the same address.
func (s *Server) authorize(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	target, err := url.Parse(query.Get("redirect_uri"))
	if err != nil || !native(target) || query.Get("client_id") == "" {
		http.Error(w, "The request needs a client_id, and a redirect_uri on loopback or with a scheme of its own.", http.StatusBadRequest)
		return
	}
	answer := target.Query()
	answer.Set("state", query.Get("state"))
	switch user := s.users[r.PostFormValue("username")]; {
	case query.Get("response_type") != "code":
		answer.Set("error", "unsupported_response_type")
	case query.Get("code_challenge_method") != "S256" || query.Get("code_challenge") == "":
		answer.Set("error", "invalid_request")
		answer.Set("error_description", "PKCE with S256 is required")
	case !slices.Contains(strings.Fields(query.Get("scope")), "openid"):
		answer.Set("error", "invalid_scope")
	case r.Method != http.MethodPost:
		showForm(w, "Log in to the mcptt lab.")
		return
	case user == nil || !sameSecret(r.PostFormValue("password"), user.Password.Reveal()):
		showForm(w, "The name or the password is wrong.")
		return
	default:
		answer.Set("code", s.issue(grant{
			"authorization_code", user, query.Get("client_id"), query.Get("scope"),
			query.Get("redirect_uri"), query.Get("code_challenge"), query.Get("nonce"), time.Now().Add(codeLife),
		}))
	}
	target.RawQuery = answer.Encode()
	http.Redirect(w, r, target.String(), http.StatusFound)
}

// native reports whether a redirection stays on the user's device (RFC 8252 7).
// That is all that the lab asks, as it has no register of clients.
func native(target *url.URL) bool {
	if target.Scheme != "http" && target.Scheme != "https" {
		return target.Scheme != ""
	}
	ip, err := netip.ParseAddr(target.Hostname())
	return err == nil && ip.IsLoopback() || target.Hostname() == "localhost"
}

func sameSecret(given, want string) bool {
	return want != "" && subtle.ConstantTimeCompare([]byte(given), []byte(want)) == 1
}

func showForm(w http.ResponseWriter, message string) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_, _ = io.WriteString(w, `<!DOCTYPE html><title>mcptt lab</title><p>`+html.EscapeString(message)+`</p>
<form method="post">
<p><label>Name <input name="username" autofocus></label></p>
<p><label>Password <input name="password" type="password"></label></p>
<button>Log in</button>
</form>`)
}

// serveToken is the token endpoint (TS 33.180 B.4.2.4 and B.5).
func (s *Server) serveToken(w http.ResponseWriter, r *http.Request) {
	kind, field := r.PostFormValue("grant_type"), "code"
	if kind == "refresh_token" {
		field = kind
	}
	client, _, basic := r.BasicAuth()
	if !basic {
		client = r.PostFormValue("client_id")
	}
	g, ok := s.redeem(r.PostFormValue(field))
	if ok && field == "code" {
		ok = g.redirect == r.PostFormValue("redirect_uri") && g.challenge == oauth2.S256ChallengeFromVerifier(r.PostFormValue("code_verifier"))
	}
	if !ok || g.kind != kind || g.client != client {
		writeJSON(w, http.StatusBadRequest, struct {
			Error string `json:"error"`
		}{"invalid_grant"})
		return
	}
	access, id, err := s.sign(g)
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	refresh := s.issue(grant{kind: "refresh_token", user: g.user, client: g.client, scope: g.scope, expiry: time.Now().Add(refreshLife)})
	writeJSON(w, http.StatusOK, struct {
		Access  string `json:"access_token"`
		Refresh string `json:"refresh_token"`
		ID      string `json:"id_token"`
		Type    string `json:"token_type"`
		Life    int    `json:"expires_in"`
	}{access, refresh, id, "Bearer", int(s.tokenLife.Seconds())})
}

func (s *Server) serveMetadata(w http.ResponseWriter, _ *http.Request) {
	writeJSON(w, http.StatusOK, struct {
		Issuer     string   `json:"issuer"`
		Auth       string   `json:"authorization_endpoint"`
		Token      string   `json:"token_endpoint"`
		Keys       string   `json:"jwks_uri"`
		Responses  []string `json:"response_types_supported"`
		Subjects   []string `json:"subject_types_supported"`
		Algorithms []string `json:"id_token_signing_alg_values_supported"`
		Challenges []string `json:"code_challenge_methods_supported"`
	}{
		s.Issuer(), s.Issuer() + "/authorize", s.Issuer() + "/token", s.Issuer() + "/keys",
		[]string{"code"}, []string{"public"}, []string{string(algorithm)}, []string{"S256"},
	})
}

func writeJSON[T any](w http.ResponseWriter, status int, value T) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(value) // the client may have left
}
