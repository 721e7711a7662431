package sipua

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"time"
)

const (
	dialTimeout    = 2 * time.Second  // for a request, which may yet go by UDP
	connectTimeout = 20 * time.Second // for Connect, and for a TLS handshake
	silentTimeout  = 40 * time.Second // for the first word on a connection that a peer opened
	writeTimeout   = 5 * time.Second
	streamQueue    = 4096 // messages that may wait for a slow connection
)

// errNoConnection marks a TCP connection that never came about.
var errNoConnection = errors.New("cannot connect")

// stream is a TCP or TLS connection. Its own goroutine dials and writes, so
// that a slow peer never holds up the loop.
type stream struct {
	flow  Flow
	life  context.Context
	end   context.CancelFunc
	wake  chan struct{}
	ready chan struct{} // closed once state or err is set
	state *tls.ConnectionState
	err   error
	queue [][]byte // under the transport's mutex

	accepted net.Conn // nil if we dialled
}

func (t *transport) accept(listener *net.TCPListener) {
	for {
		conn, err := listener.AcceptTCP()
		if err != nil {
			select {
			case <-t.closing.Done():
				return
			case <-time.After(100 * time.Millisecond): // out of descriptors, most likely
				continue
			}
		}
		flow := Flow{TCP: true, TLS: listener == t.secure, Remote: addrPortOf(conn.RemoteAddr())}
		t.mu.Lock()
		if t.accepted.take(flow.Remote.Addr(), 1) && conn.SetReadDeadline(time.Now().Add(silentTimeout)) == nil {
			t.openStream(flow, conn, 0)
		} else {
			conn.Close()
		}
		t.mu.Unlock()
	}
}

func (t *transport) sendOnStream(flow Flow, data []byte, dial bool) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	s := t.streams[flow]
	if t.closing.Err() != nil || s == nil && !dial {
		return net.ErrClosed
	}
	if s == nil {
		s = t.openStream(flow, nil, dialTimeout)
	}
	if len(s.queue) == streamQueue {
		return errors.New("the peer does not read its TCP connection")
	}
	s.queue = append(s.queue, data)
	select {
	case s.wake <- struct{}{}:
	default:
	}
	return nil
}

func (t *transport) connect(flow Flow, done func(*tls.ConnectionState, error)) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.closing.Err() != nil {
		done(nil, net.ErrClosed)
		return
	}
	s := t.streams[flow]
	if s == nil {
		s = t.openStream(flow, nil, connectTimeout)
	}
	t.running.Go(func() {
		<-s.ready
		done(s.state, s.err)
	})
}

// drop closes a connection without reporting its loss.
func (t *transport) drop(flow Flow) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if s := t.streams[flow]; s != nil {
		s.queue = nil
		s.end()
		delete(t.streams, flow)
	}
}

// openStream serves an accepted connection, or dials one. The caller holds t.mu.
func (t *transport) openStream(flow Flow, accepted net.Conn, patience time.Duration) *stream {
	s := &stream{flow: flow, accepted: accepted, wake: make(chan struct{}, 1), ready: make(chan struct{})}
	s.life, s.end = context.WithCancel(t.closing)
	t.streams[flow] = s
	t.running.Go(func() {
		defer s.end()
		conn, err := t.establish(s, accepted, patience)
		if s.err = err; err == nil {
			close(s.ready)
			err = t.serve(s, conn)
		} else {
			defer close(s.ready)
		}
		t.mu.Lock()
		defer t.mu.Unlock()
		if accepted != nil {
			t.accepted.give(flow.Remote.Addr(), 1)
		}
		if t.streams[flow] == s {
			delete(t.streams, flow)
		}
		if s.life.Err() == nil {
			t.lost(flow, err)
		}
	})
	return s
}

func (t *transport) establish(s *stream, accepted net.Conn, patience time.Duration) (conn net.Conn, err error) {
	if conn = accepted; conn == nil {
		local := *t.tcp.Addr().(*net.TCPAddr)
		local.Port = 0
		dialer := net.Dialer{Timeout: patience, LocalAddr: &local}
		if conn, err = dialer.DialContext(s.life, "tcp", s.flow.Remote.String()); err != nil {
			return nil, fmt.Errorf("%w to %s: %w", errNoConnection, s.flow, rootCause(err))
		}
	}
	if s.flow.TLS {
		return t.handshake(s, conn, accepted != nil)
	}
	return conn, nil
}

func (t *transport) serve(s *stream, conn net.Conn) (err error) {
	defer conn.Close()
	readErr := make(chan error, 1)
	t.running.Go(func() { readErr <- t.readStream(conn, s.flow) })
	for err == nil {
		select {
		case <-s.wake:
			if err = t.flush(s, conn); err != nil && s.flow.TLS {
				err = preferAlert(err, readErr)
			}
		case err = <-readErr:
			if _, is := errors.AsType[*tooLargeError](err); is {
				_ = t.flush(s, conn) // the 513; the connection ends either way
			}
		case <-s.life.Done():
			return t.flush(s, conn)
		}
	}
	if isAlert(err) { // TLS 1.3 refuses a client's certificate only after the handshake
		return &TLSError{s.flow, err}
	}
	return fmt.Errorf("the connection to %s was lost: %w", s.flow, rootCause(err))
}

func (t *transport) flush(s *stream, conn net.Conn) error {
	t.mu.Lock()
	queue := s.queue
	s.queue = nil
	t.mu.Unlock()
	for _, data := range queue {
		t.observe(s.flow, addrPortOf(conn.LocalAddr()), true, data)
		if link := t.link(s.flow, true); link != nil {
			link.CarryInOrder(data, func(data []byte) {
				if writeInTime(conn, data) != nil {
					conn.Close() // which its reader reports
				}
			})
		} else if err := writeInTime(conn, data); err != nil {
			return err
		}
	}
	return nil
}

func writeInTime(conn net.Conn, data []byte) error {
	err := conn.SetWriteDeadline(time.Now().Add(writeTimeout))
	if err == nil {
		_, err = conn.Write(data)
	}
	return err
}
