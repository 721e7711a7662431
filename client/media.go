package client

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"time"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/sdp"
)

// maxDatagram is more than any floor control message, even with an I_MESSAGE.
const maxDatagram = 4096

// media is a session's two sockets, and what is agreed for them.
type media struct {
	stream      *audio.Stream
	control     socket
	speechAddr  netip.AddrPort
	controlSSRC uint32

	local, remote sdp.Description // as last sent and last accepted
	format        sdp.Format
}

// socket is a UDP socket that shows its packets to a tap.
type socket struct {
	*net.UDPConn
	local    netip.AddrPort
	protocol wire.Protocol
	tap      wire.Tap
}

func boundTo(conn *net.UDPConn) netip.AddrPort {
	addr, _ := conn.LocalAddr().(*net.UDPAddr)
	return unmapped(addr.AddrPort())
}

func unmapped(a netip.AddrPort) netip.AddrPort { return netip.AddrPortFrom(a.Addr().Unmap(), a.Port()) }

// bind opens a socket on a free port, which for RTP is even (RFC 3550 11).
func (c *Client) bind(protocol wire.Protocol) (socket, error) {
	for {
		conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.AddrPortFrom(c.ua.Addr().Addr(), 0)))
		if err != nil {
			return socket{}, fmt.Errorf("cannot open a media port: %w", err)
		}
		if local := boundTo(conn); protocol != wire.RTP || local.Port()%2 == 0 {
			return socket{conn, local, protocol, c.tap}, nil
		}
		defer conn.Close() // held until then, so that it is not given again
	}
}

func (s socket) ReadFromUDPAddrPort(b []byte) (int, netip.AddrPort, error) {
	n, from, err := s.UDPConn.ReadFromUDPAddrPort(b)
	from = unmapped(from)
	if err == nil && s.tap != nil {
		s.tap(Packet{Time: time.Now(), Protocol: s.protocol, Src: from, Dst: s.local, Data: b[:n]})
	}
	return n, from, err
}

func (s socket) WriteToUDPAddrPort(b []byte, to netip.AddrPort) (int, error) {
	if s.tap != nil {
		s.tap(Packet{Time: time.Now(), Protocol: s.protocol, Outbound: true, Src: s.local, Dst: to, Data: b})
	}
	return s.UDPConn.WriteToUDPAddrPort(b, to)
}

func (s *session) open() error {
	c := s.c
	speech, err := c.bind(wire.RTP)
	if err != nil {
		return err
	}
	if s.control, err = c.bind(wire.Floor); err != nil {
		speech.Close()
		return err
	}
	s.speechAddr, s.controlSSRC = speech.local, newSSRC()
	s.local.SessionID = uint64(rand.Uint32())
	s.stream = c.device.NewStream(speech, s.speechHooks())
	c.readers.Go(s.readControl)
	return nil
}

func newSSRC() uint32 { return max(1, rand.Uint32()) }

func (s *session) close() {
	if !s.closed {
		s.closed = true
		s.control.Close()
		s.stream.Close()
	}
}

func (s *session) readControl() {
	buf := make([]byte, maxDatagram)
	for {
		n, from, err := s.control.ReadFromUDPAddrPort(buf)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		messages, _ := floor.Parse(buf[:n]) // TS 24.380 8.1.4: what is malformed is ignored
		s.c.loop.Do(func() {
			for _, m := range messages {
				s.turns.then(func() { s.receiveControl(from.Addr(), m) })
			}
		})
	}
}

func (s *session) receiveControl(from netip.Addr, m floor.Message) {
	k := s.call
	switch {
	case s.closed, s.remote.Floor != nil && from != s.remote.Floor.Addr.Addr():
	case m.Kind.IsCallControl():
		if s.standing && s.remote.Floor != nil {
			s.receiveCallControl(m)
		}
	case k == nil:
	case k.participant != nil:
		k.participant.Receive(m)
	case k.phase == placing:
		k.keepEarly(func() { s.receiveControl(from, m) })
	}
}

// sendControl sends a floor or call control message. One that cannot be sent is
// as one that is lost, for which there are timers.
func (s *session) sendControl(m floor.Message) {
	if s.remote.Floor == nil {
		return
	}
	m.SSRC = s.controlSSRC
	if theirs := s.remote.Floor.FloorSSRC; theirs != 0 && s.local.Floor != nil && s.local.Floor.FloorSSRC != 0 {
		m.SSRC = theirs
	}
	_, _ = s.control.WriteToUDPAddrPort(m.Marshal(), s.remote.Floor.Addr)
}

// configure gives the stream what is agreed.
func (s *session) configure(protection *audio.Protection) error {
	speech := s.remote.Speech
	return s.stream.Configure(audio.Session{
		Remote: speech.Addr, Codec: audio.Codec(s.format.Codec), PayloadType: s.format.PayloadType,
		OctetAlign: s.format.OctetAlign, Modes: s.format.Modes, Protection: protection,
		NoSend: !speech.Direction.Receives(), NoReceive: !speech.Direction.Sends(),
	})
}
