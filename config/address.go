package config

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/text"
)

// Proxy is where the client sends all its SIP requests.
type Proxy struct {
	Transport string // "udp", "tcp" or "tls"
	Host      string // a name or an IP address, without brackets
	Port      uint16 // 0, with a name: ask DNS for SRV records (RFC 3263)
}

// String returns the proxy as it is written in the file, or "" if it is unset.
func (p Proxy) String() string {
	if p == (Proxy{}) {
		return ""
	}
	if p.Port == 0 && !strings.Contains(p.Host, ":") {
		return p.Transport + "://" + p.Host
	}
	return p.Transport + "://" + net.JoinHostPort(p.Host, strconv.Itoa(int(p.Port)))
}

const (
	defaultSIPPort = "5060"
	defaultTLSPort = "5061"
	defaultDNSPort = "53"
)

// isHostName takes lower case only.
func isHostName(s string) bool {
	const maxHost = 253
	return len(s) <= maxHost && isPlain(s) && s[0] != '.' && s[0] != '-'
}

// isPlain reports whether s is of lower-case letters, digits, "_", "." and "-".
func isPlain(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < '0' || r > '9') && r != '_' && r != '.' && r != '-'
	})
}

func parseProxy(s string) (Proxy, error) {
	if s == "" {
		return Proxy{}, nil
	}
	transport, address, ok := strings.Cut(strings.ToLower(s), "://")
	if !ok {
		transport, address = "udp", transport
	}
	defaultPort := defaultSIPPort
	switch {
	case strings.Contains(s, "@"):
		return Proxy{}, errors.New("it must not hold a user or password; those go in sip.username and sip.password")
	case transport == "tls" || transport == "sips":
		transport, defaultPort = "tls", defaultTLSPort
	case transport != "udp" && transport != "tcp":
		return Proxy{}, fmt.Errorf("%s has an unknown transport; begin it with udp://, tcp:// or tls://", quote(s))
	}
	address = strings.TrimSuffix(address, "/")
	host, port, ok := splitAddress(address, defaultPort)
	if !ok || host == "" || port == 0 {
		return Proxy{}, fmt.Errorf(`%s is not a server's address; write it like "udp://192.0.2.1:5060"`, quote(s))
	}
	if _, err := netip.ParseAddr(host); err != nil && host == address {
		port = 0
	}
	return Proxy{Transport: transport, Host: host, Port: port}, nil
}

// splitAddress reads HOST or HOST:PORT. The host may be empty.
func splitAddress(s, defaultPort string) (host string, port uint16, ok bool) {
	host, digits, err := net.SplitHostPort(s)
	if err != nil {
		host, digits = s, defaultPort
		if strings.HasPrefix(s, "[") && strings.HasSuffix(s, "]") {
			host = s[1 : len(s)-1]
		}
	}
	n, err := strconv.ParseUint(digits, 10, 16)
	if err != nil {
		return "", 0, false
	}
	if ip, err := netip.ParseAddr(host); err == nil {
		return host, uint16(n), ip.Zone() == "" || isHostName(ip.Zone())
	}
	mistypedIP := strings.Trim(host, "0123456789.") == ""
	return host, uint16(n), host == "" || isHostName(host) && !mistypedIP
}

func parseListen(s string) (string, error) {
	if s == "" {
		return "", nil
	}
	host, port, ok := splitAddress(strings.ToLower(s), defaultSIPPort)
	if !ok {
		return "", fmt.Errorf(`%s is not an address to listen on; write it like "127.0.0.1:5070"`, quote(s))
	}
	return net.JoinHostPort(host, strconv.Itoa(int(port))), nil
}

func parseDNSServer(s string) (string, error) {
	if s == "" {
		return "", nil
	}
	host, port, _ := splitAddress(s, defaultDNSPort)
	ip, err := netip.ParseAddr(host)
	if err != nil || port == 0 {
		return "", fmt.Errorf(`%s is not an IP address; write it like "192.0.2.53" or "192.0.2.53:53"`, quote(s))
	}
	return netip.AddrPortFrom(ip, port).String(), nil
}

func parseHost(s string) (string, error) {
	s = strings.ToLower(s)
	if _, err := netip.ParseAddr(s); err != nil && s != "" && !isHostName(s) || strings.Contains(s, "%") {
		return "", fmt.Errorf(`%s is not a host name; write it like "ims.example.org"`, quote(s))
	}
	return s, nil
}

// parseRoute reads a proxy's URI, with or without the brackets of a Route header.
func parseRoute(s string) (string, error) {
	uri, err := parsePSI(strings.TrimSuffix(strings.TrimPrefix(s, "<"), ">"))
	if err != nil || uri == "" {
		return "", fmt.Errorf(`%s is not a proxy's URI; write it like "sip:scscf.ims.example.org;lr"`, quote(s))
	}
	return uri, nil
}

func parseSource(s string) (string, error) {
	if ip, err := netip.ParseAddr(s); err == nil {
		return ip.String(), nil
	}
	if address, err := netip.ParseAddrPort(s); err == nil {
		return address.String(), nil
	}
	return "", fmt.Errorf(`%s is not an IP address; write it like "192.0.2.1" or "192.0.2.1:5060"`, quote(s))
}

// A stricter grammar than RFC 3261 25.1: it leaves out the characters that
// separate parameters, headers and list items, so an ID can stand anywhere.
var (
	sipURI    = text.Pattern(`^(?i:(sips?):)?(?:((?:[\w.!~*'()+=$/-]|%[[:xdigit:]]{2})+)@)?([\w.-]+|\[[[:xdigit:]:.]+\])(:\d{1,5})?$`)
	telURI    = text.Pattern(`^(?i:tel):(\+?[\d.()-]+)$`)
	uriParams = text.Pattern(`^(;[\w.+-]+(=[\w.+-]+)?)*$`)
)

const maxURI = 255

// canonicalURI adds a missing scheme, and lowers the case of scheme and host.
func canonicalURI(s string) (uri string, hasUser, ok bool) {
	if len(s) > maxURI {
		return "", false, false
	}
	// A large group has hundreds of IDs, and most need no regular expression.
	bare := strings.TrimPrefix(s, "sip:")
	if user, host, _ := strings.Cut(bare, "@"); isPlain(user) && isPlain(host) {
		return "sip:" + bare, true, true
	}
	if m := telURI().FindStringSubmatch(s); m != nil {
		return "tel:" + m[1], true, true
	}
	m := sipURI().FindStringSubmatch(s)
	if m == nil {
		return "", false, false
	}
	scheme, user, host := cmp.Or(strings.ToLower(m[1]), "sip"), m[2], strings.ToLower(m[3])+m[4]
	if user == "" {
		return scheme + ":" + host, false, true
	}
	return scheme + ":" + user + "@" + host, true, true
}

func parseID(s string) (string, error) {
	uri, hasUser, ok := canonicalURI(s)
	if s != "" && (!ok || !hasUser) {
		return "", fmt.Errorf(`%s is not a user's URI; write it like "sip:alice@mcptt.example.org"`, quote(s))
	}
	return uri, nil
}

// parsePSI reads a public service identity, which may lack a user part and
// may have parameters.
func parsePSI(s string) (string, error) {
	base, _, _ := strings.Cut(s, ";")
	params := s[len(base):]
	uri, _, ok := canonicalURI(base)
	if s != "" && (!ok || !uriParams().MatchString(params)) {
		return "", fmt.Errorf(`%s is not a SIP URI; write it like "sip:participating@mcptt.example.org"`, quote(s))
	}
	return uri + params, nil
}
