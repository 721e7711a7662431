package lab

import (
	"crypto/tls"
	"net/netip"
)

// TLSAddr returns the address for SIP over TLS, which is valid only with Options.Web.
func (l *Lab) TLSAddr() netip.AddrPort { return l.tlsAddr }

// serveTLS gives SIP the certificate of HTTPS, so that clients trust one authority.
func (l *Lab) serveTLS() *tls.Config {
	if l.web == nil {
		return nil
	}
	return &tls.Config{Certificates: []tls.Certificate{l.web.Certificate()}}
}
