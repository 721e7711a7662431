package client

import (
	"errors"
	"net"
	"net/netip"
	"time"

	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/floor"
)

// maxDatagram is more than any floor control message, even with an I_MESSAGE.
const maxDatagram = 4096

func (s *session) readControl() {
	buf := make([]byte, maxDatagram)
	for {
		n, from, err := s.control.ReadFromUDPAddrPort(buf)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err == nil {
			s.c.loop.Do(func() { s.receiveDatagram(unmapped(from), buf[:n]) })
		}
	}
}

func (s *session) receiveDatagram(from netip.AddrPort, data []byte) {
	c := s.c
	p := Packet{Time: time.Now(), Protocol: wire.Floor, Src: from, Dst: s.controlAddr, Data: data}
	if c.floorProtected {
		p.Clear, _ = c.floorKeys.Unprotect(data) // what fails is dropped
		data = p.Clear
	}
	if c.tap != nil {
		c.tap(p)
	}
	if c.floorProtected && data == nil && !s.warnedOfClear && isClear(p.Data) {
		s.warnedOfClear = true
		c.fail("floor control from %s is in clear, and is ignored; if the server has no client-server keys, set security.protect_floor = false", from)
	}
	messages, _ := floor.Parse(data) // TS 24.380 8.1.4: what is malformed is ignored
	for _, m := range messages {
		s.turns.then(func() { s.receiveControl(from.Addr(), m) })
	}
}

func isClear(datagram []byte) bool {
	messages, _ := floor.Parse(datagram)
	return len(messages) > 0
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
	case k.phase == placing || k.phase == arriving:
		k.keepEarly(func() { s.receiveControl(from, m) })
	}
}

// sendControl sends a floor or call control message. One that cannot be sent is
// as one that is lost, for which there are timers.
func (s *session) sendControl(m floor.Message) {
	c := s.c
	if s.remote.Floor == nil {
		return
	}
	m.SSRC = s.controlSSRC
	if theirs := s.remote.Floor.FloorSSRC; theirs != 0 && s.local.Floor != nil && s.local.Floor.FloorSSRC != 0 {
		m.SSRC = theirs
	}
	p := Packet{Time: time.Now(), Protocol: wire.Floor, Outbound: true, Src: s.controlAddr, Dst: s.remote.Floor.Addr, Data: m.Marshal()}
	if c.floorProtected {
		protected, err := c.floorKeys.Protect(p.Data)
		if err != nil {
			c.fail("a floor control message could not be protected, and was not sent: %v", err)
			return
		}
		p.Clear, p.Data = p.Data, protected
	}
	if c.tap != nil {
		c.tap(p)
	}
	_, _ = s.control.WriteToUDPAddrPort(p.Data, p.Dst)
}
