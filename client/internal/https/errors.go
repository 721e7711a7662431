package https

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/wire/text"
)

// Kind is the layer at which a request failed.
type Kind int

// The kinds of failure.
const (
	Other Kind = iota
	DNS
	TLS
)

// Error says why there is no response.
type Error struct {
	Kind Kind
	err  error
}

func (e *Error) Error() string { return text.Printable(e.err.Error()) }

func explain(host string, err error, timeout time.Duration) *Error {
	if lookUp, ok := errors.AsType[*net.DNSError](err); ok {
		return &Error{DNS, fmt.Errorf("cannot find %s (%s); check its spelling, the network and sip.dns_server", lookUp.Name, lookUp.Err)}
	}
	if wrong, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return &Error{TLS, fmt.Errorf("the certificate of %s %s", host, CertificateFault(wrong))}
	}
	_, notTLS := errors.AsType[tls.RecordHeaderError](err)
	switch {
	case notTLS:
		return &Error{TLS, fmt.Errorf("%s does not speak TLS; check the port", host)}
	case strings.Contains(err.Error(), "remote error: tls:"): // an alert has no exported type
		return &Error{TLS, fmt.Errorf("%s refused the TLS connection (%w); if it wants a client certificate, check tls.certificate", host, err)}
	case errors.Is(err, context.DeadlineExceeded):
		return &Error{Other, fmt.Errorf("no answer from %s within %v; check the address and the network, or raise http.timeout", host, timeout)}
	}
	return &Error{Other, fmt.Errorf("cannot reach %s (%w); check the address, and that the server is running", host, err)}
}

// CertificateFault words the fault and its remedy, to follow "the certificate of HOST".
func CertificateFault(wrong *tls.CertificateVerificationError) string {
	if _, ok := errors.AsType[x509.UnknownAuthorityError](wrong); ok {
		return fmt.Sprintf("is issued by %.200q, which is not trusted; set tls.ca_file to that authority's certificate", wrong.UnverifiedCertificates[0].Issuer)
	}
	if _, ok := errors.AsType[x509.HostnameError](wrong); ok {
		return fmt.Sprintf("is for another name (%.300v); address the server by a name that it has", wrong.Err)
	}
	if invalid, ok := errors.AsType[x509.CertificateInvalidError](wrong); ok && invalid.Reason == x509.Expired {
		return fmt.Sprintf("has expired or is not yet valid (%s); check the clock, or have it renewed", invalid.Detail)
	}
	return fmt.Sprintf("is not valid (%.300v); tell the server's operator", wrong.Err)
}

var bearerError = text.Pattern(`(?i)\berror(?:_description)?="([^"]*)"`)

// Refusal words a response's status, with any reason of RFC 6750 3.
func (r *Response) Refusal() string {
	words := []string{strings.TrimSpace(fmt.Sprint(r.Status, " ", http.StatusText(r.Status)))}
	for _, match := range bearerError().FindAllStringSubmatch(r.Header.Get("WWW-Authenticate"), 2) {
		words = append(words, r.Quote(match[1]))
	}
	return strings.Join(words, ", ")
}

// Quote is [Quote] for words from a response, and the token of its request.
func (r *Response) Quote(words string) string { return Quote(words, r.token) }

// Quote makes a server's words fit for a message: short, harmless, and without
// the secrets that it was sent.
func Quote(words string, secrets ...string) string {
	for _, secret := range secrets {
		if secret != "" {
			words = strings.NewReplacer(secret, "(hidden)", url.QueryEscape(secret), "(hidden)").Replace(words)
		}
	}
	return fmt.Sprintf("%.200s", text.Printable(words))
}
