package mcpttinfo

import (
	"errors"
	"fmt"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

const namespace = "urn:3gpp:ns:mcpttInfo:1.0"

// ErrEncrypted means that an element is protected as in TS 24.379 6.6.2 and so
// cannot be read. A request with one is refused with warning 140.
var ErrEncrypted = errors.New("the content is encrypted")

// Parse reads a document. It takes elements in any order, inside or outside
// anyExt, with or without their wrappers, and passes over unknown ones.
func Parse(data []byte) (Info, error) {
	root, err := xmldoc.Parse(data, "mcpttinfo")
	if err != nil {
		return Info{}, fmt.Errorf("mcptt-info: %w", err)
	}
	var info Info
	params := root.Find("mcptt-Params")
	for _, e := range append(info.params(), info.extensions()...) {
		node := params.Find(e.name)
		if node == nil {
			node = params.Find("anyExt", e.name)
		}
		if err := e.read(node); err != nil {
			return Info{}, fmt.Errorf("mcptt-info: <%s>: %w", e.name, err)
		}
	}
	info.SessionType = SessionType(strings.ToLower(string(info.SessionType)))
	info.ReleaseReason = ReleaseReason(strings.Replace(string(info.ReleaseReason), "MIKEY-SAKKE", "MIKEY-SAKE", 1))
	return info, nil
}

func (e element) read(node *xmldoc.Element) error {
	if node == nil {
		return nil
	}
	if strings.EqualFold(node.Attr("type"), "Encrypted") || node.Find("EncryptedData") != nil {
		return ErrEncrypted
	}
	value := node.Text
	if len(node.Children) > 0 {
		value = node.Children[0].Text
	}
	if e.form.boolean && value != "" {
		truth, ok := xmldoc.ParseBool(value)
		if !ok {
			return fmt.Errorf("%.20q is neither true nor false", value)
		}
		value = string(FlagOf(truth))
	}
	*e.field = text.Printable(value)
	return nil
}

// Marshal writes the document in the form of the Release 18 schema.
func (i Info) Marshal() []byte {
	params := xmldoc.New("mcptt-Params", write(i.params())...).
		Add(xmldoc.Optional("anyExt", write(i.extensions())...))
	return xmldoc.New("mcpttinfo", params).With("xmlns", namespace).Marshal()
}

func write(elements []element) []*xmldoc.Element {
	nodes := make([]*xmldoc.Element, len(elements))
	for n, e := range elements {
		if e.form.wrapper == "" {
			nodes[n] = xmldoc.Leaf(e.name, *e.field)
		} else {
			nodes[n] = xmldoc.Optional(e.name, xmldoc.Leaf(e.form.wrapper, *e.field)).With("type", "Normal")
		}
	}
	return nodes
}

// Part returns the document as a body.
func (i Info) Part() body.Part { return body.Part{Type: body.MCPTTInfo, Data: i.Marshal()} }

// From reads the document among a message's bodies, if there is one.
func From(parts body.Parts) (info Info, found bool, err error) {
	return body.Extract(parts, body.MCPTTInfo, Parse)
}
