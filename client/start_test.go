package client_test

import (
	"context"
	"crypto/tls"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/sipua/certtest"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
)

// steps starts a client, and returns the steps that it passed and its error.
func steps(t *testing.T, cfg *config.Config) (string, error) {
	t.Helper()
	p := newPhone(t, cfg, client.Options{})
	err := p.Start(t.Context())
	p.close(time.Second)
	var passed []string
	for _, e := range p.log {
		if done, ok := e.(client.StepDone); ok {
			passed = append(passed, string(done.Step))
		}
	}
	return strings.Join(passed, " "), err
}

func wantFailure(t *testing.T, cfg *config.Config, step client.Step, words ...string) {
	t.Helper()
	passed, err := steps(t, cfg)
	if failure, ok := errors.AsType[*client.StepError](err); !ok || failure.Step != step || strings.Contains(passed, string(step)) {
		t.Errorf("after %q came %#v (%v), want a failure of %s", passed, err, err, step)
	}
	wantText(t, fmt.Sprint(err), words...)
}

func TestTLSIsVerifiedBothWays(t *testing.T) {
	t.Parallel()
	authority, other := certtest.NewAuthority(t, "ours"), certtest.NewAuthority(t, "other")
	serve := func(c certtest.Certificate) *core {
		server := c.Serve()
		server.ClientAuth, server.ClientCAs = tls.RequireAndVerifyClientCert, authority.Pool()
		return startCore(t, sipua.Options{ServeTLS: server}, nil)
	}
	good, expired := serve(authority.Issue(t, "sip.example.org", time.Hour)), serve(authority.Issue(t, "sip.example.org", -time.Hour))
	ours, stale := authority.Issue(t, "alice", time.Hour), authority.Issue(t, "alice", -time.Hour)
	with := func(settings ...string) *config.Config {
		return registering(t, "tls://"+good.TLSAddr().String(), append([]string{
			"tls.ca_file", authority.File, "tls.server_name", "sip.example.org", "tls.certificate", ours.File, "tls.key", ours.KeyFile,
		}, settings...)...)
	}
	wantFailure(t, with("tls.ca_file", other.File), client.StepTLS, "CN=ours", "tls.ca_file")
	wantFailure(t, with("tls.ca_file", other.File, "sip.register", "false"), client.StepTLS, "tls.ca_file")
	wantFailure(t, with("tls.server_name", "other.example.org"), client.StepTLS, "sip.example.org", "other.example.org", "tls.server_name")
	wantFailure(t, with("sip.proxy", "tls://"+expired.TLSAddr().String()), client.StepTLS, "expired", "clock")
	wantFailure(t, with("tls.certificate", "", "tls.key", ""), client.StepTLS, "certificate required", "set tls.certificate")
	wantFailure(t, with("tls.certificate", stale.File, "tls.key", stale.KeyFile), client.StepTLS, "expired certificate", "tls.certificate")
	wantFailure(t, with("sip.proxy", "tls://"+good.Addr().String(), "sip.timeout", "300ms"), client.StepTLS, "sip.proxy", "TLS")
	if n := len(good.requests) + len(expired.requests); n > 0 {
		t.Errorf("%d requests got through", n)
	}
	for words, cfg := range map[string]*config.Config{"tls.ca_file: ": with("tls.ca_file", ours.KeyFile), "does not match": with("tls.key", stale.KeyFile)} {
		_, err := client.New(cfg, client.Options{})
		wantText(t, fmt.Sprint(err), words)
	}

	if passed, err := steps(t, with()); err != nil || passed != "dns listen tls registration authorisation" {
		t.Errorf("passed %q, and then: %v", passed, err)
	}
	good.next("REGISTER")
	if again := good.next("REGISTER"); !strings.Contains(again.Get("Contact"), again.Flow.Remote.String()+";transport=tls") {
		t.Errorf("the Contact %s does not name the connection from %s", again.Get("Contact"), again.Flow)
	}
}

