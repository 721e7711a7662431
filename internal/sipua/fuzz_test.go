package sipua

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/sipua/aka"
	"github.com/mcptt/mcptt/internal/sipua/impair"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func fuzzRequest(method, toTag, more string) string {
	return wiretest.CRLF(fmt.Sprintf(`%[1]s sip:a@example.org SIP/2.0
Via: SIP/2.0/UDP 127.0.0.1:9;branch=z9hG4bK%[1]s%[2]s;rport
From: "W" <sip:w@example.org>;tag=w
To: <sip:a@example.org>%[2]s
Call-ID: one
CSeq: 1 %[1]s
Contact: <sip:w@127.0.0.1:9>
%[3]sContent-Length: 0

`, method, toTag, more))
}

func fuzzResponse(status, more string) string {
	return wiretest.CRLF("SIP/2.0 " + status + `
Via: {Via}
From: {From}
To: <sip:b@example.org>;tag=w
Call-ID: {Call-ID}
CSeq: {CSeq}
Contact: <sip:w@127.0.0.1:9>
` + more + "Content-Length: 0\n\n")
}

// FuzzReceive gives an endpoint with an INVITE under way a series of messages. In
// them {Name} stands for that header of the last INVITE that it sent, or the last
// 200. Its link is silent, so nothing leaves its socket.
func FuzzReceive(f *testing.F) {
	invite := fuzzRequest("INVITE", "", "Require: timer\nSession-Expires: 90;refresher=uas\nRecord-Route: <sip:p;lr>\n")
	inDialog := func(method string) string {
		return strings.Replace(fuzzRequest(method, ";x", ""), "<sip:a@example.org>;x", "{To}", 1)
	}
	f.Add(invite + inDialog("ACK") + inDialog("UPDATE") + inDialog("BYE"))
	f.Add(fuzzRequest("INVITE", "", "Require: 100rel\n") + fuzzRequest("CANCEL", "", "") + "\r\n\r\n")
	f.Add(fuzzRequest("REGISTER", "", `Authorization: Digest username="a", realm="r", nonce="n", uri="u", response="0", qop=auth, nc=00000001`+"\n"))
	f.Add(fuzzResponse("183 Early", "Require: 100rel\nRSeq: 1\n") + fuzzResponse("200 OK", "Session-Expires: 1800;refresher=uac\n"))
	f.Add(fuzzResponse("407 Who", `Proxy-Authenticate: Digest realm="r", nonce="n", qop="auth,auth-int"`+"\n") + fuzzResponse("422 Short", "Min-SE: 3600\n"))
	f.Add(fuzzResponse("401 Who", `WWW-Authenticate: Digest realm="r", algorithm=AKAv1-MD5, nonce="`+strings.Repeat("A", 43)+`="`+"\n"))
	f.Add("SIP 400 \r\nV:0{Via}\r\nT ::\n0\r\nCSeq:{CSeq}\r\n\r\n")
	f.Fuzz(func(t *testing.T, stream string) {
		silent := impair.New(impair.Settings{Silent: true})
		defer silent.Close()
		sent := make(chan string, 1000)
		digest := NewAuthenticator("r", func(string) (string, bool) { return "p", true })
		var a *agent
		a = newAgent(t, Options{
			Username: "a", Password: "p", Card: aka.NewCard([16]byte{}, [16]byte{}),
			Impair: func(Flow, bool) *impair.Link { return silent },
			Tap: func(p wire.Packet) {
				if p.Outbound && len(sent) < cap(sent)/2 {
					sent <- string(p.Data)
				}
			},
			OnRequest: func(in *Incoming) {
				wiretest.Harmless(t, in.Method, in.URI, in.From, in.To)
				if in.Method == "INVITE" {
					in.Respond(180, a.contact())
					h := a.handler()
					h.Request, h.Ended = func(in *Incoming) { in.Respond(200, Message{}) }, func(*Incoming, error) {}
					in.Accept(a.contact(), h)
				} else if _, ok := digest.Authenticate(in); ok {
					t.Error("a request was authenticated with a nonce that was never given")
				}
			},
		})
		flow, last := Flow{Remote: a.Addr()}, ""
		a.invite(flow.Remote)
		for range 20 {
			for len(sent) > 0 {
				m := <-sent
				head, _, _ := strings.Cut(m, "\r\n\r\n")
				wiretest.Harmless(t, strings.Split(head, "\r\n")...)
				if strings.HasPrefix(m, "INVITE") || strings.HasPrefix(m, "SIP/2.0 200") {
					last = m
				}
			}
			message, rest, found := strings.Cut(stream, "\r\n\r\n")
			if !found {
				break
			}
			for _, name := range []string{"Via", "From", "To", "Call-ID", "CSeq"} {
				if strings.Contains(message, "{"+name+"}") {
					message = strings.ReplaceAll(message, "{"+name+"}", header(last, name))
				}
			}
			a.transport().deliver(flow, a.Addr(), []byte(message+"\r\n\r\n"))
			a.do(func() {})
			stream = rest
		}
		for len(a.responses) > 0 {
			wiretest.Harmless(t, (<-a.responses).String())
		}
	})
}

func FuzzSplitStream(f *testing.F) {
	f.Add([]byte("\r\n" + fuzzRequest("OPTIONS", "", "")))
	f.Add([]byte(strings.Replace(fuzzRequest("MESSAGE", "", ""), "Content-Length: 0", "l: 2", 1) + "hi\r\n\r\n"))
	sockets := &transport{parser: newParser()}
	f.Fuzz(func(t *testing.T, data []byte) {
		n, message, err := sockets.splitStream(data, false)
		if n > maxMessage || string(message) != string(data[:n]) {
			t.Errorf("%d bytes make the message %q", n, message)
		}
		if err != nil {
			wiretest.Harmless(t, err.Error())
		}
	})
}
