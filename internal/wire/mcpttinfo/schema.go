package mcpttinfo

import (
	"fmt"
	"slices"

	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

// SchemaFaults says where a document departs from the Release 18 schema
// (TS 24.379 F.1.2) in ways that Parse forgives: its namespace, and the names,
// order and form of the children of mcptt-Params and the form of those of anyExt.
// The words quote the document.
func SchemaFaults(root *xmldoc.Element) []string {
	var faults []string
	if root.Space != namespace {
		faults = append(faults, fmt.Sprintf("the namespace is %q, not %s", root.Space, namespace))
	}
	params := root.Find("mcptt-Params")
	if params == nil {
		return faults
	}
	sequence, last := append(new(Info).params(), element{"anyExt", nested, nil}), -1
	for _, child := range params.Children {
		place := slices.IndexFunc(sequence, func(e element) bool { return e.name == child.Name })
		switch {
		case child.Space != root.Space: // an extension in a namespace of its own
			continue
		case place < 0:
			faults = append(faults, fmt.Sprintf("<%s> is no child of <mcptt-Params>; extensions go in <anyExt>", child.Name))
			continue
		case place == last:
			faults = append(faults, fmt.Sprintf("<%s> is repeated", child.Name))
		case place < last:
			faults = append(faults, fmt.Sprintf("<%s> must come before <%s>", child.Name, sequence[last].name))
		}
		last = max(last, place)
		if fault := sequence[place].formFault(child); fault != "" {
			faults = append(faults, fault)
		}
	}
	for _, e := range new(Info).extensions() {
		for _, child := range params.All("anyExt", e.name) {
			if fault := e.formFault(child); fault != "" && child.Space == root.Space {
				faults = append(faults, fault)
			}
		}
	}
	return faults
}

func (e element) formFault(node *xmldoc.Element) string {
	value := node
	switch {
	case e.form == nested:
		return ""
	case e.form == plain && len(node.Children) > 0:
		return fmt.Sprintf("<%s> must hold its value as plain text", e.name)
	case e.form != plain && node.Text != "":
		return fmt.Sprintf("<%s> must wrap its value in <%s>", e.name, e.form)
	case e.form != plain:
		value = node.Find(string(e.form))
	}
	_, boolean := e.field.(*Flag)
	if boolean && value != nil && !slices.Contains([]string{"true", "false", "1", "0"}, value.Text) {
		return fmt.Sprintf("<%s> must be true or false, not %.20q", e.name, value.Text)
	}
	return ""
}