func TestATLSClientTakesNothingInClear(t *testing.T) {
	t.Parallel()
	authority := certtest.NewAuthority(t, "ours")
	server := startCore(t, sipua.Options{ServeTLS: authority.Issue(t, "127.0.0.1", time.Hour).Serve()}, nil)
	p := startPhone(t, registering(t, "tls://"+server.TLSAddr().String(), "tls.ca_file", authority.File, "sip.accept_from", "127.0.0.1"))
	wantText(t, newServer(t).invite(await[client.Ready](p).Listen, "", ""), "SIP/2.0 403")
	wantText(t, await[client.Notice](p).Text, "only the TLS connection")
}

func TestEachFailureNamesItsStep(t *testing.T) {
	t.Parallel()
	respond := func(method string, status int, header, value string) string {
		return "udp://" + startCore(t, sipua.Options{}, func(in *sipua.Incoming) {
			if in.Method == method {
				in.Respond(status, sipua.Message{}.With(header, value))
			}
		}).Addr().String()
	}
	challenge := func(more string) string {
		return respond("REGISTER", 401, "WWW-Authenticate", `Digest realm="r", nonce="`+strings.Repeat("A", 44)+`"`+more)
	}
	key, silent := strings.Repeat("11", 16), listenUDP(t).LocalAddr().String()
	const registration = client.StepRegistration
	wantFailure(t, registering(t, "nowhere.example.org", "sip.dns_server", startDNS(t, "")), client.StepDNS, "no address for nowhere.example.org", "sip.proxy")
	wantFailure(t, registering(t, silent, "sip.listen", silent), client.StepListen, "in use", "sip.listen")
	wantFailure(t, registering(t, silent, "sip.listen", "[::1]:0"), client.StepListen, "::1 cannot reach", "sip.listen")
	wantFailure(t, registering(t, silent, "sip.timeout", "50ms"), registration, "no answer", silent)
	wantFailure(t, registering(t, challenge("")), registration, "asks for a password", "sip.password")
	wantFailure(t, registering(t, challenge(""), "sip.password", "x"), registration, `password for "alice" is wrong`)
	wantFailure(t, registering(t, challenge(", algorithm=MD6"), "sip.password", "x"), registration, "MD6", "not supported")
	wantFailure(t, registering(t, challenge(", algorithm=AKAv1-MD5"), "sip.password", "x"), registration, "asks for IMS AKA", "sip.aka_k")
	wantFailure(t, registering(t, challenge(", algorithm=AKAv1-MD5"), "sip.aka_k", key, "sip.aka_opc", key), registration, "AUTN is false", "sip.aka_k")
	wantFailure(t, registering(t, respond("REGISTER", 503, "Retry-After", "60")), registration, "503", "try again later")
	wantFailure(t, registering(t, respond("PUBLISH", 404, "Subject", "")), client.StepAuthorisation, "404", "sip.participating_psi")

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := newPhone(t, registering(t, silent), client.Options{}).Start(ctx); !errors.Is(err, context.Canceled) || !errors.As(err, new(*client.StepError)) {
		t.Errorf("an interrupted start gives %#v", err)
	}
}

// The keys and the challenge are the first test set of TS 35.208.
func TestAKAFromOP(t *testing.T) {
	t.Parallel()
	nonce, _ := hex.DecodeString("23553cbe9637a89d218ae64dae47bf35" + "55f328b43577b9b94a9ffac354dfafb3")
	server := startCore(t, sipua.Options{}, func(in *sipua.Incoming) {
		if strings.Contains(in.Get("Authorization"), `nonce=""`) {
			in.Respond(401, sipua.Message{}.With("WWW-Authenticate", `Digest realm="ims.example", algorithm=AKAv1-MD5, nonce="`+base64.StdEncoding.EncodeToString(nonce)+`"`))
		}
	})
	startPhone(t, registering(t, server.Addr().String(), "sip.home_domain", "ims.example", "sip.username", "001010000000001@ims.example",
		"sip.aka_k", "465b5ce8b199b49faa5f0a2ee238a6bc", "sip.aka_op", "cdc202d5123e20f62b6d676ac72cb318"))
	wantText(t, server.next("REGISTER").Get("Authorization"), `username="001010000000001@ims.example"`, `uri="sip:ims.example"`)
	wantText(t, server.next("REGISTER").Get("Authorization"), `response="a94bb0d1182f3bbea84a945dd51b0a7c"`)
}

