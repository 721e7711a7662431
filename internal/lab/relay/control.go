package relay

import (
	"net/netip"
	"time"

	"github.com/mcptt/mcptt/internal/lab/fault"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/floor"
)

// Send sends a control message to the peer. One that cannot be protected is lost.
func (p *Port) Send(m floor.Message) {
	peer := p.aim(m)
	m.SSRC = p.ssrc
	if peer.FloorSSRC != 0 {
		m.SSRC = peer.FloorSSRC
	}
	packet := wire.Packet{Outbound: true, Dst: peer.Floor, Data: m.Marshal()}
	if context := p.config.Protection.context.Load(); context != nil {
		protected, err := context.Protect(packet.Data)
		if err != nil {
			return
		}
		packet.Data, packet.Clear = protected, packet.Data
	}
	p.tap(packet)
	p.write(fault.Floor, packet.Data, peer.Floor)
}

func (p *Port) receiveControl(from netip.AddrPort, datagram []byte) {
	if from != p.peer.Load().Floor {
		p.hear(&p.latch.control, from)
	}
	if len(datagram) == 0 { // it only opens a NAT (RFC 6263 4.1)
		return
	}
	packet := wire.Packet{Src: from, Data: datagram}
	if context := p.config.Protection.context.Load(); context != nil {
		packet.Clear, _ = context.Unprotect(datagram) // nil if refused
		datagram = packet.Clear
	}
	p.tap(packet)
	messages, err := floor.Parse(datagram)
	if err != nil {
		return
	}
	for _, message := range messages {
		if !message.Kind.IsCallControl() {
			if m := p.member.Load(); m != nil {
				m.receiveFloor(from, message)
			}
		} else if p.config.OnCallControl != nil && from == p.peer.Load().Floor {
			p.config.OnCallControl(message)
		}
	}
}

func (p *Port) tap(packet wire.Packet) {
	if p.config.Tap == nil {
		return
	}
	packet.Time, packet.Protocol = time.Now(), wire.Floor
	if packet.Outbound {
		packet.Src = p.FloorAddr()
	} else {
		packet.Dst = p.FloorAddr()
	}
	p.config.Tap(packet)
}
