package sipua

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"time"
)

// TLSError says that a connection was made, but TLS on it failed. Err is from
// crypto/tls.
type TLSError struct {
	Flow Flow
	Err  error
}

func (e *TLSError) Error() string { return fmt.Sprintf("TLS with %s failed: %v", e.Flow.Remote, e.Err) }
func (e *TLSError) Unwrap() error { return e.Err }

// Refused reports whether it was the peer that gave up, with an alert.
func (e *TLSError) Refused() bool { return isAlert(e.Err) }

func (t *transport) handshake(s *stream, conn net.Conn, accepted bool) (net.Conn, error) {
	var secure *tls.Conn
	switch {
	case accepted:
		secure = tls.Server(conn, t.opts.ServeTLS)
	case t.opts.DialTLS != nil:
		secure = tls.Client(conn, t.opts.DialTLS)
	default:
		conn.Close()
		return nil, &TLSError{s.flow, errors.New("the peer's connection has closed, and we open none")}
	}
	ctx, cancel := context.WithTimeout(s.life, connectTimeout)
	defer cancel()
	if err := secure.HandshakeContext(ctx); err != nil {
		conn.Close()
		return nil, &TLSError{s.flow, err}
	}
	s.state = new(secure.ConnectionState())
	return secure, nil
}

// isAlert recognises an alert from the peer, for which crypto/tls has no type.
func isAlert(err error) bool {
	op, ok := errors.AsType[*net.OpError](err)
	return ok && op.Op == "remote error"
}

// preferAlert follows a failed write: the peer may have said why it left.
func preferAlert(writeErr error, readErr <-chan error) error {
	select {
	case err := <-readErr:
		if isAlert(err) {
			return err
		}
	case <-time.After(time.Second):
	}
	return writeErr
}
