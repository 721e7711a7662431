package sipua

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"
)

func TestRequestsBeyondALimitAreRefused(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		limits Limits
		method string
	}{{Limits{Requests: 3}, "MESSAGE"}, {Limits{Transactions: 3}, "MESSAGE"}, {Limits{Dialogs: 3}, "INVITE"}} {
		a := newAgent(t, Options{Limits: test.limits})
		w := newWirePeer(t, a)
		for i := range 4 {
			w.request(test.method, i, fmt.Sprint(i), "")
		}
		w.read("SIP/2.0 503", "CSeq: 3 ", "Retry-After: 10")
		a.do(func() {
			if len(a.requests) != 3 || len(a.incoming) != 3 {
				t.Errorf("%+v: %d requests were delivered, and %d are held", test.limits, len(a.requests), len(a.incoming))
			}
		})
	}
}

func TestWhatEndsIsGivenBack(t *testing.T) {
	t.Parallel()
	a, b := newAgent(t, Options{}), newAgent(t, Options{Limits: Limits{Dialogs: 1, Transactions: 2}})
	for range 5 {
		a.do(func() {
			a.Send(Flow{TCP: true, Remote: b.Addr()}, request("SUBSCRIBE", a.contact().With("Expires", "60")), a.record)
		})
		in := receive(t, b.requests)
		b.do(func() { in.Notifier("<sip:b@h>", time.Minute, NotifierHandler{Ended: func() {}}).End("noresource") })
		a.wantStatus(200)
	}
}

func TestConnectionsBeyondTheLimitAreClosed(t *testing.T) {
	t.Parallel()
	lost := make(chan Flow, 4)
	a := newAgent(t, Options{Limits: Limits{Connections: 1}, OnFlowLost: func(f Flow, _ error) { lost <- f }})
	served := func() (net.Conn, bool) {
		conn, err := net.Dial("tcp", a.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { conn.Close() })
		_, _ = io.WriteString(conn, ping)
		answer, _ := bufio.NewReader(conn).ReadString('\n')
		return conn, answer == pong
	}
	conn, first := served()
	_, second := served()
	conn.Close()
	receive(t, lost)
	if _, third := served(); !first || second || !third {
		t.Errorf("served: %v, %v, %v", first, second, third)
	}
}

func TestAMessageBeyondTheLimitIsRefusedAndNamed(t *testing.T) {
	t.Parallel()
	const request, headers = "MESSAGE sip:a@h SIP/2.0", "\r\nv: SIP/2.0/TCP h;branch=z9hG4bK1\r\nf: <sip:w@h>;tag=1\r\nt: <sip:a@h>\r\ni: 1\r\nCSeq: 1 MESSAGE\r\n"
	large := strings.Repeat("x", 70000)
	for _, test := range []struct{ name, message, answer string }{
		{"request", request + headers + "l: 70000\r\n\r\n" + large, "SIP/2.0 513 Message Too Large\r\n"},
		{"announced request", request + headers + "l: 4000000000\r\n\r\n", "SIP/2.0 513 Message Too Large\r\n"},
		{"response", "SIP/2.0 200 OK" + headers + "l: 70000\r\n\r\n" + large, ""},
		{"endless header", request + headers + "Subject: " + large, ""},
	} {
		lost := make(chan error, 1)
		a := newAgent(t, Options{OnFlowLost: func(_ Flow, err error) { lost <- err }})
		conn, err := net.Dial("tcp", a.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { conn.Close() })
		_, _ = io.WriteString(conn, test.message) // the refusal may cut it short
		if err := receive(t, lost); !strings.Contains(err.Error(), "more than 65535 bytes") {
			t.Errorf("%s: the connection ended with %v", test.name, err)
		}
		if answer, _ := bufio.NewReader(conn).ReadString('\n'); answer != test.answer || len(a.requests) != 0 {
			t.Errorf("%s: the answer is %q, and %d requests were delivered", test.name, answer, len(a.requests))
		}
	}
}

func TestOnePeerCannotCrowdOthersOut(t *testing.T) {
	q := newQuota(2)
	granted := 0
	for peer, i := netip.MustParseAddr("192.0.2.1"), 0; i < 10; peer, i = peer.Next(), i+1 {
		for range 3 {
			if q.take(peer, 1) {
				granted++
			}
		}
		if want := min(2*(i+1), 2*crowd); granted != want {
			t.Fatalf("%d peers hold %d, want %d", i+1, granted, want)
		}
	}
}
