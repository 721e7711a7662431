package sipua

import (
	"crypto/tls"
	"errors"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/sipua/certtest"
	"github.com/mcptt/mcptt/internal/sipua/impair"
	"github.com/mcptt/mcptt/internal/wire"
)

func TestTLS(t *testing.T) {
	t.Parallel()
	authority := certtest.NewAuthority(t, "ours")
	b := newAgent(t, Options{ServeTLS: authority.Issue(t, "b.example", time.Hour).Serve()})
	flow := Flow{TCP: true, TLS: true, Remote: b.TLSAddr()}
	tapped := make(chan string, 8)
	a := newAgent(t, Options{
		DialTLS: &tls.Config{RootCAs: authority.Pool(), ServerName: "b.example"},
		Tap:     func(p wire.Packet) { tapped <- string(p.Data) },
	})
	a.do(func() { a.Send(flow, request("MESSAGE", Message{}), a.record) })
	in := receive(t, b.requests)
	sent := receive(t, tapped)
	if !in.Flow.TLS || !strings.HasPrefix(header(sent, "Via"), "SIP/2.0/TLS ") {
		t.Errorf("it came by %s as:\n%s", in.Flow, sent)
	}
	newWirePeer(t, a).respond(sent, "603 Decline", "w") // in clear, so it must not count
	receive(t, tapped)
	b.do(func() {
		if uri := b.URI("b", in.Flow); uri != "sip:b@"+b.TLSAddr().String()+";transport=tls" {
			t.Errorf("the server's Contact is %s", uri)
		}
		in.Respond(200, Message{})
	})
	a.wantStatus(200)

	wary := newAgent(t, Options{DialTLS: &tls.Config{RootCAs: certtest.NewAuthority(t, "other").Pool(), ServerName: "b.example"}})
	wary.do(func() { wary.Send(flow, request("MESSAGE", Message{}), wary.record) })
	if r := wary.wantStatus(503); !errors.As(r.Err, new(*TLSError)) || len(b.requests) > 0 {
		t.Errorf("an unknown authority gives %v", r)
	}
}

// RFC 3608 6.1 and RFC 3581 4.
func TestRouteAndSeenAddress(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{})
	w := newWirePeer(t, a)
	a.do(func() {
		a.SetRoute([]string{"<sip:p;lr>", "<sip:s;lr>"})
		a.Send(Flow{Remote: w.addr}, request("MESSAGE", Message{}), nil)
		a.Send(Flow{Remote: w.addr}, request("REGISTER", Message{}), a.record)
	})
	w.read("MESSAGE ", "Route: <sip:p;lr>\r\nRoute: <sip:s;lr>\r\n")
	register := w.read("REGISTER ")
	if header(register, "Route") != "" {
		t.Errorf("REGISTER follows the service route:\n%s", register)
	}
	w.respond(strings.Replace(register, ";rport", ";rport=7;received=192.0.2.9", 1), "200 OK", "w")
	if seen := a.wantStatus(200).Seen; seen != netip.MustParseAddrPort("192.0.2.9:7") {
		t.Errorf("we are seen at %v", seen)
	}
}

func TestKeepAlive(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]struct{ tcp, pongs, options bool }{
		"UDP": {pongs: true}, "TCP": {tcp: true}, "UDP without pongs": {options: true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			link, heard := impair.New(impair.Settings{}), make(chan bool, 1000)
			var options atomic.Bool
			b := newAgent(t, Options{
				Pong: func(Flow) bool { return test.pongs },
				Admit: func(in *Incoming) bool {
					options.Store(in.Method == "OPTIONS" && in.Get("Max-Forwards") == "0")
					return false // any response will do
				},
				Impair: func(_ Flow, outbound bool) *impair.Link {
					if outbound {
						heard <- true
					}
					return link
				},
			})
			a, flow := newAgent(t, Options{}), Flow{TCP: test.tcp, Remote: b.Addr()}
			watch := func() {
				a.KeepAlive(flow, KeepAliveOptions{
					Interval: 10 * time.Millisecond, Patience: time.Second, From: "sip:a@example.org",
					Seen: func(netip.AddrPort) {}, Dead: func(err error) { a.ends <- err },
				})
			}
			if test.tcp {
				a.do(func() { a.Connect(flow, func(*tls.ConnectionState, error) { watch() }) })
			} else {
				a.do(watch)
			}
			for range 5 {
				receive(t, heard)
			}
			if len(a.ends) > 0 || options.Load() != test.options {
				t.Errorf("%d deaths; OPTIONS used: %v", len(a.ends), options.Load())
			}
			link.Set(impair.Settings{Silent: true})
			if err := receive(t, a.ends); !strings.Contains(err.Error(), "stopped answering") {
				t.Error(err)
			}
		})
	}
}

func TestACallSurvivesABadLink(t *testing.T) {
	t.Parallel()
	bad := impair.Settings{Seed: 3, Loss: 0.3, Duplicate: 0.5, Reorder: 0.3, Jitter: 10 * time.Millisecond}
	in, out := impair.New(bad), impair.New(bad)
	a, b := newAgent(t, Options{}), newAgent(t, Options{Impair: func(_ Flow, outbound bool) *impair.Link {
		if outbound {
			return out
		}
		return in
	}})
	a.invite(b.Addr())
	b.accept()
	d := receive(t, a.dialogs)
	a.do(func() { d.Bye(Message{}, func() { a.ends <- nil }) })
	if err := errors.Join(receive(t, b.ends), receive(t, a.ends)); err != nil || len(b.requests) > 0 {
		t.Errorf("the call ended with %v, and %d requests were delivered twice", err, len(b.requests))
	}
}
