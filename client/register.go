package client

import (
	"crypto/tls"
	"errors"
	"net/netip"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/keys"
)

// registration is the client's standing with the server: a SIP registration,
// and on it the published settings (TS 24.379 7.2).
type registration struct {
	binding, settings *sipua.Lease
	started           func(error) // nil once start-up has its result
	secured           *tls.ConnectionState

	bound     bool // the registrar has our Contact
	corrected bool // the REGISTER that is out has just had its Contact corrected
	republish bool // the settings follow that REGISTER
	lost      bool // the user has been told of an outage
	refused   bool // and that the server refuses us

	early  bool      // the PUBLISH that is out may overtake the token
	afresh bool      // it replaces none
	csk    *keys.Key // which it uploads
}

// register sends REGISTER on the present flow. Its Call-ID stays the same
// through outages, so that the registrar knows us for the same client.
func (c *Client) register() {
	r := &c.registration
	var further []string
	for _, uri := range c.cfg.SIP.Route {
		if _, loose := field.Param(uri, "lr"); !loose {
			uri += ";lr"
		}
		further = append(further, "<"+uri+">")
	}
	route := c.routeThrough(further)
	c.ua.SetRoute(route)
	if r.binding != nil {
		r.binding.Move(c.flow, route)
	} else if user := c.cfg.User.PublicID; c.cfg.SIP.Register {
		m := c.withContact(noMessage).With("Supported", "path")
		r.binding = c.ua.Lease(c.flow, sipua.Request{Method: "REGISTER", URI: "sip:" + c.homeDomain(), From: user, To: user, Route: route, Message: m},
			c.cfg.SIP.RegisterExpires, sipua.LeaseHandler{Report: c.registered, Body: c.credentials})
	}
}

// routeThrough puts the outbound proxy before further proxies (TS 24.229
// 5.1.2A.1.1). Alone it needs no Route header.
func (c *Client) routeThrough(further []string) []string {
	if len(further) == 0 {
		return nil
	}
	proxy := c.cfg.SIP.Proxy
	_, named, _ := strings.Cut(proxy.String(), "://")
	if slices.Contains([]string{named, proxy.Host, c.flow.Remote.String()}, strings.ToLower(hostOf(field.URI(further[0])))) {
		return further
	}
	return append([]string{c.flow.Route()}, further...)
}

func (c *Client) registered(response *sipua.Response) {
	r := &c.registration
	if response.Err == nil {
		c.passedTLS()
	}
	corrected := r.corrected
	r.corrected = false
	switch {
	case c.life == stopping:
	case !response.OK():
		c.serverFailed(c.registrationFailure(response), response)
	case r.bound && r.binding.Lapsed():
		c.loseServer(&StepError{StepRegistration, errLapsed})
	case !corrected && c.correctContact(response.Seen):
	case !r.bound:
		c.begin(response)
	default:
		c.followRegistrar(response)
		if corrected {
			c.ua.Reroute(c.flow)
		}
		if r.republish {
			r.republish = false
			r.settings.Renew()
		}
	}
}

var errLapsed = errors.New("the registration ran out before the server renewed it; check the network")

// begin takes the registration at start, or the first after an outage.
func (c *Client) begin(response *sipua.Response) {
	r := &c.registration
	c.network.timer.Stop()
	r.bound, r.republish = true, false
	c.passed(StepRegistration, "%s is registered at %s, as %s", c.cfg.User.PublicID, c.flow, field.URI(c.withContact(noMessage).Get("Contact")))
	c.followRegistrar(response)
	c.ua.Reroute(c.flow)
	c.keepAlive()
	c.authorise(response.Message)
}

// followRegistrar takes the Service-Route (RFC 3608 6.1).
func (c *Client) followRegistrar(response *sipua.Response) {
	if route := response.List("Service-Route"); len(route) > 0 {
		c.ua.SetRoute(c.routeThrough(route))
	}
}

// correctContact registers the address at which the server sees us, if our
// Contact would not lead here: behind a NAT, and with TLS, where only our own
// connection does. It reports whether it has sent a REGISTER.
func (c *Client) correctContact(seen netip.AddrPort) bool {
	if !seen.IsValid() {
		return false
	}
	own := c.ua.Addr()
	if seen.Addr() == own.Addr().WithZone("") && !c.flow.TLS && (c.flow.TCP || seen.Port() == own.Port()) {
		seen = netip.AddrPort{}
	}
	before := c.ua.URI("", c.flow)
	if c.ua.SetPublicAddr(seen); c.ua.URI("", c.flow) == before {
		return false
	}
	c.registration.corrected = true
	c.register()
	return true
}

// deregister ends the publication, and then the registration (TS 24.379 7.2.1A).
func (c *Client) deregister() {
	r := &c.registration
	c.endLease(r.settings)
	c.goodbyes.then(func() { c.endLease(r.binding) })
}
