package sipua

import (
	"bytes"
	"fmt"
	"log/slog"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/emiago/sipgo/sip"

	"github.com/mcptt/mcptt/internal/wire/body"
)

// These tests cover what sipgo's own user agent and dialogs get wrong.

func TestTheFirstRequestLeavesFromTheListener(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{})
	w := newWirePeer(t, a)
	if err := w.conn.Close(); err != nil {
		t.Fatal(err)
	}
	var err error // a connected socket takes nothing from any other port
	if w.conn, err = net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(a.Addr())); err != nil {
		t.Fatal(err)
	}
	defer w.conn.Close()
	a.invite(w.conn.LocalAddr().(*net.UDPAddr).AddrPort())
	w.read("INVITE ", "Via: SIP/2.0/UDP "+a.Addr().String()+";", ";rport")
}

func TestALargeResponseGoesByUDP(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{OnRequest: func(in *Incoming) {
		in.Respond(200, Message{}.WithBody(body.Part{Type: "text/plain", Data: bytes.Repeat([]byte("x"), 8000)}))
	}})
	w := newWirePeer(t, a)
	w.request("MESSAGE", 1, "1", "")
	w.read("SIP/2.0 200", strings.Repeat("x", 8000))
}

func TestRequestsKeepTheirOrder(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{})
	w := newWirePeer(t, a)
	for i := range 50 {
		w.request("MESSAGE", i+1, fmt.Sprint(i), "")
	}
	for i := range uint32(50) {
		if got := receive(t, a.requests).cseq(); got != i+1 {
			t.Fatalf("request %d came in place %d", got, i+1)
		}
	}
}

func TestEveryProvisionalResponseComesBeforeTheFinalOne(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{})
	w := newWirePeer(t, a)
	a.do(func() {
		a.Invite(Flow{Remote: w.addr}, request("", a.contact()), InviteHandler{Progress: a.record, Done: func(r *Response, _ *Dialog) { a.record(r) }})
	})
	invite := w.read("INVITE ")
	for range 20 {
		w.respond(invite, "180 Ringing", "w")
	}
	w.respond(invite, "200 OK", "w")
	for range 20 {
		a.wantStatus(180)
	}
	a.wantStatus(200)
}

func TestACancelledInviteHasOneTag(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{OnRequest: func(in *Incoming) { in.Respond(180, Message{}) }})
	w := newWirePeer(t, a)
	w.request("INVITE", 1, "1", "")
	to := header(w.read("SIP/2.0 180", ";tag="), "To")
	w.request("CANCEL", 1, "1", "")
	w.read("SIP/2.0 200", "1 CANCEL", "To: "+to)
	w.read("SIP/2.0 487", "To: "+to)
}

func TestA200WithoutItsAckEndsInBye(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{})
	w := newWirePeer(t, a)
	w.request("INVITE", 1, "1", "")
	d := a.accept()
	a.do(func() { // as if 64*T1 had passed
		d.resend.Stop()
		d.repeat(sip.NewResponse(200, "OK"), 0, time.Time{})
	})
	w.read("BYE ")
	if err := receive(t, a.ends); err == nil || !strings.Contains(err.Error(), "never acknowledged") {
		t.Errorf("ended with %v", err)
	}
}

func TestEachDirectionCountsItsOwnRequests(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{})
	w := newWirePeer(t, a)
	w.request("INVITE", 5, "1", "")
	d := a.accept()
	tag := tagOf(header(w.read("SIP/2.0 200"), "To"))
	w.request("ACK", 5, "2", tag)
	for i := range 9 {
		a.do(func() { d.Send("OPTIONS", Message{}, a.record) })
		w.respond(w.read("OPTIONS ", fmt.Sprint("CSeq: ", i+1, " ")), "200 OK", "")
		a.wantStatus(200)
	}
	w.request("BYE", 6, "3", tag)
	w.read("SIP/2.0 ", "SIP/2.0 200", "6 BYE")
}

func TestA100DoesNotEndARequest(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{})
	w := newWirePeer(t, a)
	a.do(func() { a.Send(Flow{Remote: w.addr}, request("BYE", Message{}), a.record) })
	bye := w.read("BYE ")
	w.respond(bye, "100 Trying", "w")
	w.respond(bye, "200 OK", "w")
	a.wantStatus(200)
}

func TestHeadersArriveAsTheyWereWritten(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{})
	w := newWirePeer(t, a)
	const referTo = "<sip:b@h;lr?a=1&a=2>;outer"
	w.request("MESSAGE", 1, "1", "", "Referred-By: <<", "r: "+referTo, "o: presence", "Service-Route: <sip:1>, <sip:2>", "m: <sip:second@h>")
	in := receive(t, a.requests)
	if in.Get("Refer-To") != referTo || in.Get("Event") != "presence" || len(in.List("Service-Route")) != 2 || len(in.List("Contact")) != 2 {
		t.Errorf("got %v", in.Headers)
	}
}

// It is not parallel, since it takes over the process's logger.
func TestRubbishIsNeitherLoggedNorFatal(t *testing.T) {
	var logged bytes.Buffer
	defer slog.SetDefault(slog.Default())
	slog.SetDefault(slog.New(slog.NewTextHandler(&logged, nil)))
	a := newAgent(t, Options{})
	w := newWirePeer(t, a)
	w.write("a secret, and no SIP")
	w.write("MESSAGE sip:a@example.org SIP/2.0", "Via: secret", "CSeq: secret")
	w.request("OPTIONS", 1, "1", "")
	w.read("SIP/2.0 200")
	if a.Close(); logged.Len() > 0 {
		t.Errorf("logged: %s", &logged)
	}
}
