package script

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/text"

	"github.com/mcptt/mcptt/internal/wire/body"
	sipfield "github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/internal/wire/reslist"
	"github.com/mcptt/mcptt/internal/wire/siptext"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

// messageField checks the name of a field of a message.
func messageField(word string) (string, error) {
	kind, name, dotted := strings.Cut(word, ".")
	kind, err := choose("field of a message", kind, []string{"method", "uri", "reason", "type", "body", "header", "xml", "sdp"})
	if err != nil {
		return "", fmt.Errorf("%w (a header is written header.NAME)", err)
	}
	var form *regexp.Regexp
	var example string
	switch kind {
	case "header":
		form, example = headerName(), "header.Answer-Mode"
	case "xml":
		form, example = xmlPath(), "xml.session-type, xml.anyExt/request-type or xml.entry@uri"
	case "sdp":
		form, example = sdpName(), "sdp.m for a line, or sdp.rtpmap for an attribute"
	default:
		if !dotted {
			return kind, nil
		}
		return "", fmt.Errorf("%s has no parts; remove %q", kind, "."+name)
	}
	if !form.MatchString(name) {
		return "", fmt.Errorf("%q is not a field; write it like %s", word, example)
	}
	return kind + "." + name, nil
}

var (
	headerName = text.Pattern(`^[\w.+-]+$`)
	xmlPath    = text.Pattern(`^[\w.-]+(/[\w.-]+)*(@[\w.-]+)?$`)
	sdpName    = text.Pattern(`^[\w-]+$`)
)

// bodies is a message's content, with that of the INVITEs that a REFER asks for.
type bodies struct {
	parts     body.Parts
	headers   []reslist.Header
	documents *xmldoc.Element // their roots are its children
}

// bodiesOf leaves out what cannot be read; the field "body" still holds it.
func bodiesOf(sip *siptext.Message) bodies {
	b := bodies{documents: &xmldoc.Element{}}
	b.parts, _ = sip.Bodies()
	entries, _, _ := reslist.From(b.parts)
	for _, entry := range entries {
		b.parts, b.headers = append(b.parts, entry.Body...), append(b.headers, entry.Headers...)
	}
	for _, part := range b.parts {
		if root, err := xmldoc.Parse(part.Data, ""); err == nil {
			b.documents.Add(root)
		}
	}
	return b
}

// values returns each occurrence of a field.
func (m *message) values(field string) (values []string) {
	switch kind, name, _ := strings.Cut(field, "."); kind {
	case "method":
		return []string{m.sip.CSeqMethod()}
	case "uri":
		return []string{m.sip.URI}
	case "reason":
		return []string{m.sip.Reason}
	case "body":
		return []string{string(m.sip.Content)}
	case "header":
		return m.header(sipfield.LongName(name))
	case "xml":
		return m.bodies().xml(name)
	case "sdp":
		return m.bodies().sdp(name)
	}
	for _, part := range m.bodies().parts {
		values = append(values, part.Type)
	}
	return values
}

// header returns a header's lines, and then the elements of those that are lists.
func (m *message) header(name string) []string {
	values := m.sip.Lines(name)
	for _, nested := range m.bodies().headers {
		if strings.EqualFold(nested.Name, name) {
			values = append(values, nested.Value)
		}
	}
	for _, line := range slices.Clone(values) {
		if elements := sipfield.List(line); len(elements) > 1 {
			values = append(values, elements...)
		}
	}
	return values
}

func (b bodies) xml(path string) (values []string) {
	path, attribute, _ := strings.Cut(path, "@")
	names := strings.Split(path, "/")
	for _, first := range b.documents.Descendants(names[0]) {
		found := []*xmldoc.Element{first}
		if len(names) > 1 {
			found = first.All(names[1:]...)
		}
		for _, e := range found {
			if attribute == "" {
				values = append(values, innerText(e))
			} else if value := e.Attr(attribute); value != "" {
				values = append(values, value)
			}
		}
	}
	return values
}

// innerText looks through wrappers such as mcpttURI and mcpttBoolean.
func innerText(e *xmldoc.Element) string {
	words := []string{e.Text}
	for _, child := range e.Children {
		words = append(words, innerText(child))
	}
	return strings.TrimSpace(strings.Join(words, " "))
}

// sdp takes a single letter for a type of line, and a longer name for an attribute.
func (b bodies) sdp(name string) (values []string) {
	for _, part := range b.parts {
		if !part.Is(body.SDP) {
			continue
		}
		for line := range strings.Lines(string(part.Data)) {
			key, value, _ := strings.Cut(strings.TrimSpace(line), "=")
			if key == "a" && len(name) > 1 {
				key, value, _ = strings.Cut(value, ":")
			}
			if strings.EqualFold(key, name) {
				values = append(values, value)
			}
		}
	}
	return values
}
