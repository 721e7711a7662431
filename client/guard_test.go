package client_test

import (
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/lab"
)

// server is a socket that speaks literal SIP to a phone.
type server struct {
	t        *testing.T
	conn     net.PacketConn
	requests int
}

func newServer(t *testing.T) *server {
	t.Helper()
	conn, err := net.ListenPacket("udp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	return &server{t: t, conn: conn}
}

func (s *server) uri() string { return "udp://" + s.conn.LocalAddr().String() }

const plainOffer = "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio 9 RTP/AVP 0\r\n"

// invite sends an INVITE with an offer and the children of mcptt-Params, and
// returns the first response after 100.
func (s *server) invite(to, offer, params string) string {
	s.t.Helper()
	s.requests++
	content := "--b\r\nContent-Type: application/sdp\r\n\r\n" + offer +
		"\r\n--b\r\nContent-Type: application/vnd.3gpp.mcptt-info+xml\r\n\r\n<mcpttinfo><mcptt-Params>" + params + "</mcptt-Params></mcpttinfo>\r\n--b--\r\n"
	callID := fmt.Sprintf("Call-ID: %d\r\n", s.requests)
	addr, err := net.ResolveUDPAddr("udp", to)
	must(s.t, err)
	_, err = s.conn.WriteTo(fmt.Appendf(nil,
		"INVITE sip:alice@%s SIP/2.0\r\nVia: SIP/2.0/UDP %s;branch=z9hG4bK%d\r\nFrom: <sip:s@example.org>;tag=1\r\nTo: <sip:alice@example.org>\r\n"+
			"%sCSeq: 1 INVITE\r\nContact: <sip:s@%[2]s>\r\nContent-Type: multipart/mixed;boundary=b\r\nContent-Length: %[5]d\r\n\r\n%s",
		to, s.conn.LocalAddr(), s.requests, callID, len(content), content), addr)
	must(s.t, err)
	must(s.t, s.conn.SetReadDeadline(time.Now().Add(patience)))
	for buf := make([]byte, 1<<16); ; {
		n, _, err := s.conn.ReadFrom(buf)
		must(s.t, err)
		if response := string(buf[:n]); strings.Contains(response, callID) && !strings.HasPrefix(response, "SIP/2.0 100") {
			return response
		}
	}
}

func wantText(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("%q is not in %q", part, got)
		}
	}
}

func TestOnlyTheServerIsListenedTo(t *testing.T) {
	t.Parallel()
	ours, second, stranger := newServer(t), newServer(t), newServer(t)
	p := startPhone(t, bareConfig(t, ours.uri(), "sip.accept_from", second.conn.LocalAddr().String(), "user.max_calls", "2"))
	listen := await[client.Ready](p).Listen
	wantText(t, stranger.invite(listen, plainOffer, "<mcptt-calling-user-id>sip:stranger@mcptt.example.org</mcptt-calling-user-id>"), "SIP/2.0 403")
	wantText(t, await[client.Notice](p).Text, stranger.conn.LocalAddr().String(), "sip.accept_from")
	for _, s := range []*server{ours, second} {
		wantText(t, s.invite(listen, plainOffer, "<mcptt-calling-user-id>sip:bob@mcptt.example.org</mcptt-calling-user-id>"), "SIP/2.0 180")
		wantText(t, await[client.CallIncoming](p).From, "bob")
	}
}

func TestUnusableInvitations(t *testing.T) {
	t.Parallel()
	s := newServer(t)
	p := startPhone(t, bareConfig(t, s.uri(), "security.end_to_end", "required"))
	listen := await[client.Ready](p).Listen
	for _, test := range []struct {
		offer, params, response string
		reason                  client.Reason
		words                   string
	}{
		{plainOffer, "", `"100 function not allowed`, client.NotEncrypted, "end_to_end"},
		{plainOffer, "<session-type>first-to-answer</session-type>", "SIP/2.0 488", client.NotEncrypted, "no key can be made"},
		{plainOffer + "a=key-mgmt:mikey AAAA\r\n", "", `"136 authentication`, client.KeyFailed, "failed its checks"},
		{plainOffer + "a=key-mgmt:mikey ???\r\n", "", `"136 authentication`, client.KeyFailed, "base64"},
		{strings.Replace(plainOffer, "AVP 0", "AVP 18", 1), "", "SIP/2.0 488", client.Refused, "audio.codecs"},
		{"nonsense", "", "SIP/2.0 488", client.Refused, "SDP"},
		{plainOffer, "<session-type>unheard-of</session-type>", "SIP/2.0 488", client.Refused, "unheard-of"},
		{plainOffer, "<open>", "SIP/2.0 400", client.Refused, "mcptt-info"},
	} {
		wantText(t, s.invite(listen, test.offer, test.params), test.response)
		wantText(t, p.awaitEnd(test.reason).Text, test.words)
	}
	_, err := p.Call(client.CallRequest{Targets: []string{"bob"}})
	wantText(t, fmt.Sprint(err), `security.end_to_end is "required"`)
}

