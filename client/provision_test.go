package client_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/keys"
)

func loginConfig(t *testing.T, l *lab.Lab, name string, settings ...string) *config.Config {
	t.Helper()
	cfg, err := config.Load(l.LoginConfigPath(name))
	must(t, err)
	return configure(t, cfg, append([]string{"audio.codecs", "PCMU"}, settings...)...)
}

// callUnderKey makes an encrypted call, which bob answers at once, and ends it.
func callUnderKey(alice, bob *phone) error {
	id, err := alice.Call(client.CallRequest{Targets: []string{"bob"}, Commencement: client.Auto})
	if err != nil {
		return err
	}
	outcome := alice.next("outcome", func(e client.Event) bool { return e.Name() == "call.established" || e.Name() == "call.ended" })
	if end, ok := outcome.(client.CallEnded); ok {
		return errors.New(end.Text)
	}
	await[client.KeyEstablished](bob)
	await[client.CallEstablished](bob)
	must(alice.t, alice.Hangup(id))
	await[client.CallEnded](alice)
	await[client.CallEnded](bob)
	return nil
}

func (p *phone) awaitNotice(words string) {
	p.t.Helper()
	p.next(words, func(e client.Event) bool {
		notice, ok := e.(client.Notice)
		return ok && strings.Contains(notice.Text, words)
	})
}

// wantNoSecret looks for the user's secrets, and anything like a token or a key.
func wantNoSecret(t *testing.T, cfg *config.Config, said string) {
	t.Helper()
	secrets := []config.Secret{cfg.Login.Password, cfg.SIP.Password, cfg.KMS.TransportKey, cfg.User.AccessToken}
	if slices.ContainsFunc(secrets, func(s config.Secret) bool { return s != "" && strings.Contains(said, s.Reveal()) }) ||
		regexp.MustCompile(`eyJ|[A-Z2-7]{26}|[[:xdigit:]]{32}`).MatchString(said) {
		t.Errorf("a secret shows in:\n%s", said)
	}
}

func TestWholeLogin(t *testing.T) {
	t.Parallel()
	l := startLab(t, lab.Options{Web: true, Users: []lab.User{{Name: "alice"}, {Name: "bob", KMS: "other"}}, Groups: lab.DefaultGroups()})
	alice, bob := startPhone(t, loginConfig(t, l, "alice")), startPhone(t, loginConfig(t, l, "bob", "login.issuer", "", "kms.transport_key", ""))
	for _, want := range []client.Step{client.StepTLS, client.StepClock, client.StepLogin, client.StepKeys, client.StepDocuments, client.StepDNS} {
		if got := await[client.StepDone](alice); got.Step != want {
			t.Fatalf("got step %s, want %s", got.Step, want)
		}
	}
	if groups := alice.Groups(); !await[client.Ready](alice).FloorProtected || len(groups) != 2 || groups[0].Chat == groups[1].Chat {
		t.Errorf("no protected floor, or no documents for the groups %+v", groups)
	}
	must(t, callUnderKey(alice, bob))

	must(t, l.Deny("alice", config.ActivateEmergencyAlert))
	alice.awaitNotice("the user profile has changed")
	if err := alice.Alert(client.AlertRequest{}); err == nil {
		t.Error("the changed profile is not in force")
	}
	alice.close(patience)
	wantNoSecret(t, alice.Config(), fmt.Sprintf("%+v", alice.log))
}

func TestStartUpFailuresAreNamed(t *testing.T) {
	t.Parallel()
	l, other := startLab(t, lab.Options{Web: true}), startLab(t, lab.Options{Web: true, Users: []lab.User{{Name: "alice"}}})
	late := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Date", time.Now().Add(time.Hour).UTC().Format(http.TimeFormat))
		_, _ = w.Write(config.InitialConfig{}.Marshal())
	}))
	defer late.Close()
	for _, c := range []struct {
		step     client.Step
		want     string
		settings []string
	}{
		{client.StepTLS, "is not trusted; set tls.ca_file", []string{"tls.ca_file", other.AuthorityPath()}},
		{client.StepClock, "behind that of", []string{"documents.initial_config", late.URL, "user.access_token", "lasting"}},
		{client.StepLogin, `refused the password of "alice"`, []string{"login.password", "mistaken"}},
		{client.StepLogin, "the access token expired at 2023", []string{"user.access_token", "e30.eyJleHAiOjE3MDAwMDAwMDB9.c2ln"}},
		{client.StepLogin, `the account belongs to "sip:alice@`, []string{"user.mcptt_id", "bob@mcptt.example.org", "login.username", "alice"}},
		{client.StepLogin, "not logged in", []string{"login.method", "paste"}},
		{client.StepKeys, "not issued by this lab", []string{"user.access_token", "forged"}},
		{client.StepKeys, "lacks the scope", []string{"login.scope", "openid"}},
		{client.StepKeys, "made with another key", []string{"kms.transport_key", strings.Repeat("00", 32)}},
		{client.StepDocuments, "the user profile is not at", []string{"documents.profile_index", "1"}},
		{client.StepAuthorisation, "403", []string{"login.scope", "openid", "security.end_to_end", "off", "documents.cms_root", "off"}},
	} {
		cfg := loginConfig(t, l, "alice", append(c.settings, "security.store", t.TempDir())...)
		p := newPhone(t, cfg, client.Options{})
		err := p.Start(t.Context())
		if failure, ok := errors.AsType[*client.StepError](err); !ok || failure.Step != c.step || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %#v (%[1]v), want %q at %s", err, c.want, c.step)
		}
		p.close(patience)
		wantNoSecret(t, cfg, fmt.Sprintf("%v %+v", err, p.log))
	}
}

