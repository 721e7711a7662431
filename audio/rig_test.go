package audio

import (
	"bytes"
	"encoding/binary"
	"net"
	"net/netip"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mcptt/mcptt/internal/speechtest"
)

// Most tests run in synctest's bubble, on sockets in memory, so that hours of
// sleep pass at once and every time is exact.

func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

type datagram struct {
	data []byte
	from netip.AddrPort
}

// socket is a Conn in memory.
type socket struct {
	addr   netip.AddrPort
	in     chan datagram
	closed chan struct{}

	mu    sync.Mutex
	sent  [][]byte
	route func(data []byte) // what becomes of a packet sent
}

func newSocket(addr string) *socket {
	return &socket{addr: netip.MustParseAddrPort(addr), in: make(chan datagram, 1000), closed: make(chan struct{})}
}

func (s *socket) ReadFromUDPAddrPort(buffer []byte) (int, netip.AddrPort, error) {
	select {
	case d := <-s.in:
		s.mu.Lock() // a pipe uses its buffers again
		defer s.mu.Unlock()
		return copy(buffer, d.data), d.from, nil
	case <-s.closed:
		return 0, netip.AddrPort{}, net.ErrClosed
	}
}

func (s *socket) WriteToUDPAddrPort(data []byte, _ netip.AddrPort) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	data = bytes.Clone(data)
	if s.sent = append(s.sent, data); s.route != nil {
		s.route(data)
	}
	return len(data), nil
}

func (s *socket) Close() error {
	close(s.closed)
	return nil
}

// wire has what s sends reach another socket after delay, or never if that is negative.
func (s *socket) wire(to *socket, delay func(data []byte) time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.route = func(data []byte) {
		if d := delay(data); d >= 0 {
			time.AfterFunc(d, func() { to.in <- datagram{data, s.addr} })
		}
	}
}

func promptly([]byte) time.Duration { return time.Millisecond }

func (s *socket) packets() [][]byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.sent)
}

// tape is a Sink that keeps everything.
type tape struct {
	mu      sync.Mutex
	samples []int16
}

func (t *tape) Write(samples []int16) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.samples = append(t.samples, samples...)
	return nil
}

// take returns the sound since the last call.
func (t *tape) take() (samples []int16) {
	t.mu.Lock()
	defer t.mu.Unlock()
	samples, t.samples = t.samples, nil
	return samples
}

// phone is a Device whose Monitor is heard.
type phone struct {
	*Device
	heard tape
}

func newPhone(t testing.TB, options Options) *phone {
	t.Helper()
	p := new(phone)
	if options.Monitor == nil {
		options.Monitor = &p.heard
	}
	var err error
	p.Device, err = Open(options)
	check(t, err)
	p.newAlarm = newTimerAlarm // the kernel knows nothing of the bubble's time
	t.Cleanup(func() { check(t, p.Close()) })
	return p
}

// plugSpeaker does what a sound card does until the test ends, or the output is changed.
func (p *phone) plugSpeaker(t *testing.T) *tape {
	o, played, stop := new(output), new(tape), make(chan struct{})
	p.mixer.speaker.Store(o)
	go func() {
		for {
			select {
			case <-stop:
				return
			case <-time.After(10 * time.Millisecond):
				block := make([]int16, SampleRate/100)
				p.fill(o, block)
				_ = played.Write(block)
			}
		}
	}()
	t.Cleanup(func() {
		check(t, p.Close())
		close(stop)
	})
	return played
}

// end is one end of a call.
type end struct {
	*Stream
	phone   *phone
	socket  *socket
	session Session
	heard   chan uint32
	ended   chan Burst
}

func (p *phone) newEnd(addr string) *end {
	e := &end{phone: p, socket: newSocket(addr), heard: make(chan uint32, 100), ended: make(chan Burst, 100)}
	e.Stream = p.NewStream(e.socket, Hooks{Heard: func(ssrc uint32) { e.heard <- ssrc }, Ended: func(b Burst) { e.ended <- b }})
	return e
}

func (e *end) configure(t testing.TB, change func(*Session)) {
	t.Helper()
	change(&e.session)
	check(t, e.Configure(e.session))
}

// say talks, and waits until all has been played.
func (e *end) say(speech []int16) {
	e.Talk(Samples(speech), 0, nil)
	pass(time.Duration(len(speech))*time.Second/SampleRate + time.Second)
}

func masterKey(n byte) MasterKey {
	return MasterKey{bytes.Repeat([]byte{n}, 16), bytes.Repeat([]byte{^n}, 12)}
}

func privateKeys(send, receive byte) *Protection {
	return &Protection{MKI: []byte{0x1a, 0x3f, 0x09, 0xc2}, Send: masterKey(send), Receive: masterKey(receive)}
}

var pcmu = Session{Codec: PCMU}

// connect sets up an encrypted call.
func connect(t *testing.T, caller, callee *phone, session Session) (a, b *end) {
	t.Helper()
	a, b = caller.newEnd("127.0.0.1:4000"), callee.newEnd("127.0.0.2:4000")
	a.socket.wire(b.socket, promptly)
	b.socket.wire(a.socket, promptly)
	a.session, b.session = session, session
	a.configure(t, func(s *Session) { s.Remote, s.Protection = b.socket.addr, privateKeys(1, 2) })
	b.configure(t, func(s *Session) { s.Remote, s.Protection = a.socket.addr, privateKeys(2, 1) })
	return a, b
}

// inCall runs a test on an encrypted call between two new phones.
func inCall(t *testing.T, session Session, test func(t *testing.T, alice, bob *end)) {
	t.Helper()
	if err := session.Codec.Available(); err != nil {
		t.Skip(err)
	}
	synctest.Test(t, func(t *testing.T) {
		alice, bob := connect(t, newPhone(t, Options{}), newPhone(t, Options{}), session)
		test(t, alice, bob)
	})
}

func eachFormat(t *testing.T, test func(t *testing.T, session Session)) {
	for name, session := range map[string]Session{
		"AMR-WB":         {Codec: AMRWB, PayloadType: 97},
		"AMR-WB-aligned": {Codec: AMRWB, PayloadType: 97, OctetAlign: true},
		"PCMU":           pcmu,
		"PCMA":           {Codec: PCMA, PayloadType: 8},
	} {
		t.Run(name, func(t *testing.T) { test(t, session) })
	}
}

func goClear(s *Session) { s.Protection = nil }

func babble(seed uint64) []int16 { return speechtest.Babble(seed, time.Second) }

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantSpeech(t *testing.T, what string, speech, recording []int16, least float64) (lag int) {
	t.Helper()
	peak, lag := speechtest.Correlate(speech, recording)
	if peak < least {
		t.Errorf("%s: correlation %.2f, want %.2f", what, peak, least)
	}
	return lag
}

func wantSilence(t *testing.T, what string, recording []int16) {
	t.Helper()
	if peak := slices.Max(append(recording, 0)); peak > audible {
		t.Errorf("%s: sound reaches %d", what, peak)
	}
}

func sequenceOf(packet []byte) uint16  { return binary.BigEndian.Uint16(packet[2:]) }
func timestampOf(packet []byte) uint32 { return binary.BigEndian.Uint32(packet[4:]) }
func ssrcOf(packet []byte) uint32      { return binary.BigEndian.Uint32(packet[8:]) }

func wantUnlike(t *testing.T, what string, speech, recording []int16) {
	t.Helper()
	if peak, _ := speechtest.Correlate(speech, recording); peak > 0.4 {
		t.Errorf("%s: correlation %.2f", what, peak)
	}
}
