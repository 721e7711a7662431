package sipua

import (
	"strings"
	"testing"
	"time"
)

func TestRouteSetAndTarget(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{})
	w := newWirePeer(t, a)
	a.invite(w.addr)
	invite := w.read("INVITE ")
	ok := func() {
		w.respond(invite, "200 OK", "w", "m: <sip:s@192.0.2.1;gr=7>;isfocus", "Record-Route: <sip:far;lr>, <sip:near;lr>")
	}
	ok()
	w.read("ACK sip:s@192.0.2.1;gr=7 ", "CSeq: 1 ACK", "Route: <sip:near;lr>\r\nRoute: <sip:far;lr>")
	ok() // as if the ACK were lost
	w.read("ACK ")
	d := receive(t, a.dialogs)
	a.do(func() { d.Bye(Message{}, nil) })
	w.read("BYE sip:s@192.0.2.1;gr=7 ", "CSeq: 2 BYE", ";tag=w")
}

func TestASecondForkIsHungUp(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{})
	w := newWirePeer(t, a)
	a.invite(w.addr)
	invite := w.read("INVITE ")
	w.respond(invite, "200 OK", "first", "Contact: <sip:first@192.0.2.1>")
	w.respond(invite, "200 OK", "second", "Contact: <sip:second@192.0.2.1>")
	w.read("ACK sip:second@")
	w.read("BYE ", "BYE sip:second@", "tag=second")
}

func TestCancelWaitsForAProvisionalResponse(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{})
	w := newWirePeer(t, a)
	inv := a.invite(w.addr)
	a.do(inv.Cancel)
	invite := w.read("", "INVITE sip:")
	w.read("", "INVITE sip:") // repeated, and no CANCEL before it
	w.respond(invite, "100 Trying", "w")
	w.read("CANCEL ", "Via: "+header(invite, "Via"), "CSeq: 1 CANCEL")
	w.respond(invite, "487 Request Terminated", "w")
	w.read("ACK ")
	a.wantStatus(487)
}

func TestOur200IsRepeatedUntilItsAck(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{})
	w := newWirePeer(t, a)
	w.request("INVITE", 7, "1", "")
	d := a.accept()
	tag := tagOf(header(w.read("SIP/2.0 200"), "To"))
	a.do(func() { d.Bye(Message{}, nil) })
	w.read("", "SIP/2.0 200") // RFC 3261 15: the BYE waits
	w.request("ACK", 7, "2", tag)
	w.read("BYE sip:w@", "CSeq: 1 BYE")
}

func TestAReinviteMayOvertakeTheAck(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{})
	w := newWirePeer(t, a)
	w.request("INVITE", 1, "1", "")
	a.accept()
	tag := tagOf(header(w.read("SIP/2.0 200"), "To"))
	w.request("INVITE", 2, "2", tag)
	if in := receive(t, a.requests); in.Get("CSeq") != "2 INVITE" {
		t.Fatalf("got %s", in.Get("CSeq"))
	}
	w.request("OPTIONS", 1, "3", tag)
	w.read("SIP/2.0 500", "1 OPTIONS") // RFC 3261 12.2.2
}

func TestCrossedReinvitesBothSucceed(t *testing.T) {
	t.Parallel()
	a, b := newAgent(t, Options{}), newAgent(t, Options{})
	a.invite(b.Addr())
	db, da := b.accept(), receive(t, a.dialogs)
	a.wantStatus(200)
	for d, owner := range map[*Dialog]*agent{da: a, db: b} {
		owner.do(func() { d.Handler.Request = func(in *Incoming) { in.Respond(200, Message{}) } })
	}
	// The ACK is ahead of this on the wire, so b is then free to send at once.
	a.do(func() { da.Send("OPTIONS", Message{}, a.record) })
	a.wantStatus(200)
	// Both loops are held until both re-INVITEs are out.
	a.do(func() {
		b.do(func() {
			da.Reinvite(Message{}, InviteHandler{Done: func(r *Response, _ *Dialog) { a.record(r) }})
			db.Reinvite(Message{}, InviteHandler{Done: func(r *Response, _ *Dialog) { b.record(r) }})
		})
	})
	for _, owner := range []*agent{a, b} {
		if cseq := owner.wantStatus(200).Get("CSeq"); owner == b && cseq != "2 INVITE" {
			t.Errorf("CSeq %s, want the second try, after 491", cseq)
		}
	}
}

func TestSessionTimer(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{SessionExpires: time.Second})
	w := newWirePeer(t, a)
	a.invite(w.addr)
	w.respond(w.read("INVITE ", "Session-Expires: 1\r"), "422 Session Interval Too Small", "w", "Min-SE: 2")
	w.respond(w.read("INVITE ", "Session-Expires: 2\r", "Min-SE: 2"), "200 OK", "w", "x: 2;refresher=uac", "Allow: INVITE, UPDATE")
	w.respond(w.read("UPDATE ", "Session-Expires: 2;refresher=uac"), "405 Method Not Allowed", "")
	w.respond(w.read("INVITE ", "v=0"), "481 Call/Transaction Does Not Exist", "")
	if err := receive(t, a.ends); err == nil || !strings.Contains(err.Error(), "481") {
		t.Errorf("ended with %v", err)
	}
}