// RFC 3608 6.1, TS 24.229 5.1.2A.1.1.
func TestRoutes(t *testing.T) {
	t.Parallel()
	server := startCore(t, sipua.Options{}, func(in *sipua.Incoming) {
		in.Respond(200, sipua.Message{}.With("Service-Route", "<sip:orig@s.example;lr>, <sip:t.example;lr>"))
	})
	startPhone(t, registering(t, "tcp://"+server.Addr().String(), "sip.route", "edge.example"))
	proxy := "<sip:" + server.Addr().String() + ";transport=tcp;lr>"
	if got := server.next("REGISTER").List("Route"); !slices.Equal(got, []string{proxy, "<sip:edge.example;lr>"}) {
		t.Errorf("REGISTER has the route %q", got)
	}
	if got := server.next("PUBLISH").List("Route"); !slices.Equal(got, []string{proxy, "<sip:orig@s.example;lr>", "<sip:t.example;lr>"}) {
		t.Errorf("PUBLISH has the route %q", got)
	}
}

// TS 24.379 7.2.1 to 7.2.3.
func TestWhereTheTokenGoes(t *testing.T) {
	t.Parallel()
	for how, want := range map[string]string{"publish": "REGISTER() PUBLISH(token)", "register": "REGISTER(token) PUBLISH()", "off": "REGISTER()"} {
		server := startCore(t, sipua.Options{}, nil)
		startPhone(t, registering(t, server.Addr().String(), "sip.authorise", how, "user.access_token", "token"))
		var sent []string
		for len(server.requests) > 0 {
			in := <-server.requests
			info, _, _ := mcpttinfo.From(in.Body)
			sent = append(sent, in.Method+"("+info.AccessToken+")")
		}
		if got := strings.Join(sent, " "); got != want {
			t.Errorf("%s: sent %s, want %s", how, got, want)
		}
	}
}

func TestACallOverIPv6(t *testing.T) {
	t.Parallel()
	probe, err := net.ListenPacket("udp", "[::1]:0")
	if err != nil {
		t.Skip("this machine has no IPv6 loopback:", err)
	}
	probe.Close()
	l := startLab(t, lab.Options{Listen: "[::1]:0"})
	alice, bob := startPhone(t, labConfig(t, l, "alice")), startPhone(t, labConfig(t, l, "bob", "sip.proxy", "tcp://"+l.Addr().String()))
	wantText(t, await[client.Ready](alice).Listen, "[::1]:")
	must(t, alice.Press(alice.call(client.CallRequest{Targets: []string{"bob"}, Commencement: client.Auto}), nil))
	await[client.SpeechHeard](bob)
}

func TestTheLabOverTLSWithTheTokenInRegister(t *testing.T) {
	t.Parallel()
	l := startLab(t, lab.Options{Web: true})
	secure := []string{"sip.proxy", "tls://" + l.TLSAddr().String(), "sip.authorise", "register"}
	wantFailure(t, labConfig(t, l, "alice", append(secure, "user.access_token", "wrong")...), client.StepAuthorisation, "warning 101", "sip.authorise")
	alice, bob := startPhone(t, labConfig(t, l, "alice", secure...)), startPhone(t, labConfig(t, l, "bob", secure...))
	must(t, alice.Press(alice.call(client.CallRequest{Targets: []string{"bob"}, Commencement: client.Auto}), nil))
	await[client.SpeechHeard](bob)
	must(t, bob.Hangup(client.Current))
	alice.awaitEnd(client.RemoteHungUp)
}
