// Package relay is the lab's media plane. It passes speech on byte for byte, so
// it needs no key and cannot listen in.
//
// A [Port] is the pair of sockets that faces one client; it lasts for a call, or
// for a pre-established session. A [Bridge] joins the ports of one call and runs
// its floor server. Each socket has a goroutine that reads it and, under the
// bridge's lock, writes to the other ports: no packet waits for signalling.
package relay

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"

	"github.com/mcptt/mcptt/internal/lab/fault"
	"github.com/mcptt/mcptt/internal/sipua/impair"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/floor"
)

const maxDatagram = 4096

// Peer is the client's end of a Port. Packets from anywhere else are dropped.
type Peer struct {
	Speech, Floor netip.AddrPort
	Deaf          bool   // it has asked for no speech, as on hold
	RTCPMux       bool   // it takes RTCP on its speech port
	FloorSSRC     uint32 // mc_floor_ssrc, if agreed: the SSRC of messages to the client
}

// PortConfig says where a port listens, and what becomes of its control messages.
type PortConfig struct {
	IP         netip.Addr
	Protection *Protection
	Links      *fault.Links // if set, every packet crosses them
	Tap        wire.Tap     // if set, it sees them
	// OnCallControl, if set, gets the peer's pre-established session call control
	// messages. It must not block.
	OnCallControl func(floor.Message)
}

// Port is a speech socket and a floor control socket.
type Port struct {
	config          PortConfig
	speech, control *net.UDPConn
	ssrc            uint32
	latch           latch
	peer            atomic.Pointer[Peer] // as the latch has found it
	member          atomic.Pointer[Member]
	readers         sync.WaitGroup
}

// Open binds a port.
func Open(config PortConfig) (*Port, error) {
	anyPort := net.UDPAddrFromAddrPort(netip.AddrPortFrom(config.IP, 0))
	speech, err := net.ListenUDP("udp", anyPort)
	if err != nil {
		return nil, fmt.Errorf("cannot open a speech socket: %w", err)
	}
	control, err := net.ListenUDP("udp", anyPort)
	if err != nil {
		speech.Close()
		return nil, fmt.Errorf("cannot open a floor control socket: %w", err)
	}
	p := &Port{config: config, speech: speech, control: control, ssrc: config.Protection.ssrcs.Take()}
	p.peer.Store(&Peer{})
	p.readers.Go(func() { p.read(fault.Speech, speech, p.receiveSpeech) })
	p.readers.Go(func() { p.read(fault.Floor, control, p.receiveControl) })
	return p, nil
}

// SpeechAddr returns the address of the speech socket.
func (p *Port) SpeechAddr() netip.AddrPort { return localAddr(p.speech) }

// FloorAddr returns the address of the floor control socket.
func (p *Port) FloorAddr() netip.AddrPort { return localAddr(p.control) }

// SSRC returns the port's own SSRC for control messages.
func (p *Port) SSRC() uint32 { return p.ssrc }

// Close closes the sockets and waits for their readers.
func (p *Port) Close() {
	p.speech.Close()
	first := p.control.Close() == nil
	p.readers.Wait()
	if first {
		p.config.Protection.ssrcs.Return(p.ssrc)
	}
}

func (p *Port) receiveSpeech(from netip.AddrPort, packet []byte) {
	if from != p.peer.Load().Speech {
		p.hear(&p.latch.speech, from)
	}
	switch m := p.member.Load(); {
	case m == nil:
	case wire.IsRTCP(packet):
		m.receiveReport(from, packet)
	case wire.IsRTP(packet):
		m.receiveSpeech(from, packet, binary.BigEndian.Uint32(packet[8:]))
	}
}

func (p *Port) read(traffic fault.Traffic, conn *net.UDPConn, handle func(from netip.AddrPort, data []byte)) {
	buffer := make([]byte, maxDatagram)
	for {
		n, from, err := conn.ReadFromUDPAddrPort(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			continue
		}
		if sender, link := unmap(from), p.config.Links.Get(traffic, false); link == nil {
			handle(sender, buffer[:n])
		} else {
			link.Carry(buffer[:n], func(data []byte) { handle(sender, data) })
		}
	}
}

// write treats a failure as the network would: the datagram is lost.
func (p *Port) write(traffic fault.Traffic, data []byte, to netip.AddrPort) {
	conn := p.speech
	if traffic == fault.Floor {
		conn = p.control
	}
	switch link := p.config.Links.Get(traffic, true); {
	case !to.IsValid():
	case link == nil:
		_, _ = conn.WriteToUDPAddrPort(data, to)
	default:
		carry(link, conn, data, to)
	}
}

// carry is apart from write, whose arguments its closure would move to the heap.
func carry(link *impair.Link, conn *net.UDPConn, data []byte, to netip.AddrPort) {
	link.Carry(data, func(data []byte) { _, _ = conn.WriteToUDPAddrPort(data, to) })
}

func localAddr(conn *net.UDPConn) netip.AddrPort {
	return unmap(conn.LocalAddr().(*net.UDPAddr).AddrPort())
}

func unmap(a netip.AddrPort) netip.AddrPort { return netip.AddrPortFrom(a.Addr().Unmap(), a.Port()) }
