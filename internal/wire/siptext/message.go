// Package siptext reads SIP messages as an observer must: it keeps every header
// as written, and takes what a user agent would drop, such as bare LF line ends
// or missing headers, so that those faults can be shown.
//
// [Parse] reads one message, and [Cut] finds the messages in a stream.
package siptext

import (
	"strconv"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/field"
)

// Message is a request or a response. Its strings are safe for a terminal.
type Message struct {
	Method, URI string // of a request
	Status      int    // of a response
	Reason      string
	Headers     []Header
	BadLines    []string // lines among the headers that are no header
	Content     []byte   // all that follows the headers, whatever Content-Length says
}

// Header is one header field, unfolded, with a compact name written out.
type Header struct{ Name, Value string }

// Lines returns the value of each header of that name, in any letter case.
func (m *Message) Lines(name string) []string {
	var values []string
	for _, h := range m.Headers {
		if strings.EqualFold(h.Name, name) {
			values = append(values, h.Value)
		}
	}
	return values
}

// Get returns the value of the first header of that name, or "".
func (m *Message) Get(name string) string {
	if lines := m.Lines(name); len(lines) > 0 {
		return lines[0]
	}
	return ""
}

// List returns the elements of a header that is a comma-separated list.
func (m *Message) List(name string) []string {
	var elements []string
	for _, line := range m.Lines(name) {
		elements = append(elements, field.List(line)...)
	}
	return elements
}

// CSeqMethod returns the method in CSeq: for a response, that of its request.
func (m *Message) CSeqMethod() string {
	_, method, _ := strings.Cut(m.Get("CSeq"), " ")
	return strings.TrimSpace(method)
}

// InDialog reports whether To has a tag.
func (m *Message) InDialog() bool {
	_, tagged := field.Param(m.Get("To"), "tag")
	return tagged
}

// ContentLength returns what Content-Length says, if it holds a length.
func (m *Message) ContentLength() (int, bool) {
	length, err := strconv.ParseUint(m.Get("Content-Length"), 10, 30)
	return int(length), err == nil
}

// Bodies splits the content. A lone body gets its identifier and disposition
// from the message's headers.
func (m *Message) Bodies() (body.Parts, error) {
	parts, err := body.Parse(m.Get("Content-Type"), m.Content)
	if len(parts) == 1 && parts[0].ID == "" && parts[0].Disposition == "" {
		parts[0].ID = strings.Trim(m.Get("Content-ID"), "<>")
		parts[0].Disposition = m.Get("Content-Disposition")
	}
	return parts, err
}
