package gktp

import (
	"fmt"

	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

const (
	regrouped   = "on-network-regrouped-GKTPs"
	temporaryID = "temporary-MCPTT-group-ID"
)

// Keys is the singleTypeGKTPsType of TS 24.481, as other documents embed it: a
// group's keys of one purpose, and those of the temporary groups that it is in.
type Keys struct {
	Payloads  []Payload
	Regrouped []Group
}

// ReadKeys reads the children of an element of that type.
func ReadKeys(parent *xmldoc.Element) (Keys, error) {
	payloads, err := readPayloads(parent.All("GKTP"))
	if err != nil {
		return Keys{}, err
	}
	keys := Keys{Payloads: payloads}
	for _, e := range parent.All(regrouped) {
		group := Group{ID: text.Printable(e.Attr(temporaryID))}
		if len(keys.Regrouped) == MaxGroups {
			return Keys{}, fmt.Errorf("it has more than %d groups", MaxGroups)
		}
		if group.Payloads, err = readPayloads(e.All("GKTP")); err != nil {
			return Keys{}, err
		}
		keys.Regrouped = append(keys.Regrouped, group)
	}
	return keys, nil
}

// Elements returns the children that [ReadKeys] reads, for a parent in any namespace.
func (k Keys) Elements() []*xmldoc.Element {
	elements := writePayloads(k.Payloads, namespace)
	for _, g := range k.Regrouped {
		elements = append(elements, xmldoc.New(regrouped, writePayloads(g.Payloads, "")...).
			With("xmlns", namespace).With(temporaryID, g.ID))
	}
	return elements
}
