package https

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func serve(t *testing.T, server *tls.Config, handler http.HandlerFunc) (url string, trust *tls.Config) {
	s := httptest.NewUnstartedServer(handler)
	s.TLS, s.Config.ErrorLog = server, log.New(io.Discard, "", 0)
	s.StartTLS()
	t.Cleanup(s.Close)
	trust = &tls.Config{RootCAs: x509.NewCertPool()}
	trust.RootCAs.AddCert(s.Certificate())
	return s.URL, trust
}

func TestFailuresAreNamed(t *testing.T) {
	url, trust := serve(t, nil, func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/large":
			_, _ = w.Write(make([]byte, maxBody+1))
		case "/away":
			http.Redirect(w, r, "https://127.0.0.1:1/?secret", http.StatusFound)
		default:
			<-t.Context().Done()
		}
	})
	demanding, _ := serve(t, &tls.Config{ClientAuth: tls.RequireAnyClientCert, MaxVersion: tls.VersionTLS12}, nil)
	plain := httptest.NewServer(nil)
	defer plain.Close()
	late, other := trust.Clone(), trust.Clone()
	late.Time, other.ServerName = func() time.Time { return time.Now().AddDate(100, 0, 0) }, "other.invalid"
	noDNS := &net.Resolver{PreferGo: true, Dial: func(context.Context, string, string) (net.Conn, error) { return nil, errors.New("down") }}
	for _, c := range []struct {
		url  string
		tls  *tls.Config
		kind Kind
		want string
	}{
		{url, &tls.Config{RootCAs: x509.NewCertPool()}, TLS, "not trusted; set tls.ca_file"},
		{url, other, TLS, "for another name"},
		{url, late, TLS, "has expired"},
		{demanding, trust, TLS, "client certificate"},
		{strings.Replace(plain.URL, "http", "https", 1), trust, TLS, "does not speak TLS"},
		{"http://server.invalid", trust, TLS, "in clear"},
		{"https://server.invalid", trust, DNS, "cannot find server.invalid"},
		{url + "/large", trust, Other, "larger than the limit"},
		{url + "/away", trust, Other, "redirects to https://127.0.0.1:1/;"},
		{url + "/slow", trust, Other, "no answer"},
	} {
		opts := Options{TLS: c.tls, Resolver: noDNS, Timeout: time.Minute}
		if c.want == "no answer" {
			opts.Timeout = 20 * time.Millisecond
		}
		client := New(opts)
		client.transport.Proxy = nil
		_, err := client.Do(t.Context(), Request{URL: c.url + "?secret", Token: "secret"})
		client.Close()
		wiretest.Refused(t, err, c.want)
		if cause, ok := errors.AsType[*Error](err); !ok || cause.Kind != c.kind || strings.Contains(err.Error(), "secret") {
			t.Errorf("%v is not of kind %d, or shows a secret", err, c.kind)
		}
	}
}

func TestRefusalHidesTheToken(t *testing.T) {
	url, trust := serve(t, nil, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("WWW-Authenticate", `Bearer realm="r", error="invalid_token", error_description="`+r.Header.Get("Authorization")+` is old"`)
		w.Header().Set("Date", time.Now().Add(-time.Hour).UTC().Format(http.TimeFormat))
		w.WriteHeader(http.StatusUnauthorized)
	})
	client := New(Options{TLS: trust, Timeout: time.Minute})
	defer client.Close()
	response, err := client.Do(t.Context(), Request{URL: url, Token: "secret"})
	wiretest.OK(t, err)
	wiretest.Equal(t, response.Refusal(), "401 Unauthorized, invalid_token, Bearer (hidden) is old")
	wiretest.Equal(t, client.Clock().Ahead.Round(time.Hour), time.Hour)
}
