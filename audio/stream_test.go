package audio

import (
	"errors"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestSpeechArrives(t *testing.T) {
	eachFormat(t, func(t *testing.T, session Session) {
		inCall(t, session, func(t *testing.T, alice, bob *end) {
			done := make(chan struct{})
			alice.Talk(Samples(babble(1)), 0x33333333, func() { close(done) })
			bob.say(babble(2))
			<-done
			wantSpeech(t, "bob hears", babble(1), bob.phone.heard.take(), 0.9)
			wantSpeech(t, "alice hears", babble(2), alice.phone.heard.take(), 0.9)
			if ssrc, burst := <-bob.heard, <-bob.ended; ssrc != 0x33333333 || burst != (Burst{ssrc, time.Second, 50, 0}) || len(bob.heard) > 0 {
				t.Errorf("heard %x, ended %+v, and %d more", ssrc, burst, len(bob.heard))
			}
			if got := bob.Stats(); got != (Stats{Sent: 50, Received: 50}) {
				t.Errorf("stats: %+v", got)
			}
		})
	})
}

func TestHeadersFollowRFC3550(t *testing.T) {
	eachFormat(t, func(t *testing.T, session Session) {
		inCall(t, session, func(t *testing.T, alice, _ *end) {
			alice.say(make([]int16, 3*320))
			alice.say(make([]int16, 2*320-1))
			packets, ticks := alice.socket.packets(), uint32(160)
			if session.Codec == AMRWB {
				ticks = 320
			}
			frames := []uint32{0, 1, 2, 53, 54} // the clock runs on through a second of silence
			if len(packets) != len(frames) {
				t.Fatalf("%d packets", len(packets))
			}
			for i, p := range packets {
				if marker := p[1] >= 0x80; p[0] != 0x80 || p[1]&0x7f != session.PayloadType || marker != (i%3 == 0) ||
					sequenceOf(p)-sequenceOf(packets[0]) != uint16(i) || ssrcOf(p) != ssrcOf(packets[0]) ||
					timestampOf(p)-timestampOf(packets[0]) != frames[i]*ticks {
					t.Errorf("packet %d has the header %x after %x", i, p[:12], packets[0][:12])
				}
			}
		})
	})
}

func TestModeFollowsModeSetAndRequest(t *testing.T) {
	inCall(t, Session{Codec: AMRWB, PayloadType: 97, OctetAlign: true, Modes: []int{1, 2, 6}}, func(t *testing.T, alice, bob *end) {
		alice.configure(t, goClear)
		for i, c := range []struct{ request, want byte }{{15, 6}, {4, 2}, {12, 2}, {0, 1}, {15, 6}} {
			alice.socket.in <- datagram{[]byte{0x80, 97, 0, byte(i), 0, 0, 0, 0, 0, 0, 0, 9, c.request << 4, 0x7c}, bob.socket.addr}
			pass(0)
			alice.say(make([]int16, 320))
			if got := alice.socket.packets()[i][13] >> 3; got != c.want {
				t.Errorf("after a request for mode %d, mode %d is sent", c.request, got)
			}
		}
	})
}

func TestStopAndReplaceTalk(t *testing.T) {
	inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
		never := func() { t.Error("done is called") }
		alice.Talk(Samples(babble(1)), 0, never)
		pass(190 * time.Millisecond)
		alice.Talk(Samples(babble(2)), 0, never)
		pass(390 * time.Millisecond)
		alice.StopTalking()
		pass(time.Minute)
		if burst := <-bob.ended; burst.Packets != 30 || alice.Stats().Sent != 30 {
			t.Errorf("%+v; %d sent", burst, alice.Stats().Sent)
		}
		wantSpeech(t, "both sources", slices.Concat(babble(1)[:3200], babble(2)[:6400]), bob.phone.heard.take(), 0.9)
	})
}

type failing struct{}

func (failing) Read([]int16) (int, error) { return 0, errors.New("unplugged") }
func (failing) Write([]int16) error       { return errors.New("full") }

func TestBrokenSourceEndsTheTalk(t *testing.T) {
	inCall(t, pcmu, func(t *testing.T, alice, _ *end) {
		done := make(chan struct{})
		alice.Talk(failing{}, 0, func() { close(done) })
		<-done
		wantNotice(t, alice.phone, "broke off: unplugged")
	})
}

func TestOnlyThePeersAuthenticSpeechIsPlayed(t *testing.T) {
	inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
		alice.socket.wire(alice.socket, promptly) // so bob has not had these
		alice.configure(t, func(s *Session) { s.Remote = alice.socket.addr })
		alice.say(babble(1)[:320])
		alice.configure(t, goClear)
		alice.socket.wire(bob.socket, promptly)
		alice.say(babble(1)[:320])
		if reflected, plain := alice.Stats(), bob.Stats(); reflected.Rejected != 1 || plain != (Stats{Rejected: 1}) {
			t.Errorf("reflected: %+v; in clear: %+v", reflected, plain)
		}

		genuine := alice.socket.packets()[0]
		forged := slices.Clone(genuine)
		forged[20] ^= 1
		bob.socket.in <- datagram{genuine, netip.MustParseAddrPort("127.0.0.9:4000")}
		for _, data := range [][]byte{forged, nil, {0x80}, {0x80, 200}, make([]byte, 20)} {
			bob.socket.in <- datagram{data, alice.socket.addr}
		}
		pass(time.Second)
		wantSilence(t, "bob", bob.phone.heard.take())
		wantSilence(t, "alice", alice.phone.heard.take())

		for range 2 {
			bob.socket.in <- datagram{genuine, alice.socket.addr}
			pass(time.Second)
			bob.configure(t, func(s *Session) { s.Protection = privateKeys(2, 1) })
		}
		if got := bob.Stats(); got != (Stats{Received: 1, Rejected: 3}) {
			t.Errorf("after a forgery and a replay: %+v", got)
		}
	})
}

