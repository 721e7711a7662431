package client

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"time"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/sipua"
)

// strangerNoticeGap keeps a scan of the SIP port from flooding the user.
const strangerNoticeGap = time.Minute

// Start opens the SIP port and, unless the configuration says otherwise,
// registers and has the user authorised. It ends with a Ready event or an error.
func (c *Client) Start(ctx context.Context) error {
	if err := c.provision(ctx); err != nil {
		return err
	}
	proxies, err := lookUp(ctx, c.cfg.SIP.Proxy.Host, c.cfg.SIP.Proxy.Port)
	if err != nil {
		return &StepError{StepDNS, fmt.Errorf("cannot find the server; check sip.proxy: %w", err)}
	}
	c.stepDone(StepDNS, "the server is at %s", proxies[0])
	listen, advertise, err := localAddress(ctx, c.cfg.SIP.Listen, proxies[0])
	if err != nil {
		return err
	}
	result := make(chan error, 1)
	finish := func(err error) {
		if err == nil {
			c.becomeReady()
		}
		result <- err
	}
	c.loop.Post(func() {
		if err := c.listen(listen, advertise, proxies); err != nil || !c.cfg.SIP.Register {
			finish(err)
			return
		}
		c.register(finish)
	})
	select {
	case err := <-result:
		return err
	case <-ctx.Done():
		return ctx.Err()
	case <-c.closing:
		return errClosed
	}
}

// lookUp returns a host's addresses, those of IPv4 first.
func lookUp(ctx context.Context, host string, port uint16) ([]netip.AddrPort, error) {
	ips, err := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
	var found []netip.AddrPort
	for _, ip := range ips {
		found = append(found, netip.AddrPortFrom(ip.Unmap(), port))
	}
	slices.SortStableFunc(found, func(a, b netip.AddrPort) int { return a.Addr().BitLen() - b.Addr().BitLen() })
	return found, err
}

// localAddress returns where to listen, and our address on the way to the proxy.
func localAddress(ctx context.Context, setting string, proxy netip.AddrPort) (listen netip.AddrPort, route netip.Addr, err error) {
	// Connecting a UDP socket sends nothing, but chooses the route.
	probe, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(proxy))
	if err != nil {
		return listen, route, fmt.Errorf("there is no route to the server at %s; check sip.proxy and the network: %w", proxy, err)
	}
	route = boundTo(probe).Addr()
	probe.Close()
	host, service, _ := net.SplitHostPort(setting) // valid or empty
	port, _ := strconv.ParseUint(service, 10, 16)
	if host == "" {
		return netip.AddrPortFrom(route, uint16(port)), route, nil
	}
	found, err := lookUp(ctx, host, uint16(port))
	if err != nil {
		return listen, route, fmt.Errorf("cannot find the local address; check sip.listen: %w", err)
	}
	return found[0], route, nil
}

func (c *Client) listen(addr netip.AddrPort, advertise netip.Addr, proxies []netip.AddrPort) (err error) {
	if c.life != created {
		return errors.New("a client starts only once")
	}
	c.life, c.servers = starting, proxies
	c.flow = sipua.Flow{TCP: c.cfg.SIP.Proxy.Transport == "tcp", Remote: proxies[0]}
	for _, source := range c.cfg.SIP.AcceptFrom {
		server, err := netip.ParseAddrPort(source)
		if err != nil {
			ip, _ := netip.ParseAddr(source) // it has been validated
			server = netip.AddrPortFrom(ip, 0)
		}
		c.servers = append(c.servers, server)
	}
	c.ua, err = sipua.Listen(c.loop, sipua.Options{
		Addr: addr, Advertise: advertise, Tap: c.tap, TCPForLarge: true,
		Username: c.cfg.SIP.Username, Password: c.cfg.SIP.Password.Reveal(),
		SessionExpires: c.cfg.SIP.SessionExpires, Allow: []string{"INFO", "MESSAGE", "NOTIFY"},
		Admit: c.admit, OnRequest: c.receiveRequest, OnFlowLost: c.flowLost,
	})
	if err != nil {
		return fmt.Errorf("%w; choose another address in sip.listen, or leave it empty", err)
	}
	return nil
}

func (c *Client) becomeReady() {
	if c.life != starting {
		return
	}
	c.life = ready
	c.emit(Ready{
		Stamp: now(), Registered: c.cfg.SIP.Register, Transport: c.flow.Transport(),
		Listen: c.ua.Addr().String(), Codec: c.codecs[0], FloorProtected: c.floorProtected,
	})
	c.tellSound()
	if err := c.ring.Check(time.Now()); err != nil && c.cfg.Security.EndToEnd != config.Off {
		c.notice("calls cannot be encrypted: %v", err)
	}
}

// admit takes requests only from the server. A connection that the server
// opened has any source port, so there its Via must name the server's.
func (c *Client) admit(in *sipua.Incoming) bool {
	from := in.Flow.Remote
	known := slices.ContainsFunc(c.servers, func(server netip.AddrPort) bool {
		port := server.Port()
		return server.Addr() == from.Addr() && (port == 0 || port == from.Port() || in.Flow.TCP && port == in.ViaPort)
	})
	if !known && time.Since(c.lastStranger) > strangerNoticeGap {
		c.lastStranger = time.Now()
		c.notice("refused %s from %s, which is not the server; if it is, add it to sip.accept_from", in.Method, in.Flow)
	}
	return known
}

// receiveRequest takes the requests outside dialogs.
func (c *Client) receiveRequest(in *sipua.Incoming) {
	switch {
	case c.life == stopping:
		in.Respond(480, noMessage)
	case in.Method == "MESSAGE":
		c.receiveMessage(in)
	default:
		c.receiveInvite(nil, in)
	}
}
