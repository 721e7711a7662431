package audio

import (
	"cmp"
	"errors"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mcptt/mcptt/audio/internal/amrwb"
)

// The speech of a Stream takes this way, and allocates nothing per packet:
//
//	input.go → send.go → socket → receive.go → play.go → mixer.go, recorder.go
//
// A talk has a goroutine, which sends under sender.mu. The socket has one,
// which reads without a lock and queues under Stream.mu. The player takes from
// that queue under player.mu: on the sound card's thread if there is one, and
// else on the socket's goroutine or, after a wait, its own. Hooks are called with
// neither Stream.mu nor sender.mu held, so they may call any method of the Stream
// but Record.

var errStreamClosed = errors.New("the audio stream is closed")

// Conn is a UDP socket, such as a *net.UDPConn.
type Conn interface {
	ReadFromUDPAddrPort([]byte) (int, netip.AddrPort, error)
	WriteToUDPAddrPort([]byte, netip.AddrPort) (int, error)
	Close() error
}

// Burst describes received speech from one talker. It ends at a marker bit, a
// change of SSRC, or a gap of 400 ms.
type Burst struct {
	SSRC          uint32
	Duration      time.Duration
	Packets, Lost int
}

// Hooks tell what a Stream receives. Any may be nil. They are called from the
// goroutines that carry the speech, and must not block.
type Hooks struct {
	// Receiving is called while valid packets arrive, at most every 200 ms.
	Receiving func()
	// Heard is called once in a burst, when audible sound has first been played.
	Heard func(ssrc uint32)
	// Ended is called when a burst that was heard has been played in full.
	Ended func(Burst)
}

// Stats counts the packets of a call.
type Stats struct {
	Sent, Received int
	Lost           int           // never came, or came too late to be played
	Rejected       int           // failed SRTP authentication or its replay check
	Jitter         time.Duration // the interarrival jitter of RFC 3550
	Far            Report
}

// Stream sends and receives the speech of one call at a time on one socket.
type Stream struct {
	device   *Device
	conn     Conn
	hooks    Hooks
	sender   sender
	player   player
	reporter reporter
	recorder recorder
	close    func() error

	link    atomic.Pointer[link] // nil between calls; changed under mu
	request atomic.Int32         // the AMR-WB mode that the peer wants

	mu     sync.Mutex
	latest contexts // kept in case their keys come again
	stats  Stats
	closed bool
}

// NewStream returns a Stream that owns conn and reads it until Close. It drops
// all packets until Configure, and then those not from the remote IP address.
func (d *Device) NewStream(conn Conn, hooks Hooks) *Stream {
	s := &Stream{device: d, conn: conn, hooks: hooks}
	s.close = sync.OnceValue(s.shutDown)
	s.request.Store(amrwb.NoRequest)
	s.sender.stream, s.recorder.notices = s, &d.notices
	s.player.stream, s.player.woken = s, make(chan struct{}, 1)
	if d.adopt(s) {
		go (&receiver{stream: s}).run(conn)
	} else {
		_ = s.Close() // the caller's own Close returns the error again
	}
	return s
}

// Configure starts a call or changes it, as after a re-INVITE. SRTP goes on
// undisturbed if the keys are the same. After an error nothing is sent or
// played until a Configure succeeds.
func (s *Stream) Configure(session Session) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return errStreamClosed
	}
	l, err := newLink(session, &s.device.ledger, s.latest)
	s.setLink(l)
	if err == nil {
		s.latest = contexts{cmp.Or(l.srtp, s.latest.srtp), cmp.Or(l.srtcp, s.latest.srtcp)}
	}
	return err
}

// Suspend ends the call but keeps the socket for the next Configure. Talking
// and recording stop, and Stats and the gain start again; what has been received
// is still played, with its hooks.
func (s *Stream) Suspend() {
	s.sender.reset()
	s.mu.Lock()
	s.setLink(nil)
	s.request.Store(amrwb.NoRequest)
	s.player.buffer.Seal()
	s.stats = Stats{}
	s.reporter.book.Reset()
	s.mu.Unlock()
	s.SetGain(1)
	s.endRecording()
	s.player.wake()
}

// Stats returns the counts since the Stream was made or last suspended.
func (s *Stream) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.statsLocked()
}

func (s *Stream) statsLocked() Stats {
	stats := s.stats
	if !s.closed {
		stats.Lost, stats.Jitter = s.player.buffer.Stats()
	}
	stats.Sent, stats.Far = int(s.sender.sent.Load()), Report(s.reporter.book.Far())
	return stats
}

func (s *Stream) isClosed() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.closed
}

// Close stops talking and closes the sockets. What has been received is still
// played and recorded, which Device.Close waits for.
func (s *Stream) Close() error { return s.close() }

func (s *Stream) shutDown() error {
	s.mu.Lock()
	s.stats = s.statsLocked()
	s.closed, s.latest = true, contexts{}
	rtcpConn := s.reporter.conn
	s.setLink(nil)
	s.player.buffer.Seal()
	s.mu.Unlock()

	err := s.conn.Close()
	if rtcpConn != nil {
		err = errors.Join(err, rtcpConn.Close())
	}
	s.sender.close()
	s.player.wake()
	return err
}
