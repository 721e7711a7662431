package guards

import (
	"encoding/base64"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/gktp"
	"github.com/mcptt/mcptt/internal/wire/siptext"
	"github.com/mcptt/mcptt/keys"
)

var keyAttribute = regexp.MustCompile(`a=key-mgmt:mikey (\S+)\r\n`)

// swapKey replaces the I_MESSAGE in SDP. Nil removes the attribute.
func swapKey(swap func(genuine []byte) []byte) func(string) string {
	return func(message string) string {
		return keyAttribute.ReplaceAllStringFunc(message, func(line string) string {
			other := swap(must(base64.StdEncoding.DecodeString(keyAttribute.FindStringSubmatch(line)[1])))
			if other == nil {
				return ""
			}
			return "a=key-mgmt:mikey " + base64.StdEncoding.EncodeToString(other) + "\r\n"
		})
	}
}

func instead(message []byte) func([]byte) []byte { return func([]byte) []byte { return message } }

// lastKey returns the latest I_MESSAGE that the user has sent, or received, in SDP.
func (u *user) lastKey(sent bool) []byte {
	found := u.tapped(func(p client.Packet) bool { return p.Outbound == sent && keyAttribute.Match(p.Data) })
	return must(base64.StdEncoding.DecodeString(string(keyAttribute.FindSubmatch(found[len(found)-1].Data)[1])))
}

func (s system) pck(from, to string, age time.Duration) []byte {
	_, message, err := s.ring(from).NewPCK(keys.Party{URI: id(to)}, time.Now().Add(-age))
	return must(message, err)
}

// wantEnd checks why the user's next call ends, and that it never had a key or speech.
func wantEnd(t *testing.T, events <-chan client.Event, reason client.Reason, words string) {
	t.Helper()
	for timeout := time.After(patience); ; {
		select {
		case <-timeout:
			t.Fatalf("no call ended with %q", words)
		case e := <-events:
			switch e := e.(type) {
			case client.KeyEstablished, client.CallEstablished:
				t.Fatalf("got %+v, want an end with %q", e, words)
			case client.CallEnded:
				if e.Reason != reason || !strings.Contains(e.Text, words) {
					t.Errorf("the call ended with %s, %q; want %s, %q", e.Reason, e.Text, reason, words)
				}
				return
			}
		}
	}
}

// watch subscribes to the user's events from now on.
func (u *user) watch() <-chan client.Event {
	events := u.Events()
	u.t.Cleanup(func() {
		go func() {
			for range events { // a subscription ends once it has been read out
			}
		}()
	})
	return events
}

func TestCalleeTakesOnlyTheCallersFreshKey(t *testing.T) {
	t.Parallel()
	s := startSystem(t)
	cfg := s.config("bob")
	between := s.meddle(cfg)
	alice, bob := s.start(s.config("alice")), s.start(cfg)
	for _, pair := range [][2]*user{{alice, bob}, {bob, alice}} {
		pair[0].do("call "+pair[1].Config().User.MCPTTID+" --auto", "expect call.established encrypted=true", "hangup", "expect call.ended")
		pair[1].do("expect call.established", "expect call.ended")
	}
	flip := func(at int) func([]byte) []byte {
		return func(m []byte) []byte {
			m[(at+len(m))%len(m)] ^= 1
			return m
		}
	}
	events := bob.watch()
	for _, c := range []struct {
		what   string
		swap   func([]byte) []byte
		reason client.Reason
		words  string
	}{
		{"replayed", instead(bob.lastKey(false)), client.KeyFailed, "replay"},
		{"reflected", instead(bob.lastKey(true)), client.KeyFailed, `addressed to "sip:alice@`},
		{"signed by another user", instead(s.pck("carol", "bob", 0)), client.KeyFailed, `comes from "sip:carol@`},
		{"meant for another user", instead(s.pck("alice", "carol", 0)), client.KeyFailed, `addressed to "sip:carol@`},
		{"early", instead(s.pck("alice", "bob", -6*time.Minute)), client.KeyFailed, "in the future"},
		{"another key ID", flip(7), client.KeyFailed, "signature is false"},
		{"the signer's point off the curve", flip(-1), client.KeyFailed, "signature is false"},
		{"stripped", instead(nil), client.NotEncrypted, "no key"},
	} {
		t.Log(c.what)
		between.set(swapKey(c.swap))
		alice.do("call bob --auto", "expect call.ended status=488")
		wantEnd(t, events, c.reason, c.words)
	}

	// Within a call, another's key leaves the old one in force.
	between.set(nil)
	alice.do("call bob --auto", "expect call.established")
	carols := "a=key-mgmt:mikey " + base64.StdEncoding.EncodeToString(s.pck("carol", "bob", 0)) + "\r\n"
	between.set(func(m string) string {
		return strings.Replace(keyAttribute.ReplaceAllString(m, ""), "m=audio", carols+"m=audio", 1)
	})
	alice.do("emergency on")
	bob.do("expect error")
	alice.do("talk 60ms")
	bob.do("expect speech.heard from=alice encrypted=true")
}

func TestCallerTakesOnlyTheWinnersKey(t *testing.T) {
	t.Parallel()
	s := startSystem(t)
	cfg := s.config("alice")
	between := s.meddle(cfg)
	alice, bob := s.start(cfg), s.start(s.config("bob"))
	events := alice.watch()
	for _, setUp := range []string{"wait 1ms", "preestablish"} {
		alice.do(setUp)
		for _, signer := range []string{"carol", "dave"} { // a target who has not answered, and no target
			between.set(swapKey(instead(s.pck(signer, "alice", 0))))
			alice.do("call bob carol")
			bob.do("expect call.incoming", "answer")
			wantEnd(t, events, client.KeyFailed, `comes from "sip:`+signer)
			bob.do("expect call.ended")
		}
	}
}

func TestGroupKeyComesOnlyFromTheGroupServer(t *testing.T) {
	t.Parallel()
	s := startSystem(t)
	forged := must(s.ring("carol").SendGMK(keys.NewGMK(id("fire-1")), keys.Party{URI: id("bob")}, time.Now()))
	cfg := s.config("bob")
	s.meddle(cfg).set(func(message string) string {
		m := must(siptext.Parse([]byte(message)))
		diff, found, _ := gktp.From(must(m.Bodies()))
		if !found {
			return message
		}
		for i := range diff.Groups {
			diff.Groups[i].Payloads = []gktp.Payload{{Message: forged}}
		}
		contentType, content := body.Marshal(body.Parts{diff.Part()})
		head, _, _ := strings.Cut(strings.Replace(message, m.Get("Content-Type"), contentType, 1), "\r\n\r\n")
		return head + "\r\n\r\n" + string(content)
	})
	bob := s.start(cfg)
	events := bob.watch()
	bob.do("group fire-1")
	wantEnd(t, events, client.NotEncrypted, `comes from "sip:carol@`)
}
