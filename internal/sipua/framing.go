package sipua

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"github.com/emiago/sipgo/sip"
)

// tooLargeError ends a connection whose next message is beyond maxMessage.
type tooLargeError struct {
	head sip.Message // without its body
	size int
}

func (*tooLargeError) Error() string {
	return fmt.Sprintf("the peer sent a message of more than %d bytes", maxMessage)
}

func (t *transport) readStream(conn net.Conn, flow Flow) error {
	local := addrPortOf(conn.LocalAddr())
	messages := bufio.NewScanner(conn)
	messages.Buffer(nil, maxMessage)
	messages.Split(t.splitStream)
	for first := true; messages.Scan(); first = false {
		if first {
			_ = conn.SetReadDeadline(time.Time{}) // a closed connection fails the next read
		}
		t.link(flow, false).CarryInOrder(messages.Bytes(), func(data []byte) { t.deliver(flow, local, data) })
	}
	err := messages.Err()
	if errors.Is(err, bufio.ErrTooLong) { // the headers alone
		return &tooLargeError{}
	}
	if large, is := errors.AsType[*tooLargeError](err); is {
		if req, is := large.head.(*sip.Request); is {
			t.receive(req, flow, large.size) // to be refused
		}
	}
	return cmp.Or(err, io.EOF)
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
		if size > maxMessage {
			return 0, nil, &tooLargeError{msg, size}
		}
	}
	if size > len(data) {
		return 0, nil, nil
	}
	return size, data[:size], nil
}
