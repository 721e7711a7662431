package xmlsig

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/beevik/etree"
)

const (
	inclusive10  = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315"
	inclusive11  = "http://www.w3.org/2006/12/xml-c14n11"
	exclusive10  = "http://www.w3.org/2001/10/xml-exc-c14n#"
	xmlNamespace = "http://www.w3.org/XML/1998/namespace"

	// maxPrefixes bounds the work for each element. Past it the canonical form is
	// wrong, and so a signature is refused.
	maxPrefixes = 64
	// maxGrowth bounds a canonical form, as a multiple of its document's size. The
	// exclusive method repeats a namespace, however long, on each element that uses it.
	maxGrowth = 16
)

// method is a canonicalisation, always without comments. The zero value is
// Canonical XML 1.0. No xml: attribute is inherited from outside the subtree.
type method struct {
	exclusive bool
	kept      []string // the prefixes that the exclusive method treats inclusively
}

func methodOf(e *etree.Element) (method, error) {
	switch name := algorithm(e); strings.TrimRight(strings.TrimSuffix(name, "WithComments"), "#") {
	case inclusive10, inclusive11:
		return method{}, nil
	case strings.TrimSuffix(exclusive10, "#"):
		m := method{exclusive: true}
		if list := e.SelectElement("InclusiveNamespaces"); list != nil {
			m.kept = strings.Fields(list.SelectAttrValue("PrefixList", ""))
			m.kept = m.kept[:min(len(m.kept), maxPrefixes)]
		}
		return m, nil
	default:
		return method{}, fmt.Errorf("its signature uses the unknown transform %.80q", name)
	}
}

// scope maps prefixes to namespaces. The default namespace has the prefix "".
type scope map[string]string

func declared(attr etree.Attr) (prefix string, ok bool) {
	if attr.Space == "xmlns" {
		return attr.Key, true
	}
	return "", attr.Space == "" && attr.Key == "xmlns"
}

func (s scope) inside(e *etree.Element) scope {
	inner := maps.Clone(s)
	for _, attr := range e.Attr {
		if prefix, ok := declared(attr); ok && len(inner) < maxPrefixes {
			inner[prefix] = attr.Value
		}
	}
	return inner
}

func scopeOf(e *etree.Element) scope {
	if e == nil {
		return scope{"xml": xmlNamespace}
	}
	return scopeOf(e.Parent()).inside(e)
}

// canonical returns the subtree at apex, less the subtree at omit. size is that
// of their document.
func (m method) canonical(apex, omit *etree.Element, size int) ([]byte, error) {
	w := writer{method: m, omit: omit, limit: maxGrowth * size,
		text: strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#xD;"),
		attr: strings.NewReplacer("&", "&amp;", "<", "&lt;", `"`, "&quot;", "\t", "&#x9;", "\n", "&#xA;", "\r", "&#xD;"),
	}
	w.element(apex, scopeOf(apex.Parent()), scopeOf(nil))
	if w.out.Len() > w.limit {
		return nil, fmt.Errorf("its canonical form is more than %d times its size", maxGrowth)
	}
	return w.out.Bytes(), nil
}

type writer struct {
	method
	omit       *etree.Element
	limit      int // past it no further element is written
	text, attr *strings.Replacer
	out        bytes.Buffer
}

// element writes e, given the namespaces in force around it and those written.
func (w *writer) element(e *etree.Element, outer, written scope) {
	inner, written := outer.inside(e), maps.Clone(written)
	attrs := slices.DeleteFunc(slices.Clone(e.Attr), func(a etree.Attr) bool { _, ok := declared(a); return ok })
	w.out.WriteString("<" + e.FullTag())
	for _, prefix := range slices.Sorted(maps.Keys(inner)) {
		if inner[prefix] != written[prefix] && w.shows(prefix, e, attrs) {
			written[prefix] = inner[prefix]
			w.attribute(strings.TrimSuffix("xmlns:"+prefix, ":"), inner[prefix])
		}
	}
	namespace := func(a etree.Attr) string {
		if a.Space == "" {
			return ""
		}
		return inner[a.Space]
	}
	slices.SortFunc(attrs, func(a, b etree.Attr) int {
		return cmp.Or(cmp.Compare(namespace(a), namespace(b)), cmp.Compare(a.Key, b.Key))
	})
	for _, a := range attrs {
		w.attribute(a.FullKey(), a.Value)
	}
	w.out.WriteByte('>')
	for _, token := range e.Child {
		switch token := token.(type) {
		case *etree.Element:
			if token != w.omit && w.out.Len() <= w.limit {
				w.element(token, inner, written)
			}
		case *etree.CharData:
			w.out.WriteString(w.text.Replace(token.Data))
		case *etree.ProcInst:
			w.out.WriteString("<?" + strings.TrimSuffix(token.Target+" "+token.Inst, " ") + "?>")
		}
	}
	w.out.WriteString("</" + e.FullTag() + ">")
}

// shows reports whether the method declares a prefix on an element.
func (m method) shows(prefix string, e *etree.Element, attrs []etree.Attr) bool {
	return !m.exclusive || prefix == e.Space || slices.Contains(m.kept, cmp.Or(prefix, "#default")) ||
		prefix != "" && slices.ContainsFunc(attrs, func(a etree.Attr) bool { return a.Space == prefix })
}

func (w *writer) attribute(name, value string) {
	w.out.WriteString(" " + name + `="` + w.attr.Replace(value) + `"`)
}
