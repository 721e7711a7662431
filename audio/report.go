package audio

import (
	"net/netip"
	"time"

	"github.com/mcptt/mcptt/audio/internal/report"
)

// Report is what the far end has said by RTCP about the speech that we send.
type Report struct {
	Count     int           // of its reports so far; the rest is from the latest
	Lost      int           // packets in all
	Loss      float64       // the part lost since the report before, from 0 to 1
	Jitter    time.Duration // its interarrival jitter
	RoundTrip time.Duration // 0 until it has answered a sender report
}

// reporter is the state of a Stream's RTCP. Stream.mu guards conn and timer.
type reporter struct {
	book  report.Book
	conn  Conn        // nil if reports share the socket of the speech
	timer *time.Timer // nil while no reports are sent
}

// AddRTCPConn gives the Stream a second socket, which it then owns, for RTCP.
// Without one, reports share the socket of the speech (RFC 5761).
func (s *Stream) AddRTCPConn(conn Conn) {
	s.mu.Lock()
	unwanted := conn
	if !s.closed {
		unwanted, s.reporter.conn = s.reporter.conn, conn
		go (&receiver{stream: s}).run(conn)
	}
	s.mu.Unlock()
	if unwanted != nil {
		_ = unwanted.Close() // nothing depends on it any more
	}
}

// setLink changes the link, and has reports sent for as long as it wants them.
// The caller holds s.mu.
func (s *Stream) setLink(l *link) {
	s.link.Store(l)
	r := &s.reporter
	switch wanted := l != nil && l.rtcp.IsValid(); {
	case wanted && r.timer == nil:
		r.timer = time.AfterFunc(report.Interval(true), s.sendReport)
	case !wanted && r.timer != nil:
		r.timer.Stop()
		r.timer = nil
	}
}

func (s *Stream) sendReport() {
	ssrc := s.sender.ssrc()
	s.mu.Lock()
	r, l, conn := &s.reporter, s.link.Load(), s.conn
	if r.timer == nil {
		s.mu.Unlock()
		return
	}
	r.timer.Reset(report.Interval(false))
	if r.conn != nil {
		conn = r.conn
	}
	_, jitter := s.player.buffer.Stats()
	s.mu.Unlock()

	packet, err := r.book.Write(time.Now(), ssrc, jitter, l.clockRate())
	if err == nil && l.srtcp != nil {
		packet, err = l.srtcp.SealRTCP(packet)
	}
	if err != nil {
		s.device.notices.add("RTCP reports cannot be sent: %v", err)
		return
	}
	_, _ = conn.WriteToUDPAddrPort(packet, l.rtcp) // as if the network had lost it
}

func (r *receiver) readReport(data []byte, from netip.Addr, now time.Time) {
	s := r.stream
	s.mu.Lock()
	defer s.mu.Unlock()
	l := s.link.Load()
	if l == nil || !sameHost(from, l.rtcp) {
		return
	}
	if l.srtcp != nil {
		var authentic bool
		if data, authentic = l.srtcp.OpenRTCP(r.plain[:0], data); !authentic {
			s.stats.Rejected++
			return
		}
	}
	s.reporter.book.Read(now, data, l.clockRate())
}
