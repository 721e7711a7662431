package client

import (
	"cmp"
	"context"
	"crypto/tls"
	"encoding/hex"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"time"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/sipua/aka"
)

// network is the client's way to a server. A search finds the servers, and
// tries each in turn until one takes the registration (RFC 3263 4.3). At start
// a fruitless search is the error of Start. Later, loseServer begins another.
type network struct {
	tls     *tls.Config
	sources []netip.AddrPort // sip.accept_from; port 0 is any
	listen  netip.AddrPort   // sip.listen, perhaps without an address

	servers, untried []sipua.Flow
	source           netip.Addr // ours, on the way to the server; invalid while there is no route
	unbound          bool       // a change of address has left us without sockets
	failure          *StepError // the first in this search
	step             Step       // the one under way
	passed           []Step

	era          int          // counts halts, each of which voids the work under way
	cancel       func()       // ends a look-up
	timer        *sipua.Timer // the wait for the server, or for the next search
	backoff      time.Duration
	keepAlive    *sipua.KeepAlive
	watch        *sipua.Timer
	lastStranger time.Time
}

func newNetwork(cfg *config.Config) (n network, err error) {
	n.step, n.cancel = StepDNS, func() {}
	for _, source := range cfg.SIP.AcceptFrom {
		server, err := netip.ParseAddrPort(source)
		if err != nil {
			ip, _ := netip.ParseAddr(source) // it has been validated
			server = netip.AddrPortFrom(ip, 0)
		}
		n.sources = append(n.sources, server)
	}
	if cfg.SIP.Proxy.Transport == "tls" {
		if n.tls, err = cfg.TLS.Load(); err == nil {
			// RFC 5922 4: the name that the user gave, not one that DNS led to.
			n.tls.ServerName = cmp.Or(cfg.TLS.ServerName, cfg.SIP.Proxy.Host)
		}
	}
	return n, err
}

// unlessHalted returns f, to be run only if the present attempt is still on.
func (c *Client) unlessHalted(f func()) func() {
	era := c.network.era
	return func() {
		if c.network.era == era {
			f()
		}
	}
}

func (c *Client) search() {
	n, settings := &c.network, c.cfg.SIP
	ctx, cancel := context.WithTimeout(context.Background(), 2*settings.Timeout)
	n.step, n.cancel, n.failure = StepDNS, cancel, nil
	var (
		servers        []sipua.Flow
		listen         netip.AddrPort
		err, listenErr error
	)
	c.loop.Go(func() {
		defer cancel()
		listen, listenErr = listenAddress(ctx, settings.Listen)
		servers, err = sipua.Locator{DNS: settings.DNSServer}.Locate(ctx, settings.Proxy.Transport, settings.Proxy.Host, settings.Proxy.Port)
	}, c.unlessHalted(func() {
		if err == nil { // else DNS may be all that is down, and the last answer still good
			n.servers = servers
		}
		if n.untried = n.servers; len(n.servers) == 0 {
			c.giveUp(&StepError{StepDNS, fmt.Errorf("cannot find the server: %w; check sip.proxy and sip.dns_server", err)}, 0)
			return
		}
		c.passed(StepDNS, "the server is at %s", listFlows(n.servers))
		if listenErr == nil {
			n.listen = listen
		} else if c.ua == nil {
			c.giveUp(&StepError{StepListen, fmt.Errorf("cannot find the local address: %w; check sip.listen", listenErr)}, 0)
			return
		}
		c.tryNextServer()
	}))
}

func listenAddress(ctx context.Context, setting string) (netip.AddrPort, error) {
	host, service, _ := net.SplitHostPort(setting) // valid or empty
	port, _ := strconv.ParseUint(service, 10, 16)
	if host == "" {
		return netip.AddrPortFrom(netip.Addr{}, uint16(port)), nil
	}
	found, err := sipua.Locator{}.Addresses(ctx, host)
	if err != nil {
		return netip.AddrPort{}, err
	}
	return netip.AddrPortFrom(found[0], uint16(port)), nil
}