func TestCaptureYieldsNoSpeechWithoutTheKey(t *testing.T) {
	inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
		bob.configure(t, goClear)
		alice.socket.route = func(data []byte) { bob.socket.in <- datagram{data[:len(data)-20], alice.socket.addr} }
		alice.say(babble(1))
		wantUnlike(t, "the ciphertext", babble(1), bob.phone.heard.take())
		if got := bob.Stats().Received; got != 50 {
			t.Errorf("%d packets were decoded", got)
		}
	})
}

func TestBadSessionStopsAllSpeech(t *testing.T) {
	for want, change := range map[string]func(*Session){
		"unknown codec":     func(s *Session) { s.Codec = "opus" },
		"no remote address": func(s *Session) { s.Remote = netip.AddrPort{} },
		"above 127":         func(s *Session) { s.PayloadType = 128 },
		"not 9":             func(s *Session) { s.Modes = []int{9} },
		"key of 16 octets":  func(s *Session) { s.Protection = &Protection{} },
		"under a group key": func(s *Session) { s.Protection, s.RTCP = groupKeys(1, 1), s.Remote },
	} {
		inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
			change(&alice.session)
			wantError(t, alice.Configure(alice.session), want)
			alice.say(babble(1)[:320])
			bob.say(babble(1)[:320])
			if got := alice.Stats(); got != (Stats{}) {
				t.Errorf("%s: %+v", want, got)
			}
		})
	}
}

func TestDirections(t *testing.T) {
	for _, c := range []struct {
		change func(*Session)
		want   Stats
	}{
		{func(s *Session) { s.NoSend = true }, Stats{Received: 1}},
		{func(s *Session) { s.NoReceive = true }, Stats{Sent: 1}},
		{func(s *Session) { s.Remote = netip.AddrPortFrom(s.Remote.Addr(), 0) }, Stats{Received: 1}},
		{func(s *Session) { s.Remote = netip.AddrPortFrom(netip.IPv4Unspecified(), 4000) }, Stats{}},
		{func(s *Session) { s.PayloadType = 8 }, Stats{Sent: 1}},
	} {
		inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
			alice.configure(t, c.change)
			alice.say(babble(1)[:320])
			bob.say(babble(1)[:320])
			if got := alice.Stats(); got != c.want {
				t.Errorf("%+v: %+v, want %+v", alice.session, got, c.want)
			}
		})
	}
}

func TestSuspendedStreamCarriesTheNextCall(t *testing.T) {
	inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
		bob.SetGain(0)
		alice.Talk(nil, 0, nil)
		pass(90 * time.Millisecond)
		alice.Suspend()
		bob.Suspend()
		alice.say(babble(1))
		if a, b := alice.Stats(), bob.Stats(); a != (Stats{}) || b != a || len(alice.socket.packets()) != 5 {
			t.Errorf("between calls: %+v and %+v", a, b)
		}
		alice.configure(t, func(s *Session) { s.Protection = privateKeys(3, 4) })
		bob.configure(t, func(s *Session) { s.Protection = privateKeys(4, 3) })
		alice.say(babble(2))
		wantSpeech(t, "the next call", babble(2), bob.phone.heard.take(), 0.9)
		if packets := alice.socket.packets(); ssrcOf(packets[0]) == ssrcOf(packets[5]) {
			t.Error("the SSRC is the same")
		}
	})
}

func TestReceivingIsToldFiveTimesASecond(t *testing.T) {
	inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
		other, calls := newSocket("127.0.0.2:4002"), make(chan struct{}, 100)
		check(t, bob.phone.NewStream(other, Hooks{Receiving: func() { calls <- struct{}{} }}).Configure(bob.session))
		alice.socket.wire(other, promptly)
		if alice.say(make([]int16, SampleRate)); len(calls) != 5 {
			t.Errorf("%d calls", len(calls))
		}
	})
}

func TestSilenceIsNotHeard(t *testing.T) {
	eachFormat(t, func(t *testing.T, session Session) {
		inCall(t, session, func(t *testing.T, alice, bob *end) {
			if alice.say(make([]int16, SampleRate/2)); len(bob.heard)+len(bob.ended) > 0 || bob.Stats().Received != 25 {
				t.Errorf("%d heard and %d ended of %+v", len(bob.heard), len(bob.ended), bob.Stats())
			}
		})
	})
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want %q", err, want)
	}
}

func wantNotice(t *testing.T, p *phone, want string) {
	t.Helper()
	if got := strings.Join(p.Notices(), "\n"); strings.Count(got, want) != 1 {
		t.Errorf("the notices are %q, want %q once", got, want)
	}
}
