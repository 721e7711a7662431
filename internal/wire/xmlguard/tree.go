package xmlguard

import (
	"fmt"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

const declaration = `<?xml version="1.0" encoding="UTF-8"?>`

// isXML also goes by the content, because peers leave "+xml" off media types.
func isXML(p body.Part) bool {
	if p.Is(body.SDP) || p.Is(body.MIKEY) {
		return false
	} else if strings.HasSuffix(strings.ToLower(p.Type), "xml") {
		return true
	}
	_, err := xmldoc.Parse(p.Data, "")
	return err == nil
}

// parse keeps the prefixes and the order of text that xmldoc drops, within its limits.
func parse(data []byte) (*etree.Element, error) {
	if _, err := xmldoc.Parse(data, ""); err != nil {
		return nil, err
	}
	source, err := text.Decode(data)
	if err != nil {
		return nil, err
	}
	doc := etree.NewDocument()
	doc.ReadSettings.PreserveDuplicateAttrs = true
	if err := doc.ReadFromString(source); err != nil {
		return nil, fmt.Errorf("bad XML: %s", text.Printable(err.Error()))
	}
	return doc.Root(), nil
}

func serialise(tokens ...etree.Token) string {
	var out strings.Builder
	for _, token := range tokens {
		token.WriteTo(&out, &etree.WriteSettings{CanonicalText: true, CanonicalAttrVal: true})
	}
	return out.String()
}

func isEncryptedData(token etree.Token) bool {
	e, ok := token.(*etree.Element)
	return ok && e.Tag == "EncryptedData"
}

// hasClearContent reports whether e holds text, or an element that is not encrypted.
func hasClearContent(e *etree.Element) bool {
	return slices.ContainsFunc(e.Child, func(token etree.Token) bool {
		switch token := token.(type) {
		case *etree.CharData:
			return strings.TrimSpace(token.Data) != ""
		case *etree.Element:
			return !isEncryptedData(token)
		}
		return false
	})
}
