package sipua

import (
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/mcptt/mcptt/internal/wire/body"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const patience = 20 * time.Second

var loopback = netip.MustParseAddrPort("127.0.0.1:0")

// agent is an endpoint whose callbacks come out of channels.
type agent struct {
	*Endpoint
	t         *testing.T
	requests  chan *Incoming
	responses chan *Response
	dialogs   chan *Dialog
	ends      chan error
}

func newAgent(t *testing.T, opts Options) *agent {
	t.Helper()
	a := &agent{
		t: t, requests: make(chan *Incoming, 64), responses: make(chan *Response, 64),
		dialogs: make(chan *Dialog, 64), ends: make(chan error, 64),
	}
	loop := NewLoop()
	opts.Addr, opts.Allow = loopback, []string{"REGISTER", "PUBLISH", "MESSAGE", "SUBSCRIBE", "NOTIFY"}
	if opts.OnRequest == nil {
		opts.OnRequest = func(in *Incoming) { a.requests <- in }
	}
	var err error
	if loop.Do(func() { a.Endpoint, err = Listen(loop, opts) }); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		a.Close()
		loop.Close()
	})
	return a
}

func receive[T any](t *testing.T, from <-chan T) T {
	t.Helper()
	select {
	case v := <-from:
		return v
	case <-time.After(patience):
		var none T
		t.Fatalf("no %T came", none)
		return none
	}
}

func (a *agent) do(f func())        { a.loop.Do(f) }
func (a *agent) record(r *Response) { a.responses <- r }

func (a *agent) contact() Message { return Message{}.With("Contact", "<"+a.URI("a", Flow{})+">") }

func (a *agent) handler() DialogHandler {
	return DialogHandler{
		Request: func(in *Incoming) { a.requests <- in },
		Offer:   func() body.Part { return body.Part{Type: body.SDP, Data: []byte("v=0\r\n")} },
		Ended:   func(_ *Incoming, err error) { a.ends <- err },
	}
}

func request(method string, m Message) Request {
	return Request{Method: method, URI: "sip:b@example.org", From: "sip:a@example.org", Message: m}
}

func (a *agent) invite(to netip.AddrPort) (inv *Invitation) {
	a.do(func() {
		inv = a.Invite(Flow{Remote: to}, request("", a.contact()), InviteHandler{Done: func(r *Response, d *Dialog) {
			if a.record(r); d != nil {
				d.Handler = a.handler()
				a.dialogs <- d
			}
		}})
	})
	return inv
}

func (a *agent) accept() (d *Dialog) {
	in := receive(a.t, a.requests)
	a.do(func() { d = in.Accept(a.contact(), a.handler()) })
	return d
}

func (a *agent) wantStatus(status int) *Response {
	a.t.Helper()
	r := receive(a.t, a.responses)
	if r.Status != status {
		a.t.Fatalf("got %s, want %d", r, status)
	}
	return r
}

// wirePeer is a peer that reads and writes literal text over UDP.
type wirePeer struct {
	t    *testing.T
	conn *net.UDPConn
	addr netip.AddrPort
	to   netip.AddrPort
}

func newWirePeer(t *testing.T, a *agent) *wirePeer {
	t.Helper()
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(loopback))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return &wirePeer{t, conn, conn.LocalAddr().(*net.UDPAddr).AddrPort(), a.Addr()}
}

func (w *wirePeer) write(lines ...string) {
	w.t.Helper()
	if _, err := w.conn.WriteToUDPAddrPort([]byte(strings.Join(lines, "\r\n")+"\r\nContent-Length: 0\r\n\r\n"), w.to); err != nil {
		w.t.Fatal(err)
	}
}

// request sends a request of the one Call-ID. toTag may be empty.
func (w *wirePeer) request(method string, cseq int, branch, toTag string, more ...string) {
	w.t.Helper()
	w.write(append([]string{
		method + " sip:a@example.org SIP/2.0",
		fmt.Sprintf("Via: SIP/2.0/UDP %s;branch=z9hG4bK%s", w.addr, branch),
		"From: <sip:w@example.org>;tag=w", strings.TrimSuffix("To: <sip:a@example.org>;tag="+toTag, ";tag="),
		"Call-ID: one", fmt.Sprint("CSeq: ", cseq, " ", method), "Contact: <sip:w@" + w.addr.String() + ">",
	}, more...)...)
}

func (w *wirePeer) respond(request, status, toTag string, more ...string) {
	w.t.Helper()
	to := header(request, "To")
	if !strings.Contains(to, "tag=") {
		to += ";tag=" + toTag
	}
	w.write(append([]string{
		"SIP/2.0 " + status, "Via: " + header(request, "Via"), "From: " + header(request, "From"), "To: " + to,
		"Call-ID: " + header(request, "Call-ID"), "CSeq: " + header(request, "CSeq"),
	}, more...)...)
}

// read returns the next message that starts so, passing over the others.
func (w *wirePeer) read(start string, wants ...string) string {
	w.t.Helper()
	buf := make([]byte, maxMessage)
	_ = w.conn.SetReadDeadline(time.Now().Add(patience))
	for {
		n, err := w.conn.Read(buf)
		if err != nil {
			w.t.Fatalf("no %q came: %v", start, err)
		}
		m := string(buf[:n])
		if !strings.HasPrefix(m, start) {
			continue
		}
		for _, want := range wants {
			if !strings.Contains(m, want) {
				w.t.Fatalf("%q is not in:\n%s", want, m)
			}
		}
		return m
	}
}

func header(message, name string) string {
	if found := regexp.MustCompile("\n" + name + ": ([^\r]*)").FindStringSubmatch(message); found != nil {
		return found[1]
	}
	return ""
}
