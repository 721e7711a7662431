package audio

import (
	"errors"
	"net"
	"net/netip"
	"time"

	"github.com/pion/rtp"

	"github.com/mcptt/mcptt/audio/internal/amrwb"
	"github.com/mcptt/mcptt/audio/internal/jitter"
)

const (
	// maxPacket holds 240 ms of G.711 with its headers.
	maxPacket = 2048
	// receivingInterval is the least time between calls of Hooks.Receiving.
	receivingInterval = 200 * time.Millisecond
	// readRetry is the pause after an error from a socket that is still open.
	readRetry = 10 * time.Millisecond
)

// receiver is the state of the goroutine that reads a Stream's socket.
type receiver struct {
	stream     *Stream
	wire       [maxPacket]byte
	plain      [maxPacket]byte
	packet     rtp.Packet
	paused     bool // the last packet was comfort noise
	reportedAt time.Time
}

func (r *receiver) run(conn Conn) {
	for {
		n, from, err := conn.ReadFromUDPAddrPort(r.wire[:])
		if err == nil {
			r.handle(r.wire[:n], from.Addr(), time.Now())
			continue
		}
		if errors.Is(err, net.ErrClosed) || r.stream.isClosed() {
			return
		}
		time.Sleep(readRetry)
	}
}

func (r *receiver) handle(data []byte, from netip.Addr, now time.Time) {
	s := r.stream
	if isRTCP(data) {
		r.readReport(data, from, now)
		return
	}
	before := r.packet.SSRC
	if !r.queue(data, from, now) {
		return
	}
	if !s.device.mixer.live() {
		s.player.arrived(now, r.packet.SSRC == before && !r.packet.Marker)
	}
	if s.hooks.Receiving != nil && now.Sub(r.reportedAt) >= receivingInterval {
		r.reportedAt = now
		s.hooks.Receiving()
	}
}

// queue hands the player a datagram, and reports whether it was speech for us.
func (r *receiver) queue(data []byte, from netip.Addr, now time.Time) bool {
	s := r.stream
	s.mu.Lock()
	defer s.mu.Unlock()
	l := s.link.Load()
	if l == nil || !l.receive || !sameHost(from, l.remote) || !isRTP(data) {
		return false
	}
	if l.srtp != nil {
		var authentic bool
		if data, authentic = l.srtp.Open(r.plain[:0], data); !authentic {
			s.stats.Rejected++
			return false
		}
	}
	p := &r.packet
	if p.Unmarshal(data) != nil {
		return false
	}
	s.reporter.book.Received(p.SSRC, p.SequenceNumber)
	info, ok := l.format.Inspect(p.Payload)
	if !ok || p.PayloadType != l.payloadType {
		return false
	}

	if info.Request <= amrwb.MaxMode || info.Request == amrwb.NoRequest {
		s.request.Store(int32(info.Request))
	}
	s.stats.Received++
	s.player.buffer.Push(jitter.Packet{
		Arrival:  now,
		SSRC:     p.SSRC,
		Sequence: p.SequenceNumber,
		Time:     p.Timestamp * l.format.SamplesPerTick(),
		Samples:  info.Samples,
		// RFC 4867 4.1 also marks the first word after a pause, which is no new burst.
		Marker:  p.Marker && !r.paused,
		Format:  l.format,
		Payload: p.Payload,
	})
	r.paused = info.Pause
	return true
}

func sameHost(from netip.Addr, peer netip.AddrPort) bool {
	return from.Unmap().WithZone("") == peer.Addr().WithZone("")
}

// isRTP tells RTP from STUN and keep-alives.
func isRTP(data []byte) bool { return len(data) >= rtpHeaderSize && data[0]>>6 == rtpVersion }

// isRTCP tells RTCP from RTP (RFC 5761 section 4).
func isRTCP(data []byte) bool {
	return len(data) >= 2 && data[0]>>6 == rtpVersion && data[1] >= 192 && data[1] <= 223
}
