package audio

import (
	"net"
	"net/netip"
	"runtime"
	"testing"
	"time"
)

// pipe is a socket that hands its packets on without allocating.
type pipe struct {
	*socket
	to      *socket
	buffers [8][maxPacket]byte
	next    int
}

func (p *pipe) WriteToUDPAddrPort(data []byte, _ netip.AddrPort) (int, error) {
	p.to.mu.Lock()
	defer p.to.mu.Unlock()
	p.next = (p.next + 1) % len(p.buffers)
	p.to.in <- datagram{append(p.buffers[p.next][:0], data...), p.addr}
	return len(data), nil
}

type discard struct{}

func (discard) Write([]int16) error { return nil }

func TestSpeechPathAllocatesNothingPerPacket(t *testing.T) {
	eachFormat(t, func(t *testing.T, session Session) {
		for _, speakerAndGroup := range []bool{false, true} {
			inCall(t, session, func(t *testing.T, alice, bob *end) {
				bob.phone.recorder.monitor = discard{}
				check(t, bob.Record(tempWAV(t, nil)))
				o, block := new(output), make([]int16, len(frame{}))
				if speakerAndGroup {
					bob.phone.mixer.speaker.Store(o)
					defer func() { check(t, bob.phone.SetOutput("")) }()
					bob.SetGain(0.5)
					alice.configure(t, asMember(1, 1))
					bob.configure(t, asMember(1, 2))
				}
				talker := alice.phone.NewStream(&pipe{socket: newSocket("127.0.0.1:4002"), to: bob.socket}, Hooks{})
				check(t, talker.Configure(alice.session))
				talker.Talk(new(toneSource), 0, nil)
				allocations := testing.AllocsPerRun(200, func() {
					pass(frameTime)
					bob.phone.fill(o, block)
				})
				if stats := bob.Stats(); allocations > 0 || stats.Received < 200 || len(bob.heard) != 1 {
					t.Errorf("%v allocations a packet; %+v", allocations, stats)
				}
			})
		}
	})
}

func TestIdleDevicesCostAlmostNothing(t *testing.T) {
	const count = 1000
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	goroutines := runtime.NumGoroutine()
	for range count {
		newPhone(t, Options{Input: "tone"}).Play(ToneRing)
	}
	runtime.ReadMemStats(&after)
	if each, more := (after.TotalAlloc-before.TotalAlloc)/count, runtime.NumGoroutine()-goroutines; each > 4096 || more > 0 {
		t.Errorf("%d octets each, and %d goroutines", each, more)
	} else {
		t.Logf("%d octets each", each)
	}
}

// With any timer left running, these years would take hours to pass.
func TestQuietCallSetsNoTimers(t *testing.T) {
	inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
		alice.say(babble(1))
		pass(100 * 365 * 24 * time.Hour)
		alice.say(babble(2))
		wantSpeech(t, "afterwards", babble(2), bob.phone.heard.take(), 0.9)
	})
}

// overLoopback sets up an encrypted call on real sockets, and returns the caller's end.
func overLoopback(t testing.TB, caller, callee *phone, session Session, hooks Hooks) *Stream {
	t.Helper()
	var streams [2]*Stream
	var addrs [2]netip.AddrPort
	for i, p := range []*phone{caller, callee} {
		p.newAlarm = newAlarm
		conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
		check(t, err)
		streams[i], addrs[i] = p.NewStream(conn, hooks), conn.LocalAddr().(*net.UDPAddr).AddrPort()
	}
	for i, s := range streams {
		session.Remote, session.Protection = addrs[1-i], privateKeys(byte(i), byte(1-i))
		check(t, s.Configure(session))
	}
	return streams[0]
}

func TestSpeechOverUDP(t *testing.T) {
	bob, ended, speech := newPhone(t, Options{}), make(chan Burst, 20), babble(1)[:3200]
	alice := overLoopback(t, newPhone(t, Options{}), bob, pcmu, Hooks{Ended: func(b Burst) { ended <- b }})
	alice.Talk(Samples(speech), 0, nil)
	for packets := 0; packets < 10; {
		packets += (<-ended).Packets
	}
	wantSpeech(t, "over UDP", speech, bob.heard.take(), 0.9)
}

// signal is a Sink that tells when it is written to.
type signal chan struct{}

func (s signal) Write([]int16) error {
	s <- struct{}{}
	return nil
}

// BenchmarkPacket takes 20 ms of speech from samples through SRTP and UDP to samples.
func BenchmarkPacket(b *testing.B) {
	for _, codec := range []Codec{AMRWB, PCMU} {
		b.Run(string(codec), func(b *testing.B) {
			if err := codec.Available(); err != nil {
				b.Skip(err)
			}
			played, speech, at := make(signal, 1), babble(1), 0
			alice := overLoopback(b, newPhone(b, Options{}), newPhone(b, Options{Monitor: played}), Session{Codec: codec}, Hooks{})
			talk := alice.sender.begin(nil, 0)
			b.ReportAllocs()
			for b.Loop() {
				alice.sender.send(talk, (*frame)(speech[at:]))
				<-played
				at = (at + len(frame{})) % len(speech)
			}
		})
	}
}

func TestSpeechIsDecodedOnlyForSomeone(t *testing.T) {
	inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
		bob.phone.recorder.monitor = nil
		alice.Talk(new(toneSource), 0, nil)
		pass(time.Second)
		_, unwatched := bob.phone.Levels()
		pass(2 * frameTime)
		_, watched := bob.phone.Levels()
		alice.StopTalking()
		pass(time.Second)
		if burst := <-bob.ended; unwatched > 0 || watched == 0 || burst.Packets != alice.Stats().Sent {
			t.Errorf("levels %v and %v, and %+v", unwatched, watched, burst)
		}
	})
}
