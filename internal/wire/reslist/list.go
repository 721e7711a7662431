// Package reslist reads and writes application/resource-lists+xml (RFC 4826,
// RFC 5366), the body that names whom to call.
//
// [Of] makes the plain list of an INVITE, and [From] reads a received one. In
// a REFER, each [Entry] also carries the headers and bodies of the INVITE that
// the server is to send (TS 24.379 11.1.1.2.2.1).
package reslist

import (
	"fmt"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

const namespace = "urn:ietf:params:xml:ns:resource-lists"

// MaxEntries is the longest list that Parse accepts.
const MaxEntries = 1000

// List holds the entries of a document, in order.
type List []Entry

// Of returns a list of plain entries.
func Of(uris ...string) List {
	list := make(List, len(uris))
	for i, uri := range uris {
		list[i].URI = uri
	}
	return list
}

// URIs returns the URI of each entry.
func (l List) URIs() []string {
	uris := make([]string, len(l))
	for i, entry := range l {
		uris[i] = entry.URI
	}
	return uris
}

// Parse reads a document. Several lists and nested ones are flattened.
func Parse(data []byte) (List, error) {
	root, err := xmldoc.Parse(data, "resource-lists")
	if err != nil {
		return nil, fmt.Errorf("resource list: %w", err)
	}
	nodes := root.Descendants("entry")
	if len(nodes) > MaxEntries {
		return nil, fmt.Errorf("resource list: it has more than %d entries", MaxEntries)
	}
	list := make(List, len(nodes))
	for i, node := range nodes {
		if list[i], err = parseEntry(node.Attr("uri")); err != nil {
			return nil, fmt.Errorf("resource list: entry %d: %w", i+1, err)
		}
	}
	return list, nil
}

// Marshal writes the document.
func (l List) Marshal() []byte {
	list := xmldoc.New("list")
	for _, entry := range l {
		list.Add(xmldoc.New("entry").With("uri", entry.fullURI()))
	}
	return xmldoc.New("resource-lists", list).With("xmlns", namespace).Marshal()
}

// Part returns the document as a body with the disposition recipient-list.
func (l List) Part() body.Part {
	return body.Part{Type: body.ResourceLists, Disposition: "recipient-list", Data: l.Marshal()}
}

// From reads the document among a message's bodies, if there is one.
func From(parts body.Parts) (list List, found bool, err error) {
	return body.Extract(parts, body.ResourceLists, Parse)
}
