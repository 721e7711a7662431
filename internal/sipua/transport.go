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

	"github.com/mcptt/mcptt/internal/wire"
)

// maxMessage is the size of the largest SIP message that is read.
const maxMessage = 65535

// Flow is the way to a neighbour (RFC 5626 3.3). It is comparable.
type Flow struct {
	TCP    bool
	Remote netip.AddrPort
}

// Transport returns "UDP" or "TCP".
func (f Flow) Transport() string {
	if f.TCP {
		return "TCP"
	}
	return "UDP"
}

func (f Flow) String() string { return fmt.Sprintf("%s (%s)", f.Remote, f.Transport()) }

// transport is one UDP socket, a TCP listener on the same port, and the TCP
// connections. It is safe for concurrent use, as transactions resend from their
// own timers. Its callbacks run on the readers' goroutines.
type transport struct {
	local   netip.AddrPort // as told to peers
	udp     *net.UDPConn
	tcp     *net.TCPListener
	parser  *sip.Parser
	tap     wire.Tap
	receive func(sip.Message, Flow)
	lost    func(Flow, error)

	closing context.Context
	stop    context.CancelFunc
	running sync.WaitGroup

	mu      sync.Mutex
	streams map[netip.AddrPort]*stream
}

// bind opens both listeners. Port 0 picks one that is free for both.
func (t *transport) bind(addr netip.AddrPort) (port uint16, err error) {
	for range 20 {
		if t.udp, err = net.ListenUDP("udp", net.UDPAddrFromAddrPort(addr)); err != nil {
			return 0, err
		}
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
	t.streams = map[netip.AddrPort]*stream{}
	t.running.Go(t.readDatagrams)
	t.running.Go(t.accept)
}

func (t *transport) close() {
	t.mu.Lock()
	t.stop()
	t.mu.Unlock()
	t.udp.Close()
	t.tcp.Close()
	t.running.Wait()
}

func (t *transport) readDatagrams() {
	buf := make([]byte, maxMessage)
	for {
		n, from, err := t.udp.ReadFromUDPAddrPort(buf)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil || n <= len("\r\n\r\n") { // a keep-alive
			continue
		}
		flow := Flow{Remote: unmap(from)}
		t.observe(flow, t.local, false, buf[:n])
		if msg, err := t.parser.ParseSIP(buf[:n]); err == nil {
			t.receive(msg, flow)
		}
	}
}

// send writes a message. Only a request opens a TCP connection.
func (t *transport) send(flow Flow, msg sip.Message) error {
	data := []byte(msg.String())
	if flow.TCP {
		_, isRequest := msg.(*sip.Request)
		return t.sendOnStream(flow.Remote, data, isRequest)
	}
	t.observe(flow, t.local, true, data)
	_, err := t.udp.WriteToUDPAddrPort(data, flow.Remote)
	return err
}

func (t *transport) observe(flow Flow, local netip.AddrPort, outbound bool, data []byte) {
	if t.tap == nil {
		return
	}
	p := wire.Packet{Time: time.Now(), Protocol: wire.SIP, TCP: flow.TCP, Outbound: outbound, Src: flow.Remote, Dst: local, Data: data}
	if outbound {
		p.Src, p.Dst = p.Dst, p.Src
	}
	t.tap(p)
}

func unmap(a netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(a.Addr().Unmap(), a.Port())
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
