package siptext

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// Limits on what is read, in bytes.
const (
	MaxSize      = 1 << 20
	maxStartLine = 8 << 10
	maxHead      = 64 << 10 // in a stream
)

var (
	requestLine = text.Pattern(`^([A-Za-z]+) +([A-Za-z]+:\S+) +(?i:SIP)/2\.0\s*$`)
	statusLine  = text.Pattern(`^(?i:SIP)/2\.0 +([1-9]\d\d)(?: +(.*?))?\s*$`)
	headerName  = text.Pattern("^[-\\w.!%*+`'~]+$")
)

// Starts reports whether data begins with a whole request line or status line.
func Starts(data []byte) bool {
	line, _, whole := bytes.Cut(data[:min(len(data), maxStartLine)], []byte("\n"))
	return whole && (requestLine().Match(line) || statusLine().Match(line))
}

// Parse reads a message. Only its first line must be right. Content refers to data.
func Parse(data []byte) (*Message, error) {
	if len(data) > MaxSize {
		return nil, fmt.Errorf("the SIP message is larger than the limit of %d bytes", MaxSize)
	}
	head, content, _ := cutHead(bytes.TrimLeft(data, "\r\n"))
	first, rest, _ := strings.Cut(string(head), "\n")
	m := &Message{Content: content}
	if match := requestLine().FindStringSubmatch(first); match != nil {
		m.Method, m.URI = match[1], text.Printable(match[2])
	} else if match := statusLine().FindStringSubmatch(first); match != nil {
		m.Status, _ = strconv.Atoi(match[1]) // three digits
		m.Reason = text.Printable(match[2])
	} else {
		return nil, errors.New("the first line is neither a SIP request line nor a status line")
	}
	for _, line := range unfold(rest) {
		name, value, found := strings.Cut(text.Printable(line), ":")
		if name = strings.TrimSpace(name); found && headerName().MatchString(name) {
			m.Headers = append(m.Headers, Header{field.LongName(name), strings.TrimSpace(value)})
		} else {
			m.BadLines = append(m.BadLines, text.Printable(line))
		}
	}
	return m, nil
}

var fold = text.Pattern(`[ \t\r]*\n[ \t]+`)

// unfold joins each continuation to its header line (RFC 3261 7.3.1).
func unfold(headers string) []string {
	if strings.Contains(headers, "\n ") || strings.Contains(headers, "\n\t") { // rare, and the pattern is slow
		headers = fold().ReplaceAllString(headers, " ")
	}
	var lines []string
	for line := range strings.Lines(headers) {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

// cutHead splits data at its first empty line.
func cutHead(data []byte) (head, content []byte, found bool) {
	at := 0
	for line := range bytes.Lines(data) {
		if string(line) == "\r\n" || string(line) == "\n" {
			return data[:at], data[at+len(line):], true
		}
		at += len(line)
	}
	return data, nil, false
}

// Cut takes the first message off a stream, by its Content-Length (RFC 3261
// 18.3). It passes over whatever precedes a start line, such as keep-alives or
// the end of a message whose beginning was missed. If message is nil, rest needs
// more data.
func Cut(stream []byte) (message, rest []byte) {
	for {
		line, after, whole := bytes.Cut(stream, []byte("\n"))
		if !whole {
			return nil, stream[max(0, len(stream)-maxStartLine):]
		}
		if start := startIn(line); start >= 0 {
			stream = stream[start:]
			size, complete := sizeOf(stream)
			switch {
			case size > MaxSize: // no message is so large: look for the next
			case complete:
				return stream[:size], stream[size:]
			default:
				return nil, stream
			}
		}
		stream = after
	}
}

// lateStart finds a start line behind the end of a body that had no line end.
var lateStart = text.Pattern(`(?:[A-Z]{3,} [a-z]+:\S+ SIP/2\.0\r?$|SIP/2\.0 [1-6]\d\d )`)

func startIn(line []byte) int {
	if !bytes.Contains(line, []byte("/2.0")) {
		return -1
	}
	if requestLine().Match(line) || statusLine().Match(line) {
		return 0
	}
	// Only XML ends so. After anything else, the words are part of a header or a text.
	if at := lateStart().FindIndex(line); at != nil && at[0] > 0 && line[at[0]-1] == '>' {
		return at[0]
	}
	return -1
}

// sizeOf returns the size of the message that begins the stream, as far as it is known.
func sizeOf(stream []byte) (size int, complete bool) {
	head, _, found := cutHead(stream[:min(len(stream), maxHead+1)])
	if len(head) > maxHead {
		return MaxSize + 1, false
	}
	if !found {
		return len(stream), false
	}
	size = len(head) + bytes.IndexByte(stream[len(head):], '\n') + 1
	if m, err := Parse(head); err == nil {
		length, _ := m.ContentLength()
		size += length
	}
	return size, size <= len(stream)
}
