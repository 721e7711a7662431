package lab

import (
	"io"
	"net"
	"net/netip"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/pocsettings"
)

func TestRegistration(t *testing.T) {
	l := startLab(t, Options{RegistrationLife: 90 * time.Second})
	wrong := connect(t, l, "alice", "not the password")
	wrong.want(wrong.register("600"), 401)
	settle(t, l, Stats{})

	alice := connect(t, l, "alice")
	alice.want(alice.send(sipua.Request{Method: "REGISTER", URI: "sip:" + account.Domain, To: account.URI("bob"), Message: alice.contact()}), 403)
	if got, want := alice.want(alice.register("600"), 200).Get("Contact"), alice.contact().Get("Contact")+";expires=90"; got != want {
		t.Errorf("Contact is %s, want %s", got, want)
	}
	wrong.want(wrong.publish(wrong.settings(wrong.cfg.User.AccessToken.Reveal(), pocsettings.Manual)), 407)

	// A client that has been replaced cannot de-register its successor.
	again := connect(t, l, "alice")
	again.want(again.register("600"), 200)
	alice.want(alice.register("0"), 200)
	settle(t, l, Stats{Registered: 1})
	again.want(again.register("0"), 200)
	settle(t, l, Stats{})
}

func TestRestartAndExpiry(t *testing.T) {
	t.Parallel()
	l, alice, bob, _ := trio(t, Options{})
	privateCall(alice, bob)
	preestablish(bob)
	restarted := connect(t, l, "bob")
	restarted.want(restarted.register("1"), 200)
	alice.expect("BYE")
	settle(t, l, Stats{Registered: 2})
}

// A call outlives the TCP connection of its client, once that has registered again.
func TestNewConnection(t *testing.T) {
	l := startLab(t, Options{})
	alice, bob := logOn(t, l, "alice", pocsettings.Manual), connect(t, l, "bob")
	var connections <-chan net.Conn
	bob.flow, connections = forward(t, l)
	var lease *sipua.Lease
	granted := make(chan *sipua.Response, 4)
	bob.loop.Do(func() {
		request := sipua.Request{Method: "REGISTER", URI: "sip:" + account.Domain, From: account.URI("bob"), To: account.URI("bob"), Message: bob.contact()}
		lease = bob.ua.Lease(bob.flow, request, time.Hour, sipua.LeaseHandler{Report: func(r *sipua.Response) { granted <- r }})
	})
	bob.want(next(t, granted), 200)
	bob.want(bob.publish(bob.settings(bob.cfg.User.AccessToken.Reveal(), pocsettings.Manual)), 200)
	call := privateCall(alice, bob)

	next(t, connections).Close()
	next(t, bob.lost)
	bob.loop.Do(lease.Renew)
	bob.want(next(t, granted), 200)
	call.hangUp(sipua.Message{})
	bob.expect("BYE")
}

// forward returns a TCP flow to the lab whose connections a test can cut.
func forward(t *testing.T, l *Lab) (sipua.Flow, <-chan net.Conn) {
	listener, connections := must(net.Listen("tcp", "127.0.0.1:0")), make(chan net.Conn, 4)
	t.Cleanup(func() { listener.Close() })
	pipe := func(to, from net.Conn) {
		_, _ = io.Copy(to, from)
		to.Close()
	}
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			far := must(net.Dial("tcp", l.Addr().String()))
			go pipe(near, far)
			go pipe(far, near)
			connections <- near
		}
	}()
	return sipua.Flow{TCP: true, Remote: netip.MustParseAddrPort(listener.Addr().String())}, connections
}

func TestServiceAuthorisation(t *testing.T) {
	l := startLab(t, Options{})
	alice, bob := connect(t, l, "alice"), logOn(t, l, "bob", pocsettings.Manual)
	good := alice.settings(alice.cfg.User.AccessToken.Reveal(), pocsettings.Manual)
	alice.want(alice.publish(good), 403, 101) // not registered
	alice.want(alice.register("600"), 200)
	alice.want(alice.publish(alice.settings("", pocsettings.Manual)), 403, 101)
	alice.want(alice.publish(alice.settings(bob.cfg.User.AccessToken.Reveal(), pocsettings.Manual)), 403, 101)
	alice.want(alice.publish(sipua.Message{}.With("Event", "dialog")), 489)
	alice.call(calling(alice.sdp(), private, "bob")).ends(404, 141)
	bob.call(calling(bob.sdp(), private, "alice")).ends(480, 146)

	first := alice.want(alice.publish(good.With("Expires", "4294967295")), 200)
	if got := first.Get("Expires"); got != "4294967295" {
		t.Errorf("Expires is %s", got)
	}
	change := alice.settings("", pocsettings.Automatic).With("SIP-If-Match", first.Get("SIP-ETag"))
	second := alice.want(alice.publish(change), 200)
	alice.want(alice.publish(change), 412)

	call := bob.call(calling(bob.sdp(), private, "alice"))
	in := alice.expect("INVITE")
	if got := in.Get("Answer-Mode"); got != "Auto" {
		t.Errorf("Answer-Mode is %q, not the published setting", got)
	}
	alice.respond(in, 603)
	call.ends(603)

	logOff := sipua.Message{}.With("Event", "poc-settings").With("Expires", "0").With("SIP-If-Match", second.Get("SIP-ETag"))
	alice.want(alice.publish(logOff), 200)
	alice.call(calling(alice.sdp(), private, "bob")).ends(404, 141)
}
