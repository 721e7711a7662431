package client_test

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// RFC 3263 4.3.
func TestFailover(t *testing.T) {
	t.Parallel()
	for _, transport := range []string{"udp", "tcp"} {
		t.Run(transport, func(t *testing.T) {
			t.Parallel()
			overloaded := startCore(t, sipua.Options{}, func(in *sipua.Incoming) { in.Respond(503, sipua.Message{}) })
			first, spare := startCore(t, sipua.Options{}, nil), startCore(t, sipua.Options{}, nil)
			dns := startDNS(t, "_sip._"+transport+".example.org", portOf(listenUDP(t)), overloaded.Addr().Port(), first.Addr().Port(), spare.Addr().Port())
			p := startPhone(t, registering(t, transport+"://example.org", "sip.dns_server", dns, "sip.timeout", "1s", "sip.keep_alive", "100ms"))
			overloaded.next("REGISTER")
			callID := first.next("REGISTER").Get("Call-ID")
			if len(spare.requests) > 0 {
				t.Error("the server of the lowest priority was asked")
			}
			first.stop()
			wantText(t, p.awaitRegistration(false), first.Addr().String())
			p.awaitRegistration(true)
			if got := spare.next("REGISTER").Get("Call-ID"); got != callID {
				t.Errorf("the Call-ID changed from %s to %s", callID, got)
			}
			spare.next("PUBLISH")
		})
	}
}

func TestARefusalIsNoCauseForFailover(t *testing.T) {
	t.Parallel()
	first, spare := startCore(t, sipua.Options{}, func(in *sipua.Incoming) { in.Respond(403, sipua.Message{}) }), startCore(t, sipua.Options{}, nil)
	dns := startDNS(t, "_sip._udp.example.org", first.Addr().Port(), spare.Addr().Port())
	wantFailure(t, registering(t, "example.org", "sip.dns_server", dns), client.StepRegistration, "403")
}

// RFC 3581, and the Contact that a plain registrar needs from behind a NAT.
func TestTheContactFollowsTheNAT(t *testing.T) {
	t.Parallel()
	server := startCore(t, sipua.Options{}, nil)
	g := startGateway(t, server.Addr())
	outside := g.open()
	p := startPhone(t, registering(t, g.uri(), "sip.register_expires", "2s"))
	replaced := func(old, next string) {
		var contacts []string
		for len(contacts) == 0 || !strings.Contains(contacts[0], next) {
			contacts = server.next("REGISTER").List("Contact")
		}
		if !slices.Contains(contacts, "<sip:alice@"+old+">;expires=0") {
			t.Errorf("the binding at %s is not removed by %q", old, contacts)
		}
	}
	replaced(await[client.Ready](p).Listen, outside)
	replaced(outside, g.open())
}

func TestARefusalDuringAnOutageIsTold(t *testing.T) {
	t.Parallel()
	var status atomic.Int32
	status.Store(200)
	server := startCore(t, sipua.Options{}, func(in *sipua.Incoming) { in.Respond(int(status.Load()), sipua.Message{}) })
	p := startPhone(t, registering(t, server.Addr().String(), "sip.register_expires", "1s"))
	status.Store(503)
	wantText(t, p.awaitRegistration(false), "503")
	status.Store(403)
	wantText(t, p.awaitRegistration(false), "refused registration")
	status.Store(200)
	p.awaitRegistration(true)
}

func TestAServerThatDoesNotKnowUsIsToldAgain(t *testing.T) {
	t.Parallel()
	server := startCore(t, sipua.Options{}, func(in *sipua.Incoming) {
		if in.Method == "INVITE" {
			in.Respond(404, sipua.Message{}.With("Warning", warning.New(warning.UserUnknown).Header("server")))
		}
	})
	startPhone(t, registering(t, server.Addr().String())).call(client.CallRequest{Targets: []string{"bob"}})
	server.next("INVITE")
	server.next("PUBLISH")
}

func TestRecoveryAfterTheLabHasForgottenUs(t *testing.T) {
	t.Parallel()
	l := startLab(t, lab.Options{})
	g := startGateway(t, l.Addr())
	bob := startPhone(t, labConfig(t, l, "bob"))
	alice := startPhone(t, labConfig(t, l, "alice", "sip.proxy", g.uri(), "sip.register_expires", "3s", "sip.keep_alive", "0s"))
	alice.awaitAffiliated()
	must(t, alice.Preestablish())
	await[client.SessionEstablished](alice)

	g.cut()
	wantText(t, alice.awaitRegistration(false), "registration ran out")
	eventually(t, func() error {
		if stats := l.Stats(); stats.Registered != 1 {
			return fmt.Errorf("the lab holds %+v", stats)
		}
		return nil
	})
	g.open()
	alice.awaitRegistration(true)
	await[client.SessionEnded](alice)

	// This needs her authorisation, affiliation, group key and a new CSK.
	id, err := bob.CallGroup(client.GroupRequest{Group: "fire-1"})
	must(t, err)
	must(t, bob.Press(id, nil))
	await[client.FloorTaken](alice)
	await[client.SpeechHeard](alice)
}

func TestACallOutlivesANewNATPort(t *testing.T) {
	t.Parallel()
	l := startLab(t, lab.Options{})
	g := startGateway(t, l.Addr())
	bob := startPhone(t, labConfig(t, l, "bob"))
	alice := startPhone(t, labConfig(t, l, "alice", "sip.proxy", g.uri(), "sip.keep_alive", "100ms", "sip.timeout", "1500ms"))
	alice.call(client.CallRequest{Targets: []string{"bob"}, Commencement: client.Auto})
	await[client.CallEstablished](alice)
	await[client.CallEstablished](bob)

	g.open()
	wantText(t, alice.awaitRegistration(false), "stopped answering")
	alice.awaitRegistration(true)
	must(t, bob.Hangup(client.Current))
	alice.awaitEnd(client.RemoteHungUp)
}
