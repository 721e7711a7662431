package sipua

import (
	"strings"
	"testing"
	"time"
)

// RFC 6665 4.1, against literal messages.
func TestSubscriber(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{})
	w := newWirePeer(t, a)
	notified := make(chan Message, 8)
	var lease *Lease
	a.do(func() {
		lease = a.Lease(Flow{Remote: w.addr}, request("SUBSCRIBE", a.contact().With("Event", "presence")), time.Hour,
			LeaseHandler{Report: a.record, Notify: func(m Message) { notified <- m }})
	})
	notify := func(subscribe, cseq, state string) {
		w.write("NOTIFY sip:a@example.org SIP/2.0", "Via: SIP/2.0/UDP "+w.addr.String()+";branch=z9hG4bK"+NewToken(),
			"From: <sip:b@example.org>;tag=w", "To: "+header(subscribe, "From"), "Call-ID: "+header(subscribe, "Call-ID"),
			"CSeq: "+cseq+" NOTIFY", "Contact: <sip:notifier@192.0.2.1>", "Subscription-State: "+state)
	}
	first := w.read("SUBSCRIBE sip:b@example.org ")
	notify(first, "5", "active") // ahead of the 200
	w.read("SIP/2.0 200", "5 NOTIFY")
	notify(first, "4", "active") // overtaken
	w.respond(first, "200 OK", "w", "Expires: 1")
	w.respond(w.read("SUBSCRIBE sip:notifier@192.0.2.1 ", ";tag=w", header(first, "Call-ID")), "481 Gone", "")

	second := w.read("SUBSCRIBE sip:b@example.org ")
	if header(second, "Call-ID") == header(first, "Call-ID") || strings.Contains(header(second, "To"), "tag") {
		t.Errorf("the forgotten dialog is used again:\n%s", second)
	}
	w.respond(second, "200 OK", "w", "Expires: 600")
	notify(second, "1", "terminated;reason=deactivated")
	third := w.read("SUBSCRIBE sip:b@example.org ")
	w.respond(third, "200 OK", "w", "Expires: 600")
	for range 3 {
		a.wantStatus(200)
	}
	a.do(func() { lease.End(func() {}) })
	w.read("SUBSCRIBE ", "Expires: 0\r", header(third, "Call-ID"))
	if got := receive(t, notified).Get("CSeq") + receive(t, notified).Get("CSeq"); got != "5 NOTIFY1 NOTIFY" {
		t.Errorf("the handler got %q", got)
	}
}

// RFC 6665 4.2.
func TestNotifier(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{})
	w := newWirePeer(t, a)
	w.request("SUBSCRIBE", 1, "1", "", "Event: conference", "Expires: 4294967295")
	in := receive(t, a.requests)
	var n *Notifier
	a.do(func() {
		n = in.Notifier("<sip:n@example.org>", time.Minute, NotifierHandler{
			State: func() Message { return Message{}.With("Subject", "all") },
			Ended: func() { a.ends <- nil },
		})
	})
	tag := tagOf(header(w.read("SIP/2.0 200", "Expires: 60\r"), "To"))
	full := w.read("NOTIFY sip:w@", "Event: conference", "Subject: all", "Subscription-State: active;expires=")
	a.do(func() { n.Notify(Message{}.With("Subject", "change")) })
	w.read("NOTIFY ", "Subject: all") // repeated; the change waits
	w.respond(full, "200 OK", "")
	w.respond(w.read("NOTIFY ", "Subject: change"), "200 OK", "")
	w.request("SUBSCRIBE", 2, "2", tag, "Event: conference", "Expires: 0")
	w.read("NOTIFY ", "terminated;reason=timeout")
	_ = receive(t, a.ends)
	w.request("SUBSCRIBE", 3, "3", tag, "Event: conference")
	w.read("SIP/2.0 481")
}
