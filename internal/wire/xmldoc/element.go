// Package xmldoc is the XML reader and writer that all XML formats share.
//
// [Parse] reads a document into a tree of [Element]. Real peers reorder
// elements and get namespaces wrong, so look-ups go by local name alone, in any
// letter case. They all work on a nil Element, so a chain needs no checks:
//
//	root.Find("on-network", "Timers").Value("T100")
//
// To write, nest [New] and [Leaf], then call [Element.Marshal].
package xmldoc

import "strings"

// Element is an XML element. Once parsed, names have no prefix and text is
// trimmed. For writing, a name may carry a prefix.
type Element struct {
	Name     string
	Space    string // the namespace, once parsed; for writing, see With
	Attrs    []Attr
	Text     string
	Children []*Element
}

// Attr is an attribute. Parse leaves namespace declarations out.
type Attr struct{ Name, Value string }

// Is reports whether the element has the given local name.
func (e *Element) Is(name string) bool {
	return e != nil && strings.EqualFold(e.Name, name)
}

// All returns every element that the path of child names leads to.
func (e *Element) All(path ...string) []*Element {
	if e == nil {
		return nil
	}
	if len(path) == 0 {
		return []*Element{e}
	}
	var found []*Element
	for _, child := range e.Children {
		if child.Is(path[0]) {
			found = append(found, child.All(path[1:]...)...)
		}
	}
	return found
}

// Find returns the first element that the path leads to, or nil.
func (e *Element) Find(path ...string) *Element {
	if found := e.All(path...); len(found) > 0 {
		return found[0]
	}
	return nil
}

// Descendants returns the elements of that name at any depth, in document order.
func (e *Element) Descendants(name string) []*Element {
	if e == nil {
		return nil
	}
	var found []*Element
	for _, child := range e.Children {
		if child.Is(name) {
			found = append(found, child)
		}
		found = append(found, child.Descendants(name)...)
	}
	return found
}

// Value returns the text of the first element that the path leads to, or "".
// With no path it is the element's own text.
func (e *Element) Value(path ...string) string {
	if found := e.Find(path...); found != nil {
		return found.Text
	}
	return ""
}

// Bool reads Value as an xs:boolean; ok is false if it is absent or no boolean.
func (e *Element) Bool(path ...string) (value, ok bool) {
	return ParseBool(e.Value(path...))
}

// ParseBool reads an xs:boolean in any letter case.
func ParseBool(s string) (value, ok bool) {
	switch strings.ToLower(s) {
	case "true", "1":
		return true, true
	case "false", "0":
		return false, true
	}
	return false, false
}

// Attr returns the value of the attribute with that local name, or "".
func (e *Element) Attr(name string) string {
	if e == nil {
		return ""
	}
	for _, attr := range e.Attrs {
		if strings.EqualFold(attr.Name, name) {
			return attr.Value
		}
	}
	return ""
}
