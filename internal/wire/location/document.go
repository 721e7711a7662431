// Package location reads and writes application/vnd.3gpp.mcptt-location-info+xml
// (TS 24.379 annex F.3), and decides when a client reports its position (13.3).
//
// A server sends the Part of a [Configuration] or a [Request], and a client that
// of a [Report]; [DocumentFrom] reads any of them. A [Reporter] turns the first
// two into the third. [Point.Distance] and [Area.Contains] do the geometry.
package location

import (
	"errors"
	"fmt"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

const namespace = "urn:3gpp:ns:mcpttLocationInfo:1.0"

// Document is a body of any kind. Exactly one field is not nil.
type Document struct {
	Configuration *Configuration
	Request       *Request
	Report        *Report
}

// ParseDocument reads a body of any kind.
func ParseDocument(data []byte) (Document, error) {
	var d Document
	root, err := xmldoc.Parse(data, "location-info")
	switch {
	case err != nil:
	case root.Find("Report") != nil:
		d.Report, err = readReport(root.Find("Report"))
	case root.Find("Configuration") != nil:
		d.Configuration, err = readConfiguration(root.Find("Configuration"))
	case root.Find("Request") != nil:
		d.Request = &Request{text.Printable(root.Find("Request").Attr("RequestId"))}
	default:
		err = errors.New("there is no <Report>, <Configuration> or <Request>")
	}
	if err != nil {
		return Document{}, fmt.Errorf("location: %w", err)
	}
	return d, nil
}

// DocumentFrom reads the document among a message's bodies, if there is one.
func DocumentFrom(parts body.Parts) (d Document, found bool, err error) {
	return body.Extract(parts, body.LocationInfo, ParseDocument)
}

func marshal(content *xmldoc.Element) []byte {
	return xmldoc.New("location-info", content).With("xmlns", namespace).Marshal()
}

// required adds an attribute that the schema wants even if it is empty.
func required(e *xmldoc.Element, name, value string) *xmldoc.Element {
	e.Attrs = append(e.Attrs, xmldoc.Attr{Name: name, Value: value})
	return e
}

// Request asks a client for a report at once.
type Request struct{ ID string }

// Marshal writes the document.
func (r Request) Marshal() []byte { return marshal(required(xmldoc.New("Request"), "RequestId", r.ID)) }

// Part returns the document as a body.
func (r Request) Part() body.Part { return body.Part{Type: body.LocationInfo, Data: r.Marshal()} }
