package sipua

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
)

// RFC 3262 4.
func TestReliableResponsesAreAcknowledged(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{})
	w := newWirePeer(t, a)
	a.do(func() {
		a.Invite(Flow{Remote: w.addr}, request("", a.contact()), InviteHandler{Progress: a.record, Done: func(r *Response, d *Dialog) {
			a.record(r)
			d.Bye(Message{}, nil)
		}})
	})
	invite := w.read("INVITE ", "Supported: 100rel", "PRACK")
	provisional := func(status, tag string, rseq int, more ...string) {
		w.respond(invite, status, tag, append([]string{"Require: 100rel", fmt.Sprint("RSeq: ", rseq), "Contact: <sip:" + tag + "@192.0.2.1>"}, more...)...)
	}
	provisional("183 Session Progress", "w", 7, "Content-Type: application/sdp\r\nContent-Length: 5\r\n\r\nv=0\r\n")
	w.respond(w.read("PRACK sip:w@192.0.2.1 ", "RAck: 7 1 INVITE", "CSeq: 2 PRACK"), "200 OK", "")
	provisional("183 Session Progress", "w", 7) // repeated
	provisional("182 Queued", "w", 9)           // too early
	provisional("181 Forwarded", "fork", 1)
	w.respond(w.read("PRACK sip:fork@192.0.2.1 ", "RAck: 1 1 INVITE", "tag=fork"), "200 OK", "")
	provisional("180 Ringing", "w", 8)
	w.respond(w.read("PRACK ", "RAck: 8 1 INVITE", "CSeq: 3 PRACK"), "200 OK", "")
	w.respond(invite, "200 OK", "w")
	w.read("ACK ", "CSeq: 1 ACK")
	w.read("BYE ", "CSeq: 4 BYE")
	for _, status := range []int{183, 181, 180} {
		a.wantStatus(status)
	}
	if ok := a.wantStatus(200); len(ok.Body) != 1 || !strings.HasPrefix(string(ok.Body[0].Data), "v=0") {
		t.Errorf("the 200 lacks the answer of the 183: %q", ok.Body)
	}
}

// RFC 3262 3.
func TestOurProvisionalResponsesAreReliableOnDemand(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{})
	w := newWirePeer(t, a)
	w.request("INVITE", 1, "1", "", "Require: 100rel")
	in := receive(t, a.requests)
	a.do(func() {
		in.Respond(183, a.contact())
		in.Respond(180, a.contact())
	})
	first := w.read("SIP/2.0 183", "Require: 100rel")
	w.read("", "SIP/2.0 183", "RSeq: "+header(first, "RSeq")) // repeated, and the 180 waits
	tag := tagOf(header(first, "To"))
	rseq, _ := strconv.Atoi(header(first, "RSeq"))
	w.request("PRACK", 2, "2", tag, fmt.Sprint("RAck: ", rseq+1, " 1 INVITE"))
	w.read("SIP/2.0 481", "2 PRACK")
	w.request("PRACK", 3, "3", tag, fmt.Sprint("RAck: ", rseq, " 1 INVITE"))
	w.read("SIP/2.0 200", "3 PRACK")
	w.read("SIP/2.0 180", fmt.Sprint("RSeq: ", rseq+1))
	a.do(func() { in.Accept(a.contact(), a.handler()) })
	w.read("SIP/2.0 200", "1 INVITE")
	w.request("ACK", 1, "4", tag)
	w.request("PRACK", 4, "5", tag, fmt.Sprint("RAck: ", rseq+1, " 1 INVITE"))
	w.read("SIP/2.0 200", "4 PRACK")
}
