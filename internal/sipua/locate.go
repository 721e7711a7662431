package sipua

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
)

// maxServers bounds the SRV records that are followed, and the flows returned.
const maxServers = 16

// Locator finds SIP servers (RFC 3263 4.2). It is safe for concurrent use.
type Locator struct {
	DNS string // IP:PORT of the server to ask; by default the system's resolver
}

// Resolver returns a resolver that asks the locator's DNS server.
func (l Locator) Resolver() *net.Resolver {
	if l.DNS == "" {
		return net.DefaultResolver
	}
	return &net.Resolver{PreferGo: true, Dial: func(ctx context.Context, network, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, network, l.DNS)
	}}
}

// Locate returns the flows to a server, in the order in which to try them. The
// transport is "udp", "tcp" or "tls". With port 0, the host's SRV records are
// followed if it has any.
func (l Locator) Locate(ctx context.Context, transport, host string, port uint16) ([]Flow, error) {
	kind := Flow{TCP: transport != "udp", TLS: transport == "tls"}
	servers := []*net.SRV{{Target: host, Port: port}}
	if port == 0 {
		var err error
		if servers, err = l.servers(ctx, kind, host); err != nil {
			return nil, err
		}
	}
	var flows []Flow
	var failure error
	for _, server := range servers[:min(len(servers), maxServers)] {
		addrs, err := l.Addresses(ctx, server.Target)
		if err != nil {
			failure = err
		}
		for _, addr := range addrs {
			if kind.Remote = netip.AddrPortFrom(addr, server.Port); !slices.Contains(flows, kind) {
				flows = append(flows, kind)
			}
		}
	}
	if len(flows) == 0 {
		return nil, failure
	}
	return flows[:min(len(flows), maxServers)], nil
}

// servers returns SRV records by priority and weight, or else the host itself.
func (l Locator) servers(ctx context.Context, kind Flow, host string) ([]*net.SRV, error) {
	service, protocol, port := "sip", "udp", uint16(5060)
	if kind.TCP {
		protocol = "tcp"
	}
	if kind.TLS {
		service, port = "sips", 5061
	}
	var records []*net.SRV
	if _, err := netip.ParseAddr(host); err != nil && host != "localhost" {
		// Any failure counts as no record: asking for the address will tell more.
		_, records, _ = l.Resolver().LookupSRV(ctx, service, protocol, host)
	}
	switch {
	case len(records) == 0:
		return []*net.SRV{{Target: host, Port: port}}, nil
	case len(records) == 1 && records[0].Target == ".": // RFC 2782
		return nil, fmt.Errorf("DNS says that %s offers no SIP over %s", host, kind.Transport())
	}
	return records, nil
}

// Addresses returns at least one address of a host, those of IPv4 first.
func (l Locator) Addresses(ctx context.Context, host string) ([]netip.Addr, error) {
	if addr, err := netip.ParseAddr(host); err == nil {
		return []netip.Addr{addr.Unmap()}, nil
	}
	addrs, err := l.Resolver().LookupNetIP(ctx, "ip", host)
	if err != nil {
		// Its text would name the system's DNS server, whichever was asked.
		dns, ok := errors.AsType[*net.DNSError](err)
		switch {
		case !ok:
			return nil, err
		case dns.IsNotFound:
			return nil, fmt.Errorf("DNS has no address for %s", host)
		case dns.IsTimeout:
			return nil, fmt.Errorf("the DNS server does not answer about %s", host)
		}
		return nil, fmt.Errorf("asking DNS about %s failed: %s", host, dns.Err)
	}
	for i := range addrs {
		addrs[i] = addrs[i].Unmap()
	}
	slices.SortStableFunc(addrs, func(a, b netip.Addr) int { return a.BitLen() - b.BitLen() })
	return addrs, nil
}

// SourceFor returns the local address from which the system reaches a remote one.
func SourceFor(remote netip.AddrPort) (netip.Addr, error) {
	// Connecting a UDP socket sends nothing, but chooses the route.
	probe, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(remote))
	if err != nil {
		return netip.Addr{}, fmt.Errorf("there is no route to %s: %w", remote, rootCause(err))
	}
	defer probe.Close()
	return probe.LocalAddr().(*net.UDPAddr).AddrPort().Addr().Unmap(), nil
}
