package reslist

import (
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// Entry is one target.
type Entry struct {
	URI     string     // without URI headers
	Headers []Header   // the URI headers but for body and Content-Type; names may repeat
	Body    body.Parts // the URI header "body" (RFC 3261 19.1.1)
}

// Header is a URI header, not escaped.
type Header struct{ Name, Value string }

// Header returns the value of the first header of that name in any letter case, or "".
func (e Entry) Header(name string) string {
	for _, h := range e.Headers {
		if strings.EqualFold(h.Name, name) {
			return h.Value
		}
	}
	return ""
}

func (e Entry) fullURI() string {
	var fields []string
	add := func(name, value string) { fields = append(fields, escape(name)+"="+escape(value)) }
	for _, h := range e.Headers {
		add(h.Name, text.Printable(h.Value))
	}
	if contentType, data := body.Marshal(e.Body); contentType != "" {
		add("Content-Type", contentType)
		add("body", string(data))
	}
	// A question mark in the target must not start headers of its own.
	uri := strings.ReplaceAll(text.Printable(e.URI), "?", "%3F")
	if len(fields) == 0 {
		return uri
	}
	return uri + "?" + strings.Join(fields, "&")
}

// escape percent-encodes all but unreserved characters. SIP has no "+" for a space.
func escape(s string) string { return strings.ReplaceAll(url.QueryEscape(s), "+", "%20") }

var (
	// headersStart tells the first header from a question mark in the user part.
	headersStart = text.Pattern(`\?[^?@=]*=`)
	headerName   = text.Pattern("^[-\\w.!%*+`'~]+$")
)

func parseEntry(uri string) (Entry, error) {
	e, fields := Entry{URI: uri}, ""
	if at := headersStart().FindStringIndex(uri); at != nil {
		e.URI, fields = uri[:at[0]], uri[at[0]+1:]
	}
	if e.URI == "" || e.URI != text.Printable(e.URI) {
		return Entry{}, errors.New("its uri is missing or holds control characters")
	}
	var contentType, content string
	for field := range strings.FieldsFuncSeq(fields, func(r rune) bool { return r == '&' }) {
		h, err := parseHeader(field)
		switch {
		case err != nil:
			return Entry{}, err
		case strings.EqualFold(h.Name, "body"):
			content = h.Value
		case strings.EqualFold(h.Name, "Content-Type"):
			contentType = h.Value
		case strings.ContainsAny(h.Value, "\r\n"):
			return Entry{}, fmt.Errorf("URI header %.40s holds a line break", h.Name)
		default:
			e.Headers = append(e.Headers, Header{h.Name, text.Printable(h.Value)})
		}
	}
	if contentType == "" {
		contentType = guessType(content)
	}
	var err error
	e.Body, err = body.Parse(contentType, []byte(content))
	return e, err
}

func parseHeader(field string) (Header, error) {
	name, value, _ := strings.Cut(field, "=")
	name, err := url.PathUnescape(name)
	if err != nil || !headerName().MatchString(name) {
		return Header{}, errors.New("a URI header has a bad name")
	}
	if value, err = url.PathUnescape(value); err != nil {
		return Header{}, fmt.Errorf("URI header %.40s has a bad percent escape", name)
	}
	return Header{name, value}, nil
}

// guessType names a body that came without Content-Type, a header that
// TS 24.379 11.1.1.2.2.1 does not ask for. Alone, it can only be mcptt-info.
func guessType(content string) string {
	firstLine, _, _ := strings.Cut(strings.TrimSpace(content), "\n")
	if boundary, ok := strings.CutPrefix(strings.TrimSpace(firstLine), "--"); ok {
		return body.Multipart + `;boundary="` + boundary + `"`
	}
	return body.MCPTTInfo
}