func (c *Client) tryNextServer() {
	n := &c.network
	c.flow, n.untried = n.untried[0], n.untried[1:]
	if err := c.listenFor(c.flow); err != nil {
		c.serverFailed(&StepError{StepListen, err}, nil)
		return
	}
	c.passed(StepListen, "listening on %s", c.ua.Addr())
	proceed := func() {
		n.step = StepRegistration
		if c.register(); !c.cfg.SIP.Register {
			n.timer.Stop()
			c.passedTLS()
			c.tellStanding(nil)
		}
	}
	c.awaitServer()
	if !c.flow.TLS && (!c.flow.TCP || !c.cfg.SIP.Register) {
		proceed()
		return
	}
	if n.step = StepRegistration; c.flow.TLS {
		n.step = StepTLS
	}
	era := n.era
	c.ua.Connect(c.flow, func(state *tls.ConnectionState, err error) {
		switch {
		case n.era != era:
		case err != nil:
			c.serverFailed(c.unreachable(err), nil)
		default:
			c.registration.secured = state
			proceed()
		}
	})
}

// awaitServer bounds the wait for the step under way.
func (c *Client) awaitServer() {
	n := &c.network
	n.timer.Stop()
	n.timer = c.loop.After(c.cfg.SIP.Timeout, func() {
		err := fmt.Errorf("no answer from the server at %s within %v; check sip.proxy, and that the server is running", c.flow, c.cfg.SIP.Timeout)
		if n.step == StepAuthorisation {
			err = fmt.Errorf("the server at %s registers us, but gives no answer to service authorisation within %v; check sip.participating_psi", c.flow, c.cfg.SIP.Timeout)
		}
		c.serverFailed(&StepError{n.step, err}, nil)
	})
}

// listenFor has the SIP port on the address that reaches a server.
func (c *Client) listenFor(server sipua.Flow) (err error) {
	n := &c.network
	if n.source, err = sipua.SourceFor(server.Remote); err != nil {
		return fmt.Errorf("%w; check sip.proxy and the network", err)
	}
	addr := netip.AddrPortFrom(cmp.Or(n.listen.Addr(), n.source), n.listen.Port())
	own := addr.Addr()
	if own.IsUnspecified() {
		own = n.source
	}
	switch {
	case own.Is4() != n.source.Is4():
		return fmt.Errorf("%s cannot reach the server at %s; choose another address in sip.listen, or leave it empty", own, server)
	case c.ua == nil:
		c.ua, err = sipua.Listen(c.loop, c.agentOptions(addr, own))
	case n.unbound || own != c.ua.Addr().Addr():
		err = c.ua.Rebind(addr, own)
		n.unbound = err != nil
		c.dropCalls(Outcome{Reason: NetworkFailed, Text: "the local address changed to " + own.String()})
	}
	if err != nil {
		return fmt.Errorf("%w; choose another address in sip.listen, or leave it empty", err)
	}
	return nil
}

func (c *Client) agentOptions(addr netip.AddrPort, advertise netip.Addr) sipua.Options {
	settings := c.cfg.SIP
	return sipua.Options{
		Addr: addr, Advertise: advertise, Tap: c.tap, TCPForLarge: true, DialTLS: c.network.tls,
		Username: settings.Username, Password: settings.Password.Reveal(), Card: cardOf(settings),
		SessionExpires: settings.SessionExpires, Allow: []string{"INFO", "MESSAGE", "NOTIFY"},
		Admit: c.admit, OnRequest: c.receiveRequest, OnFlowLost: c.flowLost, Seal: c.sealXML, Open: c.inspect,
	}
}

func cardOf(settings config.SIP) *aka.Card {
	key := func(s config.Secret) (k [16]byte) {
		_, _ = hex.Decode(k[:], []byte(s.Reveal())) // it has been validated
		return k
	}
	switch k := key(settings.AKAK); {
	case settings.AKAOPc != "":
		return aka.NewCard(k, key(settings.AKAOPc))
	case settings.AKAOP != "":
		return aka.NewCard(k, aka.OPc(k, key(settings.AKAOP)))
	}
	return nil
}
