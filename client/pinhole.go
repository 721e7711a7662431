package client

import "time"

// The first pinhole packets are repeated, since one may be lost or come before
// the server is ready for it. Later ones keep a NAT's mapping (RFC 6263 7).
const (
	firstPinholeGap = 100 * time.Millisecond
	pinholeGap      = 15 * time.Second
)

// openPinholes lets speech and floor control in through a NAT, though we may
// only listen: an empty datagram from each port (RFC 6263 4.1) opens the way, and
// shows a server that uses symmetric RTP (RFC 4961) where to send.
func (s *session) openPinholes(gap time.Duration) {
	if s.pinholes.Stop(); s.closed || !s.c.ua.BehindNAT() {
		return
	}
	// One that cannot be sent is as one that is lost.
	_, _ = s.speech.WriteToUDPAddrPort(nil, s.remote.Speech.Addr)
	if s.remote.Floor != nil {
		_, _ = s.control.WriteToUDPAddrPort(nil, s.remote.Floor.Addr)
	}
	s.pinholes = s.c.loop.After(gap, func() { s.openPinholes(min(3*gap, pinholeGap)) })
}
