package sipua

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"time"
)

const (
	dialTimeout  = 2 * time.Second
	writeTimeout = 5 * time.Second
	streamQueue  = 256 // messages that may wait for a slow connection
)

// errNoConnection marks a TCP connection that never came about.
var errNoConnection = errors.New("cannot connect")

// stream is a TCP connection. Its own goroutine dials and writes, so that a
// slow peer never holds up the loop.
type stream struct {
	remote netip.AddrPort
	out    chan []byte
}

func (t *transport) accept() {
	for {
		conn, err := t.tcp.AcceptTCP()
		if err != nil {
			select {
			case <-t.closing.Done():
				return
			case <-time.After(100 * time.Millisecond): // out of descriptors, most likely
				continue
			}
		}
		t.mu.Lock()
		t.openStream(unmap(conn.RemoteAddr().(*net.TCPAddr).AddrPort()), conn)
		t.mu.Unlock()
	}
}

func (t *transport) sendOnStream(remote netip.AddrPort, data []byte, dial bool) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	s := t.streams[remote]
	if t.closing.Err() != nil || s == nil && !dial {
		return net.ErrClosed
	}
	if s == nil {
		s = t.openStream(remote, nil)
	}
	select {
	case s.out <- data:
		return nil
	default:
		return errors.New("the peer does not read its TCP connection")
	}
}

// openStream serves conn, dialling first if it is nil. The caller holds t.mu.
func (t *transport) openStream(remote netip.AddrPort, conn net.Conn) *stream {
	s := &stream{remote: remote, out: make(chan []byte, streamQueue)}
	t.streams[remote] = s
	t.running.Go(func() {
		err := t.serve(s, conn)
		t.mu.Lock()
		if t.streams[remote] == s {
			delete(t.streams, remote)
		}
		t.mu.Unlock()
		if t.closing.Err() == nil {
			t.lost(Flow{TCP: true, Remote: remote}, err)
		}
	})
	return s
}

func (t *transport) serve(s *stream, conn net.Conn) error {
	flow := Flow{TCP: true, Remote: s.remote}
	if conn == nil {
		dialer := net.Dialer{Timeout: dialTimeout, LocalAddr: &net.TCPAddr{IP: t.tcp.Addr().(*net.TCPAddr).IP}}
		var err error
		if conn, err = dialer.DialContext(t.closing, "tcp", s.remote.String()); err != nil {
			return fmt.Errorf("%w to %s: %w", errNoConnection, flow, rootCause(err))
		}
	}
	defer conn.Close()
	local := unmap(conn.LocalAddr().(*net.TCPAddr).AddrPort())
	readErr := make(chan error, 1)
	t.running.Go(func() { readErr <- t.readStream(conn, flow, local) })
	write := func(data []byte) error {
		t.observe(flow, local, true, data)
		if err := conn.SetWriteDeadline(time.Now().Add(writeTimeout)); err != nil {
			return err
		}
		_, err := conn.Write(data)
		return err
	}
	for {
		var err error
		select {
		case data := <-s.out:
			err = write(data)
		case err = <-readErr:
		case <-t.closing.Done():
			for len(s.out) > 0 && err == nil {
				err = write(<-s.out)
			}
			return err
		}
		if err != nil {
			return fmt.Errorf("the connection to %s was lost: %w", flow, rootCause(err))
		}
	}
}

func (t *transport) readStream(conn net.Conn, flow Flow, local netip.AddrPort) error {
	messages := bufio.NewScanner(conn)
	messages.Buffer(nil, maxMessage)
	messages.Split(t.splitStream)
	for messages.Scan() {
		data := messages.Bytes()
		if string(data) == "\r\n\r\n" { // RFC 5626 3.5.1
			if _, err := conn.Write(data[:2]); err != nil {
				return err
			}
			continue
		}
		if string(data) == "\r\n" {
			continue
		}
		t.observe(flow, local, false, data)
		if msg, err := t.parser.ParseSIP(data); err == nil {
			t.receive(msg, flow)
		}
	}
	if err := messages.Err(); err != nil {
		return err
	}
	return io.EOF
}

// splitStream frames messages by their Content-Length (RFC 3261 18.3).
// Keep-alives come out as tokens of their own.
func (t *transport) splitStream(data []byte, _ bool) (int, []byte, error) {
	head := bytes.Index(data, []byte("\r\n\r\n"))
	if head != 0 && bytes.HasPrefix(data, []byte("\r\n")) {
		return 2, data[:2], nil
	}
	if head < 0 {
		return 0, nil, nil
	}
	size := head + 4
	if head > 0 {
		msg, _, err := t.parser.ParseHeaders(data[:size], true)
		if err != nil {
			return 0, nil, errors.New("the peer sent something that is not SIP")
		}
		if length := msg.ContentLength(); length != nil {
			size += int(min(*length, maxMessage))
		}
	}
	if size > maxMessage {
		return 0, nil, fmt.Errorf("the peer sent a message of more than %d bytes", maxMessage)
	}
	if size > len(data) {
		return 0, nil, nil
	}
	return size, data[:size], nil
}

// rootCause strips the operations and addresses that package net wraps around an error.
func rootCause(err error) error {
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return err
}
