package mcpttinfo

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/body"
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
	present := children(root)
	for _, e := range append(info.params(), info.extensions()...) {
		if err := e.read(present[strings.ToLower(e.name)]); err != nil {
			return Info{}, fmt.Errorf("mcptt-info: <%s>: %w", e.name, err)
		}
	}
	info.ReleaseReason = ReleaseReason(strings.Replace(string(info.ReleaseReason), "MIKEY-SAKKE", "MIKEY-SAKE", 1))
	return info, nil
}

// children gathers the elements that may hold a value, by their names in lower case.
func children(root *xmldoc.Element) map[string][]*xmldoc.Element {
	found := make(map[string][]*xmldoc.Element)
	for _, parent := range slices.Concat(root.All("mcptt-Params"), root.All("mcptt-Params", "anyExt"), root.All("anyExt")) {
		for _, child := range parent.Children {
			name := strings.ToLower(child.Name)
			if name == "call-forwarding-target-is-functional-alias" { // F.1.3 and the schema differ
				name = strings.TrimPrefix(name, "call-")
			}
			found[name] = append(found[name], child)
		}
	}
	return found
}

func (e element) read(nodes []*xmldoc.Element) error {
	if len(nodes) == 0 {
		return nil
	}
	for _, node := range nodes {
		if strings.EqualFold(node.Attr("type"), "Encrypted") || node.Find("EncryptedData") != nil {
			return ErrEncrypted
		}
	}
	return e.field.read(nodes)
}

// Marshal writes the document in the form of the Release 18 schema.
func (i Info) Marshal() []byte {
	params := xmldoc.New("mcptt-Params", i.write(i.params())...).
		Add(xmldoc.Optional("anyExt", i.write(i.extensions())...))
	return xmldoc.New("mcpttinfo", params).With("xmlns", namespace).Marshal()
}

func (i *Info) write(elements []element) []*xmldoc.Element {
	var nodes []*xmldoc.Element
	for _, e := range elements {
		bare := e.form == plain || e.form == nested || e.form == wrappedBoolean && i.BareBooleans
		for _, node := range e.field.write(e.name) {
			if !bare {
				node = xmldoc.New(e.name, xmldoc.Leaf(string(e.form), node.Text)).With("type", "Normal")
			}
			nodes = append(nodes, node)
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
