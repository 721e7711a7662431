package sipua

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/body"
)

func TestBadRequestsAreAnswered(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{MinSE: 90 * time.Second, Admit: func(in *Incoming) bool { return in.Get("Subject") == "" }})
	w := newWirePeer(t, a)
	for i, test := range []struct{ method, toTag, more, status, want string }{
		{"NOTIFY", "", "", "481", ""},
		{"REFER", "", "", "405", "Allow: INVITE"},
		{"MESSAGE", "", "Require: timer, precondition", "420", "Unsupported: precondition\r"},
		{"INVITE", "", "k: timer\r\nSession-Expires: 30", "422", "Min-SE: 90"},
		{"BYE", "gone", "", "481", ""},
		{"CANCEL", "", "", "481", ""},
		{"MESSAGE", "", "Subject: a stranger", "403", ""},
		{"OPTIONS", "", "", "200", "Allow: "},
	} {
		w.request(test.method, 1, string(rune('a'+i)), test.toTag, cmp.Or(test.more, "Max-Forwards: 70"))
		w.read("SIP/2.0 "+test.status, test.method, test.want)
	}
	w.write("MESSAGE sip:a@example.org SIP/2.0", "Via: SIP/2.0/UDP "+w.addr.String()+";branch=z9hG4bKz", "CSeq: 1 MESSAGE")
	w.read("SIP/2.0 400", "Call-ID or CSeq is missing")
	if len(a.requests) > 0 {
		t.Errorf("a %s got through", (<-a.requests).Method)
	}
}

func TestHeaderValuesStayText(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{})
	w := newWirePeer(t, a)
	a.do(func() {
		a.Send(Flow{Remote: w.addr}, request("MESSAGE", Message{}.With("Subject", "x\r\nEvil: 1")), nil)
	})
	if m := w.read("MESSAGE "); strings.Contains(m, "\nEvil") {
		t.Errorf("a header was injected:\n%s", m)
	}
	w.request("MESSAGE", 1, "1", "", "Subject: \x1b[2J")
	if got := receive(t, a.requests).Get("Subject"); got != "\ufffd[2J" {
		t.Errorf("Subject is %q", got)
	}
}

// RFC 3261 18.1.1.
func TestALargeRequestTriesTCPFirst(t *testing.T) {
	t.Parallel()
	a, b := newAgent(t, Options{TCPForLarge: true}), newAgent(t, Options{})
	large := request("MESSAGE", Message{}.WithBody(body.Part{Type: "text/plain", Data: bytes.Repeat([]byte("x"), 40000)}))
	a.do(func() { a.Send(Flow{Remote: b.Addr()}, large, nil) })
	if in := receive(t, b.requests); !in.Flow.TCP || len(in.Body[0].Data) != 40000 {
		t.Errorf("it came by %s with %d bytes", in.Flow, len(in.Body[0].Data))
	}
	onlyUDP := newAgent(t, Options{})
	onlyUDP.transport().tcp.Close()
	a.do(func() { a.Send(Flow{Remote: onlyUDP.Addr()}, large, nil) })
	if in := receive(t, onlyUDP.requests); in.Flow.TCP || len(in.Body[0].Data) != 40000 {
		t.Errorf("it came by %s with %d bytes", in.Flow, len(in.Body[0].Data))
	}
}

func TestStreamFraming(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{})
	conn, err := net.Dial("tcp", a.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	message := func(branch, length, content string) string {
		return "MESSAGE sip:a@example.org SIP/2.0\r\nVia: SIP/2.0/TCP h;branch=z9hG4bK" + branch +
			"\r\nf: <sip:w@h>;tag=1\r\nt: <sip:a@h>\r\ni: 1\r\nCSeq: 1 MESSAGE\r\nc: text/plain\r\nl: " + length + "\r\n\r\n" + content
	}
	send := func(s string) {
		if _, err := io.WriteString(conn, s); err != nil {
			t.Fatal(err)
		}
	}
	send("\r\n\r\n")
	if pong, _ := bufio.NewReader(conn).ReadString('\n'); pong != "\r\n" {
		t.Errorf("the keep-alive got %q", pong)
	}
	send(message("1", "3", "one") + message("2", "8", "two\r\n"))
	first := receive(t, a.requests)
	send("\r\n!")
	if got := string(first.Body[0].Data) + string(receive(t, a.requests).Body[0].Data); got != "onetwo\r\n\r\n!" {
		t.Errorf("the bodies are %q", got)
	}
}

func TestDigest(t *testing.T) {
	t.Parallel()
	auth := NewAuthenticator("example.org", func(name string) (string, bool) { return "right", name == "a" })
	server := newAgent(t, Options{OnRequest: func(in *Incoming) {
		if _, ok := auth.Authenticate(in); ok {
			in.Respond(200, Message{})
		}
	}})
	for _, test := range []struct {
		username, password, method string
		want                       int
	}{
		{"a", "right", "REGISTER", 200}, {"a", "right", "MESSAGE", 200},
		{"a", "wrong", "REGISTER", 401}, {"nobody", "right", "MESSAGE", 407}, {"a", "", "MESSAGE", 407},
	} {
		a := newAgent(t, Options{Username: test.username, Password: test.password})
		a.do(func() { a.Send(Flow{Remote: server.Addr()}, request(test.method, Message{}), a.record) })
		a.wantStatus(test.want)
	}
}

// RFC 3903 4 and 6.
func TestLease(t *testing.T) {
	t.Parallel()
	a := newAgent(t, Options{})
	w := newWirePeer(t, a)
	var lease *Lease
	a.do(func() {
		lease = a.Lease(Flow{Remote: w.addr}, request("PUBLISH", Message{}), 10*time.Second, LeaseHandler{Report: a.record})
	})
	w.respond(w.read("PUBLISH ", "Expires: 10\r"), "423 Interval Too Brief", "w", "Min-Expires: 60")
	w.respond(w.read("PUBLISH ", "Expires: 60\r"), "200 OK", "w", "SIP-ETag: one", "Expires: 1")
	a.wantStatus(200)
	w.respond(w.read("PUBLISH ", "SIP-If-Match: one"), "412 Conditional Request Failed", "w")
	afresh := w.read("PUBLISH ")
	if strings.Contains(afresh, "SIP-If-Match") {
		t.Errorf("the old tag is kept:\n%s", afresh)
	}
	w.respond(afresh, "503 Service Unavailable", "w")
	a.wantStatus(503)
	w.respond(w.read("PUBLISH "), "200 OK", "w", "SIP-ETag: two")
	a.wantStatus(200)
	a.do(func() { lease.End(func() { a.ends <- nil }) })
	w.respond(w.read("PUBLISH ", "SIP-If-Match: two", "Expires: 0\r"), "200 OK", "w")
	_ = receive(t, a.ends)
}
