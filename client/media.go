package client

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"time"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/sdp"
)

// media is a session's two sockets, and what is agreed for them.
type media struct {
	stream                  *audio.Stream
	speech, control         *net.UDPConn // the stream owns the first
	pinholes                *sipua.Timer
	speechAddr, controlAddr netip.AddrPort
	reportPort              bool // a third has been tried for
	controlSSRC             uint32
	serversSSRC             uint32 // our mc_floor_ssrc; under one CSK it must differ from controlSSRC

	local, remote sdp.Description // as last sent and last accepted
	format        sdp.Format
}

// tapped is a speech socket that shows its packets to a tap.
type tapped struct {
	*net.UDPConn
	local netip.AddrPort
	tap   wire.Tap
}

func boundTo(conn *net.UDPConn) netip.AddrPort {
	addr, _ := conn.LocalAddr().(*net.UDPAddr)
	return unmapped(addr.AddrPort())
}

func unmapped(a netip.AddrPort) netip.AddrPort { return netip.AddrPortFrom(a.Addr().Unmap(), a.Port()) }

// bind opens two sockets on free ports, of which that for RTP is even (RFC 3550 11).
func (c *Client) bind() (speech, control *net.UDPConn, err error) {
	for speech == nil || control == nil {
		conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.AddrPortFrom(c.ua.Addr().Addr(), 0)))
		switch {
		case err != nil:
			if opened := cmp.Or(speech, control); opened != nil {
				opened.Close()
			}
			return nil, nil, fmt.Errorf("cannot open a media port: %w", err)
		case speech == nil && boundTo(conn).Port()%2 == 0:
			speech = conn
		case control == nil:
			control = conn
		default:
			defer conn.Close() // held until then, so that it is not given again
		}
	}
	return speech, control, nil
}

func (c *Client) observed(conn *net.UDPConn) audio.Conn {
	if c.tap == nil {
		return conn
	}
	return tapped{conn, boundTo(conn), c.tap}
}

func (s tapped) ReadFromUDPAddrPort(b []byte) (int, netip.AddrPort, error) {
	n, from, err := s.UDPConn.ReadFromUDPAddrPort(b)
	if err == nil {
		s.tap(Packet{Time: time.Now(), Protocol: wire.RTP, Src: unmapped(from), Dst: s.local, Data: b[:n]})
	}
	return n, from, err
}

func (s tapped) WriteToUDPAddrPort(b []byte, to netip.AddrPort) (int, error) {
	s.tap(Packet{Time: time.Now(), Protocol: wire.RTP, Outbound: true, Src: s.local, Dst: to, Data: b})
	return s.UDPConn.WriteToUDPAddrPort(b, to)
}

func (s *session) open() error {
	c := s.c
	speech, control, err := c.bind()
	if err != nil {
		return err
	}
	s.speech, s.control, s.serversSSRC = speech, control, newSSRC()
	s.speechAddr, s.controlAddr, s.controlSSRC = boundTo(speech), boundTo(s.control), c.controlSSRCs.Take()
	s.local.SessionID = uint64(rand.Uint32())
	s.stream = c.device.NewStream(c.observed(speech), s.speechHooks())
	c.readers.Go(s.readControl)
	return nil
}

func newSSRC() uint32 { return max(1, rand.Uint32()) }

func (s *session) close() {
	if !s.closed {
		s.closed = true
		s.pinholes.Stop()
		s.control.Close()
		s.stream.Close()
		s.c.controlSSRCs.Return(s.controlSSRC)
	}
}

// configure gives the stream what is agreed, and the call's keys.
func (k *call) configure() error {
	protection, err := k.protection()
	if err != nil {
		return err
	}
	s := k.session
	speech := s.remote.Speech
	return s.stream.Configure(audio.Session{
		Remote: speech.Addr, Codec: audio.Codec(s.format.Codec), PayloadType: s.format.PayloadType,
		OctetAlign: s.format.OctetAlign, Modes: s.format.Modes, Protection: protection,
		NoSend:    !speech.Direction.Receives() || !k.direction().Sends(),
		NoReceive: !speech.Direction.Sends() || !k.direction().Receives(), RTCP: k.reportsTo(),
	})
}

// reportsTo returns where RTCP reports go: to the speech port (RFC 5761) or the
// next (RFC 3550 11). A group call has none, since they travel end to end.
func (k *call) reportsTo() netip.AddrPort {
	s := k.session
	speech := s.remote.Speech
	switch {
	case k.group != nil:
		return netip.AddrPort{}
	case speech.RTCPMux:
		return speech.Addr
	case !s.reportPort:
		s.reportPort = true
		// If our own next port is taken, reports are still sent, but none arrive.
		if conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(nextPort(s.speechAddr))); err == nil {
			s.stream.AddRTCPConn(s.c.observed(conn))
		}
	}
	return nextPort(speech.Addr)
}

func nextPort(a netip.AddrPort) netip.AddrPort { return netip.AddrPortFrom(a.Addr(), a.Port()+1) }
