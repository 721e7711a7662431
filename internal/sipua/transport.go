package sipua

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/emiago/sipgo/sip"

	"github.com/mcptt/mcptt/internal/sipua/impair"
	"github.com/mcptt/mcptt/internal/wire"
)

// maxMessage is the size of the largest SIP message that is read.
const maxMessage = 65535

// transport is one UDP socket, a TCP listener on the same port, perhaps one for
// TLS, and the connections. It is safe for concurrent use, as transactions
// resend from their own timers. Its callbacks run on the readers' goroutines.
type transport struct {
	opts            *Options
	local, localTLS netip.AddrPort // as told to peers
	udp             *net.UDPConn
	tcp, secure     *net.TCPListener
	parser          *sip.Parser
	receive         func(msg sip.Message, flow Flow, size int)
	keepAlive       func(flow Flow, data string)
	lost            func(Flow, error)

	closing context.Context
	stop    context.CancelFunc
	running sync.WaitGroup

	mu       sync.Mutex
	streams  map[Flow]*stream
	accepted quota
}

func (t *transport) bind(addr netip.AddrPort, advertise netip.Addr) error {
	if !addr.Addr().IsUnspecified() {
		advertise = addr.Addr()
	}
	port, err := t.bindClear(addr)
	if err == nil && t.opts.ServeTLS != nil {
		addr = netip.AddrPortFrom(addr.Addr(), t.opts.TLSPort)
		if t.secure, err = net.ListenTCP("tcp", net.TCPAddrFromAddrPort(addr)); err == nil {
			t.localTLS = netip.AddrPortFrom(advertise, addrPortOf(t.secure.Addr()).Port())
		} else {
			t.udp.Close()
			t.tcp.Close()
		}
	}
	if err != nil {
		return fmt.Errorf("cannot listen on %s: %w", addr, rootCause(err))
	}
	t.local = netip.AddrPortFrom(advertise, port)
	return nil
}

// readBuffer holds the burst with which hundreds of clients answer one group call.
// Whatever does not fit is repeated only after half a second or more.
const readBuffer = 4 << 20

// bindClear opens the UDP and TCP port. Port 0 picks one that is free for both.
func (t *transport) bindClear(addr netip.AddrPort) (port uint16, err error) {
	for range 20 {
		if t.udp, err = net.ListenUDP("udp", net.UDPAddrFromAddrPort(addr)); err != nil {
			return 0, err
		}
		_ = t.udp.SetReadBuffer(readBuffer) // the system grants what it allows
		port = t.udp.LocalAddr().(*net.UDPAddr).AddrPort().Port()
		t.tcp, err = net.ListenTCP("tcp", net.TCPAddrFromAddrPort(netip.AddrPortFrom(addr.Addr(), port)))
		if err == nil {
			return port, nil
		}
		t.udp.Close()
		if addr.Port() != 0 {
			break
		}
	}
	return 0, err
}

func (t *transport) start() {
	t.closing, t.stop = context.WithCancel(context.Background())
	t.streams, t.accepted = map[Flow]*stream{}, newQuota(t.opts.Limits.Connections)
	t.running.Go(t.readDatagrams)
	t.running.Go(func() { t.accept(t.tcp) })
	if t.secure != nil {
		t.running.Go(func() { t.accept(t.secure) })
	}
}

// shut closes the sockets. The goroutines in running end soon after.
func (t *transport) shut() {
	t.mu.Lock()
	t.stop()
	t.mu.Unlock()
	t.udp.Close()
	t.tcp.Close()
	if t.secure != nil {
		t.secure.Close()
	}
}

func (t *transport) readDatagrams() {
	buf := make([]byte, maxMessage)
	for {
		n, from, err := t.udp.ReadFromUDPAddrPort(buf)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err == nil {
			flow := Flow{Remote: unmap(from)}
			t.link(flow, false).Carry(buf[:n], func(data []byte) { t.deliver(flow, t.local, data) })
		}
	}
}

func (t *transport) deliver(flow Flow, local netip.AddrPort, data []byte) {
	if isKeepAlive(data) {
		t.keepAlive(flow, string(data))
		return
	}
	t.observe(flow, local, false, data)
	if msg, err := t.parser.ParseSIP(data); err == nil {
		t.receive(msg, flow, len(data))
	}
}

// send writes a message. Only a request opens a connection.
func (t *transport) send(flow Flow, msg sip.Message) error {
	_, isRequest := msg.(*sip.Request)
	return t.write(flow, []byte(msg.String()), isRequest)
}

func (t *transport) write(flow Flow, data []byte, dial bool) error {
	if flow.TCP {
		return t.sendOnStream(flow, data, dial)
	}
	t.observe(flow, t.local, true, data)
	if link := t.link(flow, true); link != nil && t.closing.Err() == nil {
		link.Carry(data, func(data []byte) { _, _ = t.udp.WriteToUDPAddrPort(data, flow.Remote) })
		return nil
	}
	_, err := t.udp.WriteToUDPAddrPort(data, flow.Remote)
	return err
}

func (t *transport) link(flow Flow, outbound bool) *impair.Link {
	if t.opts.Impair == nil {
		return nil
	}
	return t.opts.Impair(flow, outbound)
}

func (t *transport) observe(flow Flow, local netip.AddrPort, outbound bool, data []byte) {
	if t.opts.Tap == nil || isKeepAlive(data) {
		return
	}
	p := wire.Packet{Time: time.Now(), Protocol: wire.SIP, TCP: flow.TCP, Outbound: outbound, Src: flow.Remote, Dst: local, Data: data}
	if outbound {
		p.Src, p.Dst = p.Dst, p.Src
	}
	t.opts.Tap(p)
}

func unmap(a netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(a.Addr().Unmap(), a.Port())
}

func addrPortOf(tcp net.Addr) netip.AddrPort { return unmap(tcp.(*net.TCPAddr).AddrPort()) }

// rootCause strips the operations and addresses that package net wraps around an error.
func rootCause(err error) error {
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return err
}

// flowConn lets a sipgo transaction write to a flow.
type flowConn struct {
	transport *transport
	flow      Flow
}

func (c flowConn) WriteMsg(msg sip.Message) error { return c.transport.send(c.flow, msg) }
func (c flowConn) LocalAddr() net.Addr            { return c.transport.udp.LocalAddr() }

// The transport owns the sockets, so a transaction's references count for nothing.

func (flowConn) Ref(int) int            { return 1 }
func (flowConn) TryClose() (int, error) { return 1, nil }
func (flowConn) Close() error           { return nil }
