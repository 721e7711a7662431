package pidf

import (
	"fmt"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
	"github.com/mcptt/mcptt/internal/wire/xsd"
)

const (
	namespace      = "urn:ietf:params:xml:ns:pidf"
	groupNamespace = "urn:3gpp:ns:mcpttPresInfo:1.0"
	aliasNamespace = "urn:3gpp:ns:mcpttPresInfoFA:1.0"
)

// MaxEntries is the most groups, and the most aliases, that Parse accepts in a tuple.
const MaxEntries = 1000

// Parse reads a document.
func Parse(data []byte) (Presence, error) {
	root, err := xmldoc.Parse(data, "presence")
	if err != nil {
		return Presence{}, fmt.Errorf("PIDF: %w", err)
	}
	p := Presence{
		User:     text.Printable(root.Attr("entity")),
		PID:      text.Printable(root.Value("p-id")),
		AliasPID: text.Printable(root.Value("p-id-fa")),
	}
	for _, tuple := range root.All("tuple") {
		c := Client{ID: text.Printable(tuple.Attr("id"))}
		c.TakeOver, _ = tuple.Bool("status", "take-over")
		if c.Groups, err = readEntries(tuple, "affiliation", "group"); err != nil {
			return Presence{}, err
		}
		if c.Aliases, err = readEntries(tuple, "functionalAlias", "functionalAliasID"); err != nil {
			return Presence{}, err
		}
		p.Clients = append(p.Clients, c)
	}
	return p, nil
}

func readEntries(tuple *xmldoc.Element, name, uriAttr string) ([]Entry, error) {
	elements := tuple.All("status", name)
	if len(elements) > MaxEntries {
		return nil, fmt.Errorf("PIDF: a tuple has more than %d <%s> elements", MaxEntries, name)
	}
	var entries []Entry
	for _, element := range elements {
		e := Entry{URI: text.Printable(element.Attr(uriAttr)), Status: Status(text.Printable(strings.ToLower(element.Attr("status"))))}
		if e.URI == "" {
			return nil, fmt.Errorf("PIDF: <%s> lacks its attribute %s", name, uriAttr)
		}
		// The expiry is only for show, so a bad one does not cost the whole state.
		e.Expires, _ = xsd.ParseTime(element.Attr("expires"))
		entries = append(entries, e)
	}
	return entries, nil
}

// Marshal writes the document.
func (p Presence) Marshal() []byte {
	root, aliases := xmldoc.New("presence"), p.AliasPID != ""
	for _, c := range p.Clients {
		status := xmldoc.New("status")
		addEntries(status, "mcpttPI10:affiliation", "group", c.Groups)
		addEntries(status, "mcpttPIFA10:functionalAlias", "functionalAliasID", c.Aliases)
		if c.TakeOver {
			status.Add(xmldoc.Leaf("mcpttPIFA10:take-over", "true"))
		}
		aliases = aliases || c.TakeOver || len(c.Aliases) > 0
		root.Add(xmldoc.New("tuple", status).With("id", c.ID))
	}
	root.Add(xmldoc.Leaf("mcpttPI10:p-id", p.PID), xmldoc.Leaf("mcpttPIFA10:p-id-fa", p.AliasPID))
	root.With("xmlns", namespace).With("xmlns:mcpttPI10", groupNamespace)
	if aliases {
		root.With("xmlns:mcpttPIFA10", aliasNamespace)
	}
	return root.With("entity", p.User).Marshal()
}

func addEntries(status *xmldoc.Element, name, uriAttr string, entries []Entry) {
	for _, e := range entries {
		status.Add(xmldoc.New(name).With(uriAttr, e.URI).With("status", string(e.Status)).With("expires", xsd.Time(e.Expires)))
	}
}
