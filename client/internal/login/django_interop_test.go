//go:build interop

package login

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/client/internal/https"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

// startDjango runs Django OAuth Toolkit behind TLS. Its login page, consent page,
// CSRF checks, PKCE check and tokens are all its own.
func startDjango(t *testing.T) (issuer string, web *https.Client) {
	t.Helper()
	var log bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "/usr/bin/python3", "testdata/provider.py", t.TempDir())
	cmd.Stderr = &log
	out, err := cmd.StdoutPipe()
	wiretest.OK(t, err)
	wiretest.OK(t, cmd.Start())
	t.Cleanup(func() {
		if _ = cmd.Wait(); t.Failed() {
			t.Log(&log)
		}
	})
	var port int
	_, err = fmt.Fscan(out, &port)
	wiretest.OK(t, err)
	front := httptest.NewTLSServer(&httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		r.SetURL(&url.URL{Scheme: "http", Host: fmt.Sprint("127.0.0.1:", port)})
		r.SetXForwarded()
		r.Out.Host = r.In.Host
	}})
	t.Cleanup(front.Close)
	trusted := x509.NewCertPool()
	trusted.AddCert(front.Certificate())
	return front.URL + "/o", https.New(https.Options{TLS: &tls.Config{RootCAs: trusted}, Timeout: time.Minute})
}

func TestInteropDjangoOAuthToolkit(t *testing.T) {
	issuer, web := startDjango(t)
	logIn := func(change func(*config.Login)) (*Session, error) {
		cfg := config.Default().Login
		cfg.Issuer, cfg.Username, cfg.Password = issuer, "alice", password
		change(&cfg)
		p, err := Discover(t.Context(), web, cfg, alice, config.InitialConfig{})
		wiretest.OK(t, err)
		s := NewSession(p, p.FillForms, "")
		return s, s.Renew(t.Context(), "")
	}
	userInfo := func(token string) int {
		response, err := web.Do(t.Context(), https.Request{URL: issuer + "/userinfo/", Token: token})
		wiretest.OK(t, err)
		return response.Status
	}

	s, err := logIn(func(*config.Login) {})
	wiretest.OK(t, err)
	first := s.Tokens()
	wiretest.Equal(t, userInfo(first.Access), http.StatusOK)
	second, err := s.provider.Refresh(t.Context(), first.Refresh)
	wiretest.OK(t, err)
	wiretest.Equal(t, userInfo(second.Access), http.StatusOK)
	_, err = s.provider.Refresh(t.Context(), first.Refresh)
	wiretest.Refused(t, err, "invalid_grant")

	_, err = logIn(func(c *config.Login) {
		c.Issuer, c.AuthEndpoint, c.TokenEndpoint = "", issuer+"/authorize/", issuer+"/token/"
	})
	wiretest.OK(t, err)
	for want, change := range map[string]func(*config.Login){
		`refused the password of "alice"`: func(c *config.Login) { c.Password = "wrong" },
		"invalid_scope":                   func(c *config.Login) { c.Scope += " other" },
		"check login.client_id":           func(c *config.Login) { c.ClientID = "other" },
		"no ID token":                     func(c *config.Login) { c.Scope = strings.TrimPrefix(c.Scope, "openid ") },
	} {
		_, err := logIn(change)
		wiretest.Refused(t, err, want)
	}
}
