package client_test

import (
	"io"
	"net"
	"net/netip"
	"sync"
	"testing"
	"time"

	"golang.org/x/net/dns/dnsmessage"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/sipua"
)

var anyLoopbackPort = netip.MustParseAddrPort("127.0.0.1:0")

// core is a SIP server that answers as a test says, by default with 200.
type core struct {
	*sipua.Endpoint
	t        *testing.T
	requests chan *sipua.Incoming
	stop     func()
}

func startCore(t *testing.T, opts sipua.Options, answer func(*sipua.Incoming)) *core {
	t.Helper()
	c, loop := &core{t: t, requests: make(chan *sipua.Incoming, 1000)}, sipua.NewLoop()
	opts.Addr, opts.Allow, opts.Pong = anyLoopbackPort, []string{"REGISTER", "PUBLISH"}, func(sipua.Flow) bool { return true }
	opts.OnRequest = func(in *sipua.Incoming) {
		if c.requests <- in; answer != nil {
			answer(in)
		}
		in.Respond(200, sipua.Message{})
	}
	var err error
	c.Endpoint, err = sipua.Listen(loop, opts)
	must(t, err)
	c.stop = sync.OnceFunc(func() {
		c.Close()
		loop.Close()
	})
	t.Cleanup(c.stop)
	return c
}

// next returns the next request of a method, passing over the others.
func (c *core) next(method string) *sipua.Incoming {
	c.t.Helper()
	for timeout := time.After(patience); ; {
		select {
		case in := <-c.requests:
			if in.Method == method {
				return in
			}
		case <-timeout:
			c.t.Fatalf("no %s came", method)
		}
	}
}

func registering(t *testing.T, proxy string, settings ...string) *config.Config {
	t.Helper()
	return bareConfig(t, proxy, append([]string{"sip.register", "true"}, settings...)...)
}

// startDNS serves SRV records for one name, by rising priority, whose targets
// all have the address 127.0.0.1. It returns its own address.
func startDNS(t *testing.T, name string, ports ...uint16) string {
	t.Helper()
	conn := listenUDP(t)
	target := dnsmessage.MustNewName("node.example.org.")
	answer := func(m *dnsmessage.Message) {
		q := m.Questions[0]
		add := func(body dnsmessage.ResourceBody) {
			m.Answers = append(m.Answers, dnsmessage.Resource{Header: dnsmessage.ResourceHeader{Name: q.Name, Class: q.Class}, Body: body})
		}
		switch {
		case q.Name.String() == name+"." && q.Type == dnsmessage.TypeSRV:
			for i := len(ports) - 1; i >= 0; i-- {
				add(&dnsmessage.SRVResource{Priority: uint16(i), Port: ports[i], Target: target})
			}
		case q.Name != target:
			m.RCode = dnsmessage.RCodeNameError
		case q.Type == dnsmessage.TypeA:
			add(&dnsmessage.AResource{A: [4]byte{127, 0, 0, 1}})
		}
	}
	go readUDP(conn, func(from netip.AddrPort, data []byte) {
		var m dnsmessage.Message
		if m.Unpack(data) == nil && len(m.Questions) == 1 {
			m.Response, m.Authoritative, m.Additionals = true, true, nil
			answer(&m)
			packed, _ := m.Pack()
			_, _ = conn.WriteToUDPAddrPort(packed, from)
		}
	})
	return conn.LocalAddr().String()
}

func listenUDP(t *testing.T) *net.UDPConn {
	t.Helper()
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(anyLoopbackPort))
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	return conn
}

func portOf(conn *net.UDPConn) uint16 {
	return netip.MustParseAddrPort(conn.LocalAddr().String()).Port()
}

func readUDP(conn *net.UDPConn, handle func(from netip.AddrPort, data []byte)) {
	for buf := make([]byte, 1<<16); ; {
		n, from, err := conn.ReadFromUDPAddrPort(buf)
		if err != nil {
			return
		}
		handle(from, buf[:n])
	}
}

// gateway passes one client's datagrams to a server from a port of its own, as
// a NAT does.
type gateway struct {
	t      *testing.T
	server netip.AddrPort
	inside *net.UDPConn

	mu      sync.Mutex
	outside io.WriteCloser // nil while it is cut
	client  netip.AddrPort
}

func startGateway(t *testing.T, server netip.AddrPort) *gateway {
	t.Helper()
	g := &gateway{t: t, server: server, inside: listenUDP(t)}
	g.open()
	t.Cleanup(g.cut)
	go readUDP(g.inside, func(from netip.AddrPort, data []byte) {
		g.mu.Lock()
		defer g.mu.Unlock()
		if g.client = from; g.outside != nil {
			_, _ = g.outside.Write(data)
		}
	})
	return g
}

func (g *gateway) uri() string { return "udp://" + g.inside.LocalAddr().String() }

// open gives the client a new outside port, and returns it.
func (g *gateway) open() string {
	outside, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(g.server))
	must(g.t, err)
	g.cut()
	g.mu.Lock()
	defer g.mu.Unlock()
	g.outside = outside
	go readUDP(outside, func(_ netip.AddrPort, data []byte) {
		g.mu.Lock()
		defer g.mu.Unlock()
		_, _ = g.inside.WriteToUDPAddrPort(data, g.client)
	})
	return outside.LocalAddr().String()
}

func (g *gateway) cut() {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.outside != nil {
		g.outside.Close()
		g.outside = nil
	}
}

// awaitRegistration returns the text of the next loss or recovery.
func (p *phone) awaitRegistration(registered bool) string {
	p.t.Helper()
	e := await[client.Registration](p)
	if e.Registered != registered {
		p.t.Fatalf("registered is %v, want %v:\n%s", e.Registered, registered, p.history())
	}
	return e.Text
}

func (p *phone) awaitAffiliated() {
	p.t.Helper()
	p.next("affiliation", func(e client.Event) bool {
		a, ok := e.(client.Affiliation)
		return ok && a.Status == "affiliated"
	})
}
