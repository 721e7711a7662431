package web

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"io"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
	"github.com/mcptt/mcptt/keys"
)

const (
	alice = "sip:alice@example.org"
	bob   = "sip:bob@example.org"

	// The PKCE pair of RFC 7636 appendix B.
	verifier      = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk"
	codeChallenge = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM"
)

type rig struct {
	*Server
	t      testing.TB
	client *http.Client
}

func start(t testing.TB) rig {
	t.Helper()
	kms, err := keys.NewKMS("kms.example.org")
	wiretest.OK(t, err)
	s, err := Start(Options{Listen: netip.MustParseAddrPort("127.0.0.1:0"), Users: []User{
		{Name: "alice", ID: alice, Password: "secret", Token: "lasting", KMS: kms}, {Name: "bob", ID: bob, KMS: kms},
	}})
	wiretest.OK(t, err)
	t.Cleanup(s.Close)
	trusted := x509.NewCertPool()
	trusted.AppendCertsFromPEM(s.Authority())
	return rig{s, t, &http.Client{
		Transport:     &http.Transport{TLSClientConfig: &tls.Config{RootCAs: trusted}},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

type reply struct {
	status int
	header http.Header
	body   string
}

func (r rig) send(method, path, body string, header http.Header) reply {
	r.t.Helper()
	request, err := http.NewRequestWithContext(r.t.Context(), method, r.url+path, strings.NewReader(body))
	wiretest.OK(r.t, err)
	request.Header = header
	response, err := r.client.Do(request)
	wiretest.OK(r.t, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	wiretest.OK(r.t, err)
	return reply{response.StatusCode, response.Header, string(data)}
}

func (r rig) post(path, form string) reply {
	return r.send("POST", path, form, http.Header{"Content-Type": {"application/x-www-form-urlencoded"}})
}

func bearer(token string) http.Header { return http.Header{"Authorization": {"Bearer " + token}} }

func (r rig) token(name string, scope Scope) string {
	access, _, err := r.sign(grant{user: r.users[name], scope: string(scope)})
	wiretest.OK(r.t, err)
	return access
}

const authorizePath = "/idms/authorize?response_type=code&client_id=c&redirect_uri=app:/done&state=s&scope=openid" +
	"&code_challenge_method=S256&code_challenge=" + codeChallenge

func TestCodesAndRefreshTokensServeOnce(t *testing.T) {
	r := start(t)
	exchange := func() string {
		target, err := url.Parse(r.post(authorizePath, "username=alice&password=secret").header.Get("Location"))
		wiretest.OK(t, err)
		return "grant_type=authorization_code&client_id=c&redirect_uri=app:/done&code_verifier=" + verifier + "&code=" + target.Query().Get("code")
	}
	for _, wrong := range [][2]string{{"dBj", "xxx"}, {"id=c", "id=d"}, {"app:", "other:"}, {"authorization_code", "password"}} {
		wiretest.Equal(t, r.post("/idms/token", strings.Replace(exchange(), wrong[0], wrong[1], 1)).status, 400)
	}
	form := exchange()
	for range 2 {
		var tokens struct {
			Refresh string `json:"refresh_token"`
			ID      string `json:"id_token"`
		}
		granted := r.post("/idms/token", form)
		wiretest.Equal(t, granted.status, 200)
		wiretest.OK(t, json.Unmarshal([]byte(granted.body), &tokens))
		wiretest.Equal(t, r.Accepts("alice", tokens.ID, ScopeService), false)
		wiretest.Equal(t, r.post("/idms/token", form).status, 400)
		form = "grant_type=refresh_token&client_id=c&refresh_token=" + tokens.Refresh
	}
}

func TestAuthorizeRefuses(t *testing.T) {
	r := start(t)
	for _, c := range []struct{ from, to, form, want string }{
		{"", "", "username=alice&password=other", "password is wrong"},
		{"", "", "username=bob&password=", "password is wrong"},
		{"S256", "plain", "username=alice&password=secret", "error=invalid_request"},
		{"openid", "other", "username=alice&password=secret", "error=invalid_scope"},
		{"app:/done", "https://elsewhere.example/", "username=alice&password=secret", "redirect_uri on loopback"},
	} {
		got := r.post(strings.Replace(authorizePath, c.from, c.to, 1), c.form)
		if all := got.header.Get("Location") + got.body; !strings.Contains(all, c.want) || strings.Contains(all, "code=") {
			t.Errorf("got %v, want %q", got, c.want)
		}
	}
}

func TestTokensAreChecked(t *testing.T) {
	r := start(t)
	r.Publish(Profile(&config.Profile{MCPTTID: alice}))
	r.Publish(Group(&config.Group{ID: "sip:g@example.org", Members: []config.Member{{ID: alice}}}))
	expired := rig{Server: &Server{signer: r.signer, users: r.users, tokenLife: -time.Minute}, t: t}
	for _, resource := range []struct {
		method, path string
		scope        Scope
	}{
		{"POST", kmsxml.BasePath + "keyprov/sip%3Aalice%40example.org/EC00000000000000", ScopeKeys},
		{"GET", "/xcap/org.3gpp.mcptt.user-profile/users/sip:alice@example.org/mcptt-user-profile-0.xml", ScopeDocuments},
		{"GET", "/xcap/org.openmobilealliance.groups/global/byGroupID/sip%3Ag%40example.org", ScopeGroups},
	} {
		for _, c := range []struct {
			token, want string
			status      int
		}{
			{r.token("alice", resource.scope), alice, 200},
			{"lasting", alice, 200},
			{"", "no", 401},
			{start(t).token("alice", resource.scope), "not issued by this lab", 401},
			{expired.token("alice", resource.scope), "expired", 401},
			{r.token("alice", ScopeService), "lacks the scope", 403},
			{r.token("bob", resource.scope), "not that of a user", 403},
		} {
			if got := r.send(resource.method, resource.path, "", bearer(c.token)); got.status != c.status || !strings.Contains(got.body, c.want) {
				t.Errorf("%s: got %d %.80s, want %d %s", resource.path, got.status, got.body, c.status, c.want)
			}
		}
	}
	wiretest.Equal(t, r.Accepts("alice", r.token("bob", ScopeService), ScopeService), false)
}

func TestSignedRequestsAreChecked(t *testing.T) {
	r := start(t)
	const path = kmsxml.BasePath + "keyprov"
	own := r.users["alice"].protection
	for want, body := range map[string][]byte{
		"<EncryptedKey":           own.SealRequest(kmsxml.Request{UserURI: alice, Time: time.Now(), URL: path}),
		"five minutes off":        own.SealRequest(kmsxml.Request{UserURI: alice, Time: time.Now().Add(-time.Hour), URL: path}),
		"another user or address": own.SealRequest(kmsxml.Request{UserURI: alice, Time: time.Now(), URL: "/init"}),
		"under the key named":     r.users["bob"].protection.SealRequest(kmsxml.Request{UserURI: alice, Time: time.Now(), URL: path}),
	} {
		if got := r.send("POST", path, string(body), bearer("lasting")); !strings.Contains(got.body, want) {
			t.Errorf("got %d %s, want %s", got.status, got.body, want)
		}
	}
}
