package siptext

import (
	"bytes"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

const request = `MESSAGE sip:bob@x SIP/2.0
t : <sip:bob@x;tag=no>
Supported: a,
	 b
k:c
not a header
CSeq: 7  MESSAGE
Subject: ` + "\x1b" + `[2J
Content-ID: <1@x>
c: text/plain
l:   2

hi`

func TestParse(t *testing.T) {
	for _, source := range []string{request, "\r\n" + wiretest.CRLF(request)} {
		m, err := Parse([]byte(source))
		wiretest.OK(t, err)
		wiretest.Equal(t, []string{m.Method, m.URI, m.CSeqMethod(), m.Get("subject")}, []string{"MESSAGE", "sip:bob@x", "MESSAGE", "\uFFFD[2J"})
		wiretest.Equal(t, m.List("Supported"), []string{"a", "b", "c"})
		wiretest.Equal(t, m.BadLines, []string{"not a header"})
		if length, ok := m.ContentLength(); !ok || length != 2 || m.InDialog() {
			t.Errorf("length %d, %v; in a dialog: %v", length, ok, m.InDialog())
		}
		parts, err := m.Bodies()
		wiretest.OK(t, err)
		wiretest.Equal(t, parts, body.Parts{{Type: "text/plain", ID: "1@x", Data: []byte("hi")}})
	}
	for source, want := range map[string]Message{
		"SIP/2.0 486 Busy Here\r\n": {Status: 486, Reason: "Busy Here"},
		"SIP/2.0 200":               {Status: 200},
	} {
		got, err := Parse([]byte(source))
		wiretest.OK(t, err)
		wiretest.Equal(t, *got, want)
	}
}

func TestParseRefuses(t *testing.T) {
	for _, source := range []string{"", "GET / HTTP/1.1\r\n\r\n", "SIP/2.0 20 OK\r\n", "Via: SIP/2.0/UDP x\r\n"} {
		_, err := Parse([]byte(source))
		if wiretest.Refused(t, err, "first line"); Starts([]byte(source)) {
			t.Errorf("%q starts a message", source)
		}
	}
	_, err := Parse([]byte(request + strings.Repeat(" ", MaxSize)))
	wiretest.Refused(t, err, "limit")
}

// cutAll feeds a stream to Cut in pieces of a size.
func cutAll(stream string, size int) (messages []string) {
	var buffer, message []byte
	for ; stream != ""; stream = stream[min(size, len(stream)):] {
		buffer = append(buffer, stream[:min(size, len(stream))]...)
		for message, buffer = Cut(buffer); message != nil; message, buffer = Cut(buffer) {
			messages = append(messages, string(message))
		}
	}
	return messages
}

func TestCut(t *testing.T) {
	const (
		notify   = "NOTIFY sip:a@x SIP/2.0\r\nContent-Length: 18\r\n\r\nSIP/2.0 200 OK\r\n\r\n"
		response = "SIP/2.0 100 Trying\r\nVia: SIP/2.0/TCP x\r\n\r\n"
		absurd   = "BYE sip:a@x SIP/2.0\r\nl: 999999999\r\n\r\n"
	)
	stream := "Via: SIP/2.0/TCP x\r\n\r\n</missed>" + notify + "\r\n\r\n" + request + absurd + response + notify[:len(notify)-1]
	for _, size := range []int{1, 7, len(stream)} {
		wiretest.Equal(t, cutAll(stream, size), []string{notify, request, response})
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(request))
	f.Add([]byte("x>SIP/2.0 200 OK\r\nl: 1\r\n\r\nab"))
	f.Fuzz(func(t *testing.T, data []byte) {
		message, rest := Cut(data)
		if !bytes.HasSuffix(data, append(bytes.Clone(message), rest...)) {
			t.Errorf("Cut gave %q and %q", message, rest)
		}
		if m, err := Parse(data); err == nil {
			wiretest.Harmless(t, append(m.BadLines, m.Method, m.URI, m.Reason)...)
			for _, h := range m.Headers {
				wiretest.Harmless(t, h.Name, h.Value)
			}
		}
	})
}
