package explain

import (
	"encoding/hex"
	"errors"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/text"

	"github.com/mcptt/mcptt/internal/trace/check"
	"github.com/mcptt/mcptt/internal/trace/internal/mask"
	"github.com/mcptt/mcptt/internal/wire/confinfo"
	"github.com/mcptt/mcptt/internal/wire/gktp"
	"github.com/mcptt/mcptt/internal/wire/location"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/pidf"
	"github.com/mcptt/mcptt/internal/wire/pocsettings"
	"github.com/mcptt/mcptt/internal/wire/reslist"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
	"github.com/mcptt/mcptt/keys"
)

const (
	hidden     = "secret, not shown"
	maxNesting = 3
)

// wrappers only give a value its type, so the value is shown in their place.
var wrappers = []string{"mcpttURI", "mcpttString", "mcpttBoolean", "threebytes"}

var documentNames = map[string]string{
	"mcpttinfo":                      "MCPTT information",
	"resource-lists":                 "resource list",
	"poc-settings":                   "service settings",
	"location-info":                  "location information",
	"presence":                       "affiliations or functional aliases",
	"conference-info":                "participants of a call",
	"group":                          "group document",
	"mcptt-user-profile":             "user profile",
	"mcptt-UE-initial-configuration": "initial configuration",
	"service-configuration-info":     "service configuration",
	"KmsResponse":                    "response of a key management server",
	"SignedKmsResponse":              "response of a key management server",
	"xcap-diff":                      "changes to documents",
	"schema":                         "XML schema",
}

var elementNotes = map[string]string{
	"mcptt-request-uri":      "whom or what the request is for",
	"mcptt-calling-user-id":  "the user that it comes from",
	"mcptt-called-party-id":  "the user who was called or who answered",
	"mcptt-calling-group-id": "the group that it concerns",
	"originated-by":          "whose alert is meant",
	"alert-ind-rcvd":         "a receipt for the client's own alert, not a new one",
	"PubEncKey":              "SAKKE's Z",
	"PubAuthKey":             "ECCSI's KPAK",
	"UserKeyPeriod":          "seconds",
}

func (w *work) document(data []byte) Node {
	root, err := xmldoc.Parse(data, "")
	if err != nil {
		w.damage("XML 1.0", err)
		return branch("XML", plainText("Content", data))
	}
	tree := w.element(root)
	tree.Note = documentNames[root.Name]
	switch {
	case root.Is("mcpttinfo"):
		w.find(check.All("TS 24.379 F.1.2", mcpttinfo.SchemaFaults(root)...)...)
	case root.Is("resource-lists") && slices.ContainsFunc(root.Descendants("entry"), namesTarget):
		tree.Children = w.entries(data)
	case root.Is("presence"):
		usable(w, "TS 24.379 9.3.1", pidf.Parse, data)
	case root.Is("conference-info"):
		usable(w, "RFC 4575", confinfo.Parse, data)
	case root.Is("xcap-diff"):
		usable(w, "TS 24.481 7.7", gktp.Parse, data)
	case root.Is("poc-settings"):
		usable(w, "RFC 4354", pocsettings.Parse, data)
	case root.Is("location-info") && root.Find("Report") != nil:
		if report, err := location.Parse(data); err != nil {
			w.damage("TS 24.379 F.3", err)
		} else if report.Point != nil {
			tree.add(leaf("Position", report.Point).noted("latitude and longitude in degrees"))
		}
	}
	return Node{Name: "XML", Value: strings.TrimSuffix(root.Name+" · "+tree.Note, " · "), Children: []Node{tree}}
}

// usable makes a finding of whatever the client would refuse a document for.
func usable[T any](w *work, clause string, parse func([]byte) (T, error), data []byte) {
	if _, err := parse(data); err != nil {
		w.find(check.All(clause, err.Error())...)
	}
}

var targetScheme = text.Pattern(`(?i)^(sips?|tel):`)

// namesTarget tells a list of whom to call from a list of XCAP documents.
func namesTarget(entry *xmldoc.Element) bool { return targetScheme().MatchString(entry.Attr("uri")) }

func (w *work) element(e *xmldoc.Element) Node {
	n := leaf(e.Name, e.Text).noted(elementNotes[e.Name])
	switch {
	case mask.IsSecret(e.Name):
		return branch(e.Name).noted(hidden)
	case e.Find("EncryptedData") != nil:
		return branch(e.Name).noted("encrypted")
	case len(e.Children) == 1 && slices.ContainsFunc(wrappers, e.Children[0].Is):
		n.Value = e.Children[0].Text
		return n
	}
	for _, attr := range e.Attrs {
		n.add(leaf("@"+attr.Name, attr.Value))
	}
	if e.Is("GKTP") { // TS 24.481: a group key's I_MESSAGE, in hex
		if message, err := hex.DecodeString(strings.Join(strings.Fields(e.Text), "")); err == nil {
			n.Value = ""
			n.add(w.mikey(message, new(keys.GMK)))
		}
	}
	for _, child := range e.Children {
		n.add(w.element(child))
	}
	return n
}

// entries unpacks the headers and bodies that a REFER carries in each entry's URI.
func (w *work) entries(data []byte) []Node {
	list, err := reslist.Parse(data)
	if w.nesting++; w.nesting > maxNesting {
		list, err = nil, errors.New("resource lists are nested too deep to show")
	}
	defer func() { w.nesting-- }()
	if err != nil {
		w.damage("RFC 4826", err)
	}
	var nodes []Node
	for _, entry := range list {
		n := leaf("entry", entry.URI)
		for _, h := range entry.Headers {
			n.add(header(h.Name, h.Value))
		}
		n.add(w.bodies(entry.Body)...)
		nodes = append(nodes, n)
	}
	return nodes
}