func TestNamesFromTheNetworkStayText(t *testing.T) {
	t.Parallel()
	s := newServer(t)
	p := startPhone(t, bareConfig(t, s.uri(), "user.answer_mode", "auto"))
	s.invite(await[client.Ready](p).Listen, plainOffer, "<mcptt-calling-user-id>sip:a\u009b2J&#10;b@example.org</mcptt-calling-user-id>")
	await[client.CallEstablished](p)
	for _, e := range p.log {
		if shown := fmt.Sprintf("%+v", e); strings.ContainsAny(shown, "\u009b\n") {
			t.Errorf("%q", shown)
		}
	}
}

func TestASilentServerEndsTheCall(t *testing.T) {
	t.Parallel()
	p := startPhone(t, bareConfig(t, newServer(t).uri(), "sip.timeout", "1s"))
	p.call(client.CallRequest{Targets: []string{"bob"}, Emergency: true})
	wantText(t, p.awaitEnd(client.NetworkFailed).Text, "no response", "sip.proxy")
	p.awaitState("MEPC 1: emergency-pc-capable")
}

func TestCommandsThatCannotBegin(t *testing.T) {
	t.Parallel()
	p := newPhone(t, bareConfig(t, newServer(t).uri()), client.Options{})
	call := func(request client.CallRequest) error {
		_, err := p.Call(request)
		return err
	}
	wantText(t, fmt.Sprint(p.Hangup(client.Current)), "not finished starting")
	must(t, p.Start(t.Context()))
	for words, err := range map[string]error{
		"only once":          p.Start(t.Context()),
		"name the user":      call(client.CallRequest{}),
		"yourself":           call(client.CallRequest{Targets: []string{"alice"}}),
		"always rings":       call(client.CallRequest{Targets: []string{"bob", "carol"}, Commencement: client.ForceAuto}),
		"no commencement":    call(client.CallRequest{Targets: []string{"bob"}, Commencement: "soon"}),
		"there is no call":   p.Answer(client.Current),
		"call 7 has ended":   p.Press(7, nil),
		"no emergency":       p.SetEmergency(client.Current, false, false),
		"no pre-established": p.ReleaseSession(),
	} {
		wantText(t, fmt.Sprint(err), words)
	}
	if call(client.CallRequest{Targets: []string{"bob\r\nEvil: 1"}}) == nil {
		t.Error("a name with a line break was taken")
	}
	p.close(patience)
	wantText(t, fmt.Sprint(p.Preestablish()), "closed")
}

func TestStartNamesTheStepThatFails(t *testing.T) {
	t.Parallel()
	l := startLab(t, lab.Options{})
	for setting, words := range map[string][]string{
		"sip.password":      {"refused registration", "sip.password"},
		"user.access_token": {"refused service authorisation", "warning 101", "user.access_token"},
	} {
		err := newPhone(t, labConfig(t, l, "alice", setting, "a-wrong-secret"), client.Options{}).Start(t.Context())
		if wantText(t, fmt.Sprint(err), words...); strings.Contains(fmt.Sprint(err), "a-wrong-secret") {
			t.Errorf("the secret is in %q", err)
		}
	}
}

func TestCloseSaysGoodbye(t *testing.T) {
	t.Parallel()
	l := startLab(t, lab.Options{})
	alice, bob := startPhone(t, labConfig(t, l, "alice")), startPhone(t, labConfig(t, l, "bob"))
	late := alice.Events() // a reader that lags must hold nothing up, and miss nothing
	must(t, alice.Preestablish())
	must(t, alice.Press(alice.call(client.CallRequest{Targets: []string{"bob"}, Commencement: client.Auto}), nil))
	await[client.SpeechHeard](bob)
	must(t, alice.Close(t.Context()))
	bob.awaitEnd(client.RemoteHungUp)
	if stats := l.Stats(); stats.Registered != 1 || stats.Sessions != 0 || stats.Calls != 0 {
		t.Errorf("the lab holds %+v", stats)
	}
	var names []string
	for e := range late {
		names = append(names, e.Name())
	}
	wantText(t, strings.Join(names, " "), "session.established", "talk.stopped floor.released call.ended session.ended")
}
