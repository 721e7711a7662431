package sipua

import (
	"fmt"
	"net/netip"
	"strings"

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

// BehindNAT reports whether a neighbour has seen us at another IP address than our own.
func (e *Endpoint) BehindNAT() bool { return e.public.IsValid() && e.public.Addr() != e.Addr().Addr() }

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
