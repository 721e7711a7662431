package sipua

import (
	"crypto/rand"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/emiago/sipgo/sip"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// Header is one header field line.
type Header struct{ Name, Value string }

// Message is what a user of this package writes into a request or response,
// and reads from one. The package adds Via, From, To, Call-ID, CSeq, Route,
// Content-Type and the headers of digest and session timers itself. Control
// characters in header values are neutralised in both directions.
type Message struct {
	Headers []Header
	Body    body.Parts
}

// With returns a copy of m that has one more header.
func (m Message) With(name, value string) Message {
	m.Headers = append(slices.Clip(m.Headers), Header{name, value})
	return m
}

// WithBody returns a copy of m that has further body parts.
func (m Message) WithBody(parts ...body.Part) Message {
	m.Body = append(slices.Clip(m.Body), parts...)
	return m
}

// Lines returns the value of each header line with the given name.
func (m Message) Lines(name string) []string {
	var values []string
	for _, h := range m.Headers {
		if strings.EqualFold(h.Name, name) {
			values = append(values, h.Value)
		}
	}
	return values
}

// Get returns the value of the first header with the given name, or "".
func (m Message) Get(name string) string {
	if lines := m.Lines(name); len(lines) > 0 {
		return lines[0]
	}
	return ""
}

// List returns the elements of a header that is a comma-separated list.
func (m Message) List(name string) []string {
	return field.List(strings.Join(m.Lines(name), ","))
}

// Has reports whether a list header holds a token, in any letter case.
func (m Message) Has(name, token string) bool {
	return slices.ContainsFunc(m.List(name), func(v string) bool {
		return strings.EqualFold(field.Token(v), token)
	})
}

// Seconds reads a header that counts seconds, such as Expires.
func (m Message) Seconds(name string) (time.Duration, bool) {
	return parseSeconds(field.Token(m.Get(name)))
}

func parseSeconds(s string) (time.Duration, bool) {
	n, err := strconv.ParseUint(s, 10, 32)
	return time.Duration(n) * time.Second, err == nil
}

func formatSeconds(d time.Duration) string {
	return strconv.FormatInt(int64(d/time.Second), 10)
}

// Request is a request outside a dialog. URI is the Request-URI; To defaults to it.
type Request struct {
	Method, URI string
	From, To    string
	Route       []string // header values; by default those of SetRoute
	Message
}

// Response is a response to one of our requests. When none came, Err says why,
// and Status is 408 or 503 as in RFC 3261 8.1.3.1.
type Response struct {
	Status int
	Reason string
	Err    error
	// Auth says why a 401 or 407 was the last word, or that a 403 followed our credentials.
	Auth error
	// Seen is our address as the neighbour saw it, if it says so (RFC 3581).
	Seen netip.AddrPort
	Message
}

// OK reports whether r is a 2xx.
func (r *Response) OK() bool { return r.Status/100 == 2 }

// String gives the status line, or the cause of a local failure.
func (r *Response) String() string {
	if r.Err != nil {
		return r.Err.Error()
	}
	return fmt.Sprintf("%d %s", r.Status, r.Reason)
}

// NewToken returns a random token for tags, branches and identifiers.
func NewToken() string { return strings.ToLower(rand.Text()[:16]) }

// newParser returns a parser that interprets only what transactions need. The
// other headers stay as written, because sipgo's types for them lose parameters.
func newParser() *sip.Parser {
	typed := map[string]sip.HeaderParser{}
	for _, name := range []string{"via", "v", "call-id", "i", "cseq", "content-length", "l"} {
		typed[name] = sip.DefaultHeadersParser()[name]
	}
	return sip.NewParser(sip.WithHeadersParsers(typed))
}

// readMessage converts a parsed message. The headers are usable even if the
// body is not.
func readMessage(headers []sip.Header, data []byte) (Message, error) {
	var m Message
	for _, h := range headers {
		m.Headers = append(m.Headers, Header{field.LongName(h.Name()), text.Printable(h.Value())})
	}
	if len(data) == 0 {
		return m, nil
	}
	parts, err := body.Parse(m.Get("Content-Type"), data)
	if len(parts) == 1 && parts[0].ID == "" && parts[0].Disposition == "" {
		parts[0].ID = strings.Trim(m.Get("Content-ID"), "<>")
		parts[0].Disposition = m.Get("Content-Disposition")
	}
	m.Body = parts
	return m, err
}

// content is a Message whose body has been put into bytes.
type content struct {
	headers []Header
	data    []byte
}

// encode joins the parts. A lone part's identifier and disposition become
// headers of the message, unless m has them already.
func (m Message) encode() content {
	var data []byte
	if len(m.Body) == 1 {
		if id := m.Body[0].ID; id != "" && m.Get("Content-ID") == "" {
			m = m.With("Content-ID", "<"+id+">")
		}
		if d := m.Body[0].Disposition; d != "" && m.Get("Content-Disposition") == "" {
			m = m.With("Content-Disposition", d)
		}
	}
	if len(m.Body) > 0 {
		var contentType string
		contentType, data = body.Marshal(m.Body)
		m = m.With("Content-Type", contentType)
	}
	return content{m.Headers, data}
}

// writeTo appends head, and then the content, to a message.
func (c content) writeTo(out sip.Message, head Message) {
	for _, h := range slices.Concat(head.Headers, c.headers) {
		out.AppendHeader(sip.NewHeader(h.Name, text.Printable(h.Value)))
	}
	out.SetBody(c.data)
}

// reasonPhrases are those of the statuses that we send.
var reasonPhrases = map[int]string{
	100: "Trying", 180: "Ringing", 183: "Session Progress", 200: "OK", 202: "Accepted",
	400: "Bad Request", 401: "Unauthorized", 403: "Forbidden", 404: "Not Found",
	405: "Method Not Allowed", 407: "Proxy Authentication Required", 408: "Request Timeout",
	412: "Conditional Request Failed", 415: "Unsupported Media Type", 420: "Bad Extension",
	422: "Session Interval Too Small", 423: "Interval Too Brief", 469: "Bad Info Package",
	480: "Temporarily Unavailable", 481: "Call/Transaction Does Not Exist", 486: "Busy Here",
	487: "Request Terminated", 488: "Not Acceptable Here", 489: "Bad Event", 491: "Request Pending",
	500: "Server Internal Error", 501: "Not Implemented", 503: "Service Unavailable",
	504: "Server Time-out", 513: "Message Too Large", 603: "Decline",
}

// ReasonPhrase returns the usual words for a status.
func ReasonPhrase(status int) string {
	if phrase, ok := reasonPhrases[status]; ok {
		return phrase
	}
	return "Status " + strconv.Itoa(status)
}