func TestCallsWorkWhileTheKMSIsDown(t *testing.T) {
	t.Parallel()
	l := startLab(t, lab.Options{Web: true, Users: []lab.User{{Name: "alice"}, {Name: "bob"}}})
	down := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusServiceUnavailable) }))
	defer down.Close()
	cfg := loginConfig(t, l, "alice", "kms.url", down.URL)
	if err := newPhone(t, cfg, client.Options{}).Start(t.Context()); err == nil || !strings.Contains(err.Error(), "503") {
		t.Fatalf("with an empty store: %v", err)
	}
	startPhone(t, loginConfig(t, l, "alice")).close(patience)
	alice := startPhone(t, cfg)
	alice.awaitNotice("using the stored keys")
	must(t, callUnderKey(alice, startPhone(t, labConfig(t, l, "bob"))))
}

// The calls go on until the first token and the first keys have both run out.
func TestTokensAndKeysAreRenewed(t *testing.T) {
	t.Parallel()
	const life = 3 * time.Second
	l := startLab(t, lab.Options{Web: true, Users: []lab.User{{Name: "alice"}, {Name: "bob"}}, TokenLife: life, KeyPeriod: life})
	tokens := make(chan string, 1000)
	alice := newPhone(t, loginConfig(t, l, "alice", "security.protect_floor", "false"), client.Options{Tap: func(p client.Packet) {
		if strings.HasPrefix(string(p.Data), "PUBLISH") {
			tokens <- regexp.MustCompile(`eyJ[\w.-]+`).FindString(string(p.Data))
		}
	}})
	must(t, alice.Start(t.Context()))
	bob := startPhone(t, loginConfig(t, l, "bob", "security.protect_floor", "false"))
	dir, err := alice.Config().StoreDir()
	must(t, err)
	ring := keys.NewRing(alice.Config().User.MCPTTID, 0)
	must(t, keys.NewStore(dir, alice.Config().User.MCPTTID).Load(ring))
	for end, pace := ring.Contents().Until(time.Now()), time.Tick(life/6); time.Now().Before(end); <-pace {
		eventually(t, func() error { return callUnderKey(alice, bob) })
	}
	eventually(t, func() error { return callUnderKey(alice, bob) })
	first := <-tokens
	eventually(t, func() error {
		for len(tokens) > 0 {
			if <-tokens != first {
				return nil
			}
		}
		return errors.New("the user was not authorised with a new token")
	})
}

func TestPastedLoginIsKept(t *testing.T) {
	t.Parallel()
	l := startLab(t, lab.Options{Web: true, Users: []lab.User{{Name: "alice"}}})
	cfg := loginConfig(t, l, "alice", "login.method", "paste")
	trust, err := cfg.TLS.Load()
	must(t, err)
	browser := http.Client{
		Transport:     &http.Transport{TLSClientConfig: trust, DisableKeepAlives: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	asked := 0
	for range 2 {
		must(t, client.Login(t.Context(), cfg, func(_ context.Context, address string) (string, error) {
			asked++
			response, err := browser.PostForm(address, url.Values{"username": {"alice"}, "password": {cfg.Login.Password.Reveal()}})
			must(t, err)
			return response.Header.Get("Location"), response.Body.Close()
		}))
		startPhone(t, cfg).close(patience)
	}
	dir, _ := cfg.StoreDir()
	if info, err := os.Stat(filepath.Join(dir, "login.json")); asked != 1 || err != nil || info.Mode() != 0o600 {
		t.Errorf("asked %d times, and kept %v, %v", asked, info, err)
	}
}

func TestCloseInterruptsLogin(t *testing.T) {
	t.Parallel()
	reached := make(chan struct{})
	silent := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		close(reached)
		<-r.Context().Done()
	}))
	defer silent.Close()
	p := newPhone(t, bareConfig(t, "127.0.0.1:1", "documents.initial_config", silent.URL, "http.timeout", "1h"), client.Options{})
	result := make(chan error)
	go func() { result <- p.Start(t.Context()) }()
	<-reached
	p.close(patience)
	if err := <-result; !errors.Is(err, context.Canceled) {
		t.Errorf("Start returned %v", err)
	}
}
