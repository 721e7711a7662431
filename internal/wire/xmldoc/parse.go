package xmldoc

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/mcptt/mcptt/internal/wire/text"
)

// Limits on what Parse accepts.
const (
	MaxSize  = 4 << 20 // bytes
	MaxDepth = 64      // nested elements
	// maxNodes counts elements and attributes, each of which takes some 200 bytes
	// however short it is. A GPX track of MaxSize has fewer.
	maxNodes = 400_000
)

// Parse reads a document whose root element has the local name root, or any
// name if root is empty. It refuses a DOCTYPE, and so all custom entities.
func Parse(data []byte, root string) (*Element, error) {
	if len(data) > MaxSize {
		return nil, fmt.Errorf("the XML document is larger than the limit of %d bytes", MaxSize)
	}
	source, err := text.Decode(fromDeclaredEncoding(data))
	if err != nil {
		return nil, fmt.Errorf("bad XML: %w", err)
	}
	doc, err := readTree(source)
	if err != nil {
		// The decoder's errors quote the input.
		return nil, fmt.Errorf("bad XML: %s", text.Printable(err.Error()))
	}
	if root != "" && !doc.Is(root) {
		return nil, fmt.Errorf("the XML document is <%.60s>, but <%s> was expected", text.Printable(doc.Name), root)
	}
	return doc, nil
}

var singleByteDeclaration = text.Pattern(`(?i)^\s*<\?xml[^>]*encoding\s*=\s*["'](iso[-_]?8859-15?|latin-?1|windows-1252|cp1252)["']`)

// fromDeclaredEncoding converts the Western single-byte encodings to UTF-8.
// Valid UTF-8 stays as it is: editors convert files and leave the declaration.
func fromDeclaredEncoding(data []byte) []byte {
	match := singleByteDeclaration().FindSubmatch(data)
	if match == nil || utf8.Valid(data) {
		return data
	}
	table := charmap.Windows1252 // has all printable characters of ISO 8859-1
	if strings.HasSuffix(string(match[1]), "-15") {
		table = charmap.ISO8859_15
	}
	out := make([]byte, 0, len(data))
	for _, b := range data {
		out = utf8.AppendRune(out, table.DecodeByte(b))
	}
	return out
}

func readTree(source string) (*Element, error) {
	decoder := xml.NewDecoder(strings.NewReader(source))
	// Whatever the declaration says, the source is UTF-8 by now.
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	var root *Element
	room := maxNodes
	for {
		token, err := decoder.Token()
		switch {
		case errors.Is(err, io.EOF) && root != nil:
			return root, nil
		case errors.Is(err, io.EOF):
			return nil, errors.New("there is no element in it")
		case err != nil:
			return nil, err
		}
		switch token := token.(type) {
		case xml.Directive:
			return nil, errors.New("a DOCTYPE is not allowed; remove it")
		case xml.StartElement:
			if root != nil {
				return nil, errors.New("there is more than one root element")
			}
			if root, err = readElement(decoder, token, 1, &room); err != nil {
				return nil, err
			}
		}
	}
}

func readElement(decoder *xml.Decoder, start xml.StartElement, depth int, room *int) (*Element, error) {
	if depth > MaxDepth {
		return nil, fmt.Errorf("elements are nested more than %d deep", MaxDepth)
	}
	if *room -= 1 + len(start.Attr); *room < 0 {
		return nil, fmt.Errorf("there are more than %d elements and attributes", maxNodes)
	}
	e := &Element{Name: start.Name.Local, Space: start.Name.Space}
	for _, attr := range start.Attr {
		if attr.Name.Space != "xmlns" && attr.Name.Local != "xmlns" {
			e.Attrs = append(e.Attrs, Attr{attr.Name.Local, strings.TrimSpace(attr.Value)})
		}
	}
	var content []byte
	for {
		token, err := decoder.Token()
		if err != nil {
			return nil, err
		}
		switch token := token.(type) {
		case xml.CharData:
			content = append(content, token...)
		case xml.StartElement:
			child, err := readElement(decoder, token, depth+1, room)
			if err != nil {
				return nil, err
			}
			e.Children = append(e.Children, child)
		case xml.EndElement:
			e.Text = strings.TrimSpace(string(content))
			return e, nil
		}
	}
}
