package gktp

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/xcap"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
	"github.com/mcptt/mcptt/internal/wire/xsd"
)

// Diff is a notification. Groups that it does not mention keep their keys.
type Diff struct {
	Root   string // the XCAP root URI
	Groups []Group
}

// Group holds all the keys that a group has now, which may be none.
type Group struct {
	ID       string
	Payloads []Payload
}

// Payload carries one group master key.
type Payload struct {
	ID string // unique in the group; Marshal numbers those that have none
	// Activation is not signed, so trust the one inside Message instead.
	Activation time.Time
	Message    []byte // the I_MESSAGE
}

// Parse reads a notification. It passes over other documents' changes, and over
// keys for multicast floor control and for temporary groups.
func Parse(data []byte) (Diff, error) {
	d, err := parse(data)
	if err != nil {
		return Diff{}, fmt.Errorf("xcap-diff: %w", err)
	}
	return d, nil
}

func parse(data []byte) (Diff, error) {
	root, err := xmldoc.Parse(data, "xcap-diff")
	if err != nil {
		return Diff{}, err
	}
	d := Diff{Root: text.Printable(root.Attr("xcap-root"))}
	for _, element := range root.All("element") {
		id, err := groupOf(element.Attr("sel"))
		exists, stated := xmldoc.ParseBool(element.Attr("exists"))
		switch {
		case err != nil:
			return d, err
		case id == "":
			continue
		case len(d.Groups) == MaxGroups:
			return d, fmt.Errorf("it has more than %d groups", MaxGroups)
		case stated && !exists:
			element = nil
		case element.Find("GKTPs") == nil: // RFC 5874 lets the content be left out
			continue
		}
		payloads, err := readPayloads(element.All("GKTPs", "GMK-GKTPs", "GKTP"))
		if err != nil {
			return d, fmt.Errorf("group %.200q: %w", id, err)
		}
		d.Groups = append(d.Groups, Group{id, payloads})
	}
	return d, nil
}

func readPayloads(elements []*xmldoc.Element) ([]Payload, error) {
	if len(elements) > MaxPayloads {
		return nil, fmt.Errorf("it has more than %d keys", MaxPayloads)
	}
	var payloads []Payload
	for _, e := range elements {
		p := Payload{ID: text.Printable(e.Attr("id"))}
		p.Activation, _ = xsd.ParseTime(e.Attr("activationtime"))
		var err error
		if p.Message, err = hex.DecodeString(strings.Join(strings.Fields(e.Text), "")); err != nil || len(p.Message) == 0 {
			return nil, fmt.Errorf("<GKTP> %.40q does not hold an I_MESSAGE in hex", p.ID)
		}
		payloads = append(payloads, p)
	}
	return payloads, nil
}

// Marshal writes the notification.
func (d Diff) Marshal() []byte {
	root := xmldoc.New("xcap-diff").With("xmlns", diffNamespace).With("xcap-root", cmp.Or(d.Root, "/"))
	for _, g := range d.Groups {
		root.Add(xmldoc.New("element", g.element()).With("sel", selector(g.ID)))
	}
	return root.Marshal()
}

func (g Group) element() *xmldoc.Element {
	return xmldoc.New("GKTPs", xmldoc.New("GMK-GKTPs", writePayloads(g.Payloads, "")...)).With("xmlns", namespace)
}

// writePayloads declares the namespace on each element, unless space is empty.
func writePayloads(payloads []Payload, space string) []*xmldoc.Element {
	var elements []*xmldoc.Element
	for i, p := range payloads {
		elements = append(elements, xmldoc.Leaf("GKTP", hex.EncodeToString(p.Message)).With("xmlns", space).
			With("id", cmp.Or(p.ID, strconv.Itoa(i+1))).With("activationtime", xsd.Time(p.Activation)))
	}
	return elements
}

// Part returns the notification as a body.
func (d Diff) Part() body.Part { return body.Part{Type: xcap.ContentType, Data: d.Marshal()} }

// From reads the notification among a message's bodies, if there is one.
func From(parts body.Parts) (d Diff, found bool, err error) {
	return body.Extract(parts, xcap.ContentType, Parse)
}
