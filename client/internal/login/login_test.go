package login

import (
	"context"
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mcptt/mcptt/client/internal/https"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

const (
	alice    = "sip:alice@example.org"
	password = "p&ss word"
)

func jwt(claims string) string {
	encode := func(s string) string { return base64.RawURLEncoding.EncodeToString([]byte(s)) }
	return encode(`{"alg":"RS256"}`) + "." + encode(claims) + "." + encode("signature")
}

// server is an identity server without metadata, whose pages a test writes.
type server struct {
	url    string
	pages  []string // shown in turn, before the redirection
	claims string   // of the ID token
	posted []url.Values
	issued atomic.Int32
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	_ = r.ParseForm()
	switch {
	case r.URL.Path == "/token" && r.Form.Has("refresh_token") && r.Form.Get("refresh_token") != fmt.Sprint("refresh", s.issued.Load()):
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(http.StatusBadRequest)
		fmt.Fprintf(w, `{"error":"invalid_grant","error_description":"%s is spent"}`, r.Form.Get("refresh_token"))
	case r.URL.Path == "/token":
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintf(w, `{"access_token":"access%d","refresh_token":"refresh%[1]d","expires_in":3600,"id_token":%q}`, s.issued.Add(1), jwt(s.claims))
	case r.URL.Path == "/resource" && r.Header.Get("Authorization") == "Bearer access1":
		w.WriteHeader(http.StatusUnauthorized)
	case r.URL.Path == "/resource":
	case r.Method == http.MethodGet && len(s.pages) > 0:
		http.SetCookie(w, &http.Cookie{Name: "state", Value: r.Form.Get("state")})
		_, _ = io.WriteString(w, s.pages[0])
	default:
		if s.posted = append(s.posted, r.PostForm); len(s.posted) < len(s.pages) {
			_, _ = io.WriteString(w, s.pages[len(s.posted)])
			return
		}
		state := r.Form.Get("state")
		if cookie, err := r.Cookie("state"); err == nil {
			state = cookie.Value
		}
		http.Redirect(w, r, "http://127.0.0.1/callback?code=c&state="+state, http.StatusFound)
	}
}

func newProvider(t *testing.T, pages ...string) (*Provider, *server) {
	t.Helper()
	s := &server{pages: pages, claims: fmt.Sprintf(`{"aud":"mcptt","exp":%d,"mcptt_id":%q}`, time.Now().Unix()+3600, alice)}
	listener := httptest.NewServer(s)
	t.Cleanup(listener.Close)
	s.url = listener.URL
	cfg := config.Default().Login
	cfg.Username, cfg.Password = "alice", password
	p, err := Discover(t.Context(), https.New(https.Options{Timeout: time.Minute}), cfg, alice,
		config.InitialConfig{AuthEndpoint: s.url + "/auth", TokenEndpoint: s.url + "/token"})
	wiretest.OK(t, err)
	return p, s
}

const passwordPage = `<FORM METHOD=POST><input type=PASSWORD name=pw></FORM>`

func TestFormsOnSeveralPages(t *testing.T) {
	p, s := newProvider(t,
		`<form><input name=search></form><form method=post action=language><button name=lang value=fr></button></form>
		 <form method=post action="next?a=1&amp;b=2"><input type=hidden name=csrf value="a&quot;b"><input type=email name=who></form>`,
		`<form method=post><input type=password name=pw><input type=checkbox name=remember><input type=hidden name=old disabled></form>`,
		`<form method=post><input type=checkbox name=scope value=ptt checked><button name=do value=0>Deny</button><button name=do value=1>Allow</button></form>`)
	tokens, err := p.Login(t.Context(), p.FillForms)
	wiretest.OK(t, err)
	wiretest.Equal(t, tokens.Access, "access1")
	wiretest.Equal(t, s.posted, []url.Values{{"csrf": {`a"b`}, "who": {"alice"}}, {"pw": {password}}, {"scope": {"ptt"}, "do": {"1"}}})
}

func TestPagesThatAreNotFilledIn(t *testing.T) {
	for want, pages := range map[string][]string{
		`refused the password of "alice"`: {passwordPage, passwordPage},
		"wants more than a form":          {passwordPage, `<form method=post><input name=otp></form>`},
		`login.method = "paste"`:          {`<script src=login.js></script><form><input type=password name=pw></form>`},
		"belongs to another server":       {`<form method=post action="http://127.0.0.1:1/"><input type=password name=pw></form>`},
	} {
		p, _ := newProvider(t, pages...)
		_, err := p.Login(t.Context(), p.FillForms)
		wiretest.Refused(t, err, want)
	}
}

func TestARefusedPasswordIsSentOnce(t *testing.T) {
	p, s := newProvider(t, passwordPage, passwordPage)
	session := NewSession(p, p.FillForms, "")
	for range 2 {
		wiretest.Refused(t, session.Renew(t.Context(), ""), "refused the password")
	}
	wiretest.Equal(t, len(s.posted), 1)
}

func TestIDTokenIsChecked(t *testing.T) {
	for _, c := range []struct{ from, to, want string }{
		{`"mcptt"`, `"other"`, "expected audience"},
		{`"exp":`, `"exp":1,"was":`, "expired"},
		{"alice", "bob", `belongs to "sip:bob@example.org"`},
		{"{", `{"nonce":"n",`, "another login"},
	} {
		p, s := newProvider(t)
		s.claims = strings.Replace(s.claims, c.from, c.to, 1)
		_, err := p.Login(t.Context(), p.FillForms)
		wiretest.Refused(t, err, c.want)
	}
}

func TestPastedAddresses(t *testing.T) {
	p, _ := newProvider(t)
	for pasted, want := range map[string]string{
		"\"127.0.0.1/callback?state=STATE&code=c#_\"\r\n":              "",
		"http://127.0.0.1/callback?state=old&code=c":                   "another attempt",
		"http://127.0.0.1/callback":                                    "without a code",
		"http://127.0.0.1/callback?error=access_denied%1B&state=STATE": "access_denied",
	} {
		_, err := p.Login(t.Context(), func(_ context.Context, request string) (string, error) {
			u, err := url.Parse(request)
			return strings.Replace(pasted, "STATE", u.Query().Get("state"), 1), err
		})
		if want == "" {
			wiretest.OK(t, err)
		} else {
			wiretest.Refused(t, err, want)
		}
	}
}

func TestARefusedTokenIsRenewed(t *testing.T) {
	p, s := newProvider(t)
	session, renewals := NewSession(p, p.FillForms, ""), 0
	session.Renewed = func() { renewals++ }
	wiretest.OK(t, session.Renew(t.Context(), ""))
	response, err := session.Do(t.Context(), https.Request{URL: s.url + "/resource"})
	wiretest.OK(t, err)
	wiretest.Equal(t, []int{response.Status, renewals, len(s.posted)}, []int{200, 2, 1})

	s.issued.Add(1) // the refresh token is void, so the user is logged in again
	wiretest.OK(t, session.Renew(t.Context(), "access2"))
	wiretest.Equal(t, len(s.posted), 2)
}

func TestInstancesShareASavedLogin(t *testing.T) {
	p, s := newProvider(t)
	file := filepath.Join(t.TempDir(), "user", "login.json")
	first, second := NewSession(p, nil, file), NewSession(p, nil, file)
	wiretest.Refused(t, first.Renew(t.Context(), ""), "not logged in")
	wiretest.OK(t, NewSession(p, p.FillForms, file).Confirm(t.Context()))
	for _, want := range []string{"access1", "access2"} {
		for _, session := range []*Session{first, second} {
			wiretest.OK(t, session.Renew(t.Context(), session.Tokens().Access))
			wiretest.Equal(t, session.Tokens().Access, want)
		}
	}
	info, err := os.Stat(file)
	wiretest.OK(t, err)
	wiretest.Equal(t, info.Mode(), 0o600)

	elsewhere, _ := newProvider(t)
	wiretest.Refused(t, NewSession(elsewhere, nil, file).Renew(t.Context(), ""), "not logged in")
	s.issued.Add(1)
	wiretest.Refused(t, NewSession(p, nil, file).Confirm(t.Context()), "invalid_grant (hidden) is spent")
}

func TestAGivenTokenThatHasExpired(t *testing.T) {
	_, err := Given(nil, jwt(`{"exp":1700000000}`))
	wiretest.Refused(t, err, "expired at 2023-11-14 22:13:20 UTC")
}
