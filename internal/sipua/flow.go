package sipua

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/wire/field"
)

// Flow is the way to a neighbour (RFC 5626 3.3). It is comparable.
type Flow struct {
	TCP    bool
	TLS    bool // only together with TCP
	Remote netip.AddrPort
}

// Transport returns "UDP", "TCP" or "TLS".
func (f Flow) Transport() string {
	switch {
	case f.TLS:
		return "TLS"
	case f.TCP:
		return "TCP"
	}
	return "UDP"
}

func (f Flow) String() string { return fmt.Sprintf("%s (%s)", f.Remote, f.Transport()) }

// uri names an address that is reached by the flow's transport.
func (f Flow) uri(user string, addr netip.AddrPort) string {
	uri := "sip:" + strings.TrimPrefix(user+"@", "@") + withoutZone(addr).String()
	if f.TCP {
		uri += ";transport=" + strings.ToLower(f.Transport())
	}
	return uri
}

// Route returns the value of a Route header that names the neighbour.
func (f Flow) Route() string { return "<" + f.uri("", f.Remote) + ";lr>" }

// withoutZone drops an IPv6 zone, which means nothing to a peer.
func withoutZone(a netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(a.Addr().WithZone(""), a.Port())
}

// Addr returns the address of the endpoint's UDP and TCP port. It may be called
// from any goroutine.
func (e *Endpoint) Addr() netip.AddrPort { return e.transport().local }

// TLSAddr is Addr for TLS, with Options.ServeTLS.
func (e *Endpoint) TLSAddr() netip.AddrPort { return e.transport().localTLS }

func (e *Endpoint) sentBy(flow Flow) netip.AddrPort {
	if flow.TLS && e.opts.ServeTLS != nil {
		return e.TLSAddr()
	}
	return e.Addr()
}

// URI returns a URI for a Contact header that leads here by the flow's transport.
func (e *Endpoint) URI(user string, flow Flow) string {
	if e.public.IsValid() {
		return flow.uri(user, e.public)
	}
	return flow.uri(user, e.sentBy(flow))
}

// SetPublicAddr makes URI name the address at which a neighbour sees us, such
// as a NAT's. The zero value restores our own.
func (e *Endpoint) SetPublicAddr(addr netip.AddrPort) { e.public = addr }

// recontact makes a Contact of ours again, for the present address and a flow.
func (e *Endpoint) recontact(contact string, flow Flow) string {
	old := field.URI(contact)
	user, _, found := strings.Cut(strings.TrimPrefix(old, "sip:"), "@")
	if !found {
		return contact
	}
	return strings.Replace(contact, old, e.URI(user, flow), 1)
}

// SetRoute gives the Route headers for requests outside dialogs that have none
// of their own, but for REGISTER (RFC 3608 6.1).
func (e *Endpoint) SetRoute(routes []string) { e.route = routes }

// Connect opens the connection of a TCP or TLS flow, unless it is open, and
// waits longer for it than a request would. done gets the state of a TLS one.
func (e *Endpoint) Connect(flow Flow, done func(*tls.ConnectionState, error)) {
	e.transport().connect(flow, func(state *tls.ConnectionState, err error) {
		e.loop.Post(func() { done(state, err) })
	})
}

// Drop gives a flow up for dead: it closes its connection, if it has one, and
// fails the requests under way on it. The next request starts afresh.
func (e *Endpoint) Drop(flow Flow) {
	// A UDP flow may have a connection beside it, for large requests.
	stream := Flow{TCP: true, TLS: flow.TLS, Remote: flow.Remote}
	e.transport().drop(stream)
	err := fmt.Errorf("the way to %s is lost", flow)
	for _, x := range e.underWay(func(f Flow) bool { return f == flow || f == stream }) {
		x.abandon()
		e.loop.Post(func() { x.fail(503, err) })
	}
}

// Reroute is for an endpoint with one neighbour, after an outage. Its leases
// and dialogs take the flow and the present Contact. Each dialog is refreshed,
// which ends those that the peer has forgotten.
func (e *Endpoint) Reroute(flow Flow) {
	for l := range e.leases {
		if l.move(flow) && l.subscribes() {
			l.Pause()
			l.restart()
			l.retry()
		}
	}
	for _, d := range e.dialogs {
		d.Flow, d.contact = flow, e.recontact(d.contact, flow)
		if d.confirmed && !d.ended {
			d.refresh(0)
		}
	}
}

func (e *Endpoint) underWay(on func(Flow) bool) (found []*exchange) {
	for _, x := range e.outgoing {
		if on(x.flow) && !x.finished {
			found = append(found, x)
		}
	}
	return found
}

func (e *Endpoint) flowLost(flow Flow, err error) {
	refused := errors.Is(err, errNoConnection)
	if refused {
		e.noTCP[flow.Remote] = time.Now()
	}
	for _, x := range e.underWay(func(f Flow) bool { return f == flow }) {
		x.abandon()
		if refused && x.flow != x.wanted {
			x.retry()
		} else {
			x.fail(503, err)
		}
	}
	if e.opts.OnFlowLost != nil {
		e.opts.OnFlowLost(flow, err)
	}
}
