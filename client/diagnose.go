package client

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/mcptt/mcptt/client/internal/https"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/sipua/aka"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// refusedError is a failure that will last until somebody mends something.
type refusedError struct{ error }

func isRefusal(err error) bool { return errors.As(err, new(refusedError)) }

func refusedStep(step Step, what string, response *sipua.Response, remedy string) *StepError {
	if response.Status == 408 || response.Status == 480 || response.Status/100 == 5 {
		return &StepError{step, fmt.Errorf("the server cannot take %s now: %s; try again later, or ask its operator", what, describe(response))}
	}
	return &StepError{step, refusedError{fmt.Errorf("the server refused %s: %s; %s", what, describe(response), remedy)}}
}

func (c *Client) registrationFailure(response *sipua.Response) *StepError {
	if response.Err != nil {
		return c.unreachable(response.Err)
	}
	const keys = "sip.aka_k, and sip.aka_op or sip.aka_opc"
	remedy := "check user.public_id, sip.home_domain and sip.username"
	switch auth := response.Auth; {
	case errors.Is(auth, aka.ErrNetwork):
		return &StepError{StepRegistration, refusedError{fmt.Errorf("cannot register: %w; check sip.username, %s", auth, keys)}}
	case errors.Is(auth, sipua.ErrNoPassword):
		remedy = "it asks for a password, so set sip.password"
	case errors.Is(auth, sipua.ErrNoAKAKeys):
		remedy = "it asks for IMS AKA, so set " + keys
	case errors.Is(auth, sipua.ErrCredentials) && c.cfg.SIP.Password == "":
		remedy = fmt.Sprintf("it does not accept our AKA response as %q; check sip.username and user.public_id", c.cfg.SIP.Username)
	case errors.Is(auth, sipua.ErrCredentials):
		remedy = fmt.Sprintf("the password for %q is wrong, or the account is not known; check sip.password, sip.username and user.public_id", c.cfg.SIP.Username)
	case auth != nil:
		remedy = auth.Error() + "; ask its operator for digest with MD5, SHA-256 or AKAv1-MD5"
	case response.Status == 421 || response.Status == 494:
		remedy = "it demands IPsec or another extension that this client lacks; ask its operator for TLS or plain digest"
	case response.Status == 403 && c.cfg.SIP.Authorise == config.AuthoriseByRegister:
		remedy += ", and the access token"
	}
	return refusedStep(StepRegistration, "registration", response, remedy)
}

func (c *Client) authorisationFailure(response *sipua.Response) *StepError {
	if response.Err != nil {
		return c.unreachable(response.Err)
	}
	remedy := "check user.access_token and sip.participating_psi"
	switch {
	case response.Status == 407:
		remedy = "its proxy takes our credentials for REGISTER only; it must let a user PUBLISH to sip.participating_psi"
	case warning.Has(warningsOf(response.Message), warning.AuthenticationFailed):
		remedy = "check security.server_id, or set security.protect_floor = false"
	case c.cfg.SIP.Authorise == config.AuthoriseByRegister:
		remedy += `, or set sip.authorise = "publish"`
	}
	return refusedStep(StepAuthorisation, "service authorisation", response, remedy)
}

// unreachable explains why the step under way had no usable response.
func (c *Client) unreachable(err error) *StepError {
	if errors.As(err, new(*sipua.Refusal)) { // by ourselves, with its own remedy
		return &StepError{c.network.step, refusedError{err}}
	}
	if failure, ok := errors.AsType[*sipua.TLSError](err); ok {
		return &StepError{StepTLS, fmt.Errorf("TLS with the server at %s failed: %w", failure.Flow.Remote, c.explainTLS(failure))}
	}
	return &StepError{c.network.step, fmt.Errorf("cannot reach the server: %w; check sip.proxy, and that the server is running", err)}
}

func (c *Client) explainTLS(failure *sipua.TLSError) error {
	err := failure.Err
	if wrong, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		if errors.As(wrong, new(x509.HostnameError)) {
			return fmt.Errorf("its certificate %s, or set tls.server_name", https.CertificateFault(wrong))
		}
		return errors.New("its certificate " + https.CertificateFault(wrong))
	}
	switch {
	case errors.As(err, new(tls.RecordHeaderError)):
		return errors.New("it does not speak TLS on that port; check the port in sip.proxy, which is usually 5061")
	case failure.Refused() && c.cfg.TLS.Certificate == "":
		return fmt.Errorf("it refuses us (%w); if it wants a client certificate, set tls.certificate and tls.key", err)
	case failure.Refused():
		return fmt.Errorf("it refuses us (%w); check that tls.certificate is valid, and from an authority that it trusts", err)
	}
	return fmt.Errorf("%w; check that the port in sip.proxy is the server's for TLS", err)
}

func namesIn(certificate *x509.Certificate) string {
	names := append([]string(nil), certificate.DNSNames...)
	for _, ip := range certificate.IPAddresses {
		names = append(names, ip.String())
	}
	return strings.Join(names[:min(len(names), 5)], ", ")
}

// passedTLS waits for the server's first word, because in TLS 1.3 it refuses a
// client's certificate only after the handshake.
func (c *Client) passedTLS() {
	if state := c.registration.secured; state != nil {
		theirs := state.PeerCertificates[0]
		c.passed(StepTLS, "%s; the certificate for %s, from %q, is valid until %s",
			tls.VersionName(state.Version), namesIn(theirs), theirs.Issuer, theirs.NotAfter.Format(time.DateOnly))
	}
}

func listFlows(flows []sipua.Flow) string {
	names := make([]string, len(flows))
	for i, flow := range flows {
		names[i] = flow.String()
	}
	return strings.Join(names, ", or else ")
}
