package mcpttinfo

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/wire/gktp"
	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
	"github.com/mcptt/mcptt/internal/wire/xsd"
)

// value is a field of Info as XML.
type value interface {
	// read takes the elements that have the field's name: at least one.
	read(nodes []*xmldoc.Element) error
	// write returns the elements without wrappers, or none if the field is absent.
	write(name string) []*xmldoc.Element
}

// content returns an element's text, whichever wrapper it is in, if any.
func content(node *xmldoc.Element) string {
	for _, wrapper := range []form{wrappedURI, wrappedString, wrappedBoolean} {
		if child := node.Find(string(wrapper)); child != nil {
			return text.Printable(child.Text)
		}
	}
	return text.Printable(node.Value())
}

func one(node *xmldoc.Element) []*xmldoc.Element {
	if node == nil {
		return nil
	}
	return []*xmldoc.Element{node}
}

// wordsValue is text that is kept as it is written.
type wordsValue[T ~string] struct{ field *T }

func words[T ~string](field *T) value { return wordsValue[T]{field} }

func (v wordsValue[T]) read(nodes []*xmldoc.Element) error {
	*v.field = T(content(nodes[0]))
	return nil
}

func (v wordsValue[T]) write(name string) []*xmldoc.Element {
	return one(xmldoc.Leaf(name, string(*v.field)))
}

// tokenValue is a member of an enumeration, in any letter case. One that has no
// constant is kept, because later releases add members.
type tokenValue[T ~string] struct{ wordsValue[T] }

func token[T ~string](field *T) value { return tokenValue[T]{wordsValue[T]{field}} }

func (v tokenValue[T]) read(nodes []*xmldoc.Element) error {
	*v.field = T(strings.ToLower(content(nodes[0])))
	return nil
}

func (f *Flag) read(nodes []*xmldoc.Element) error {
	s := content(nodes[0])
	if truth, ok := xmldoc.ParseBool(s); ok {
		*f = FlagOf(truth)
	} else if s != "" {
		return fmt.Errorf("%.20q is neither true nor false", s)
	}
	return nil
}

func (f *Flag) write(name string) []*xmldoc.Element { return one(xmldoc.Leaf(name, string(*f))) }

func (n *Number) read(nodes []*xmldoc.Element) error {
	s := content(nodes[0])
	if v, err := strconv.ParseInt(s, 10, 32); err == nil && v >= 0 {
		*n = NumberOf(int(v))
	} else if s != "" {
		return fmt.Errorf("%.20q is not a number from 0 to %d", s, math.MaxInt32)
	}
	return nil
}

func (n *Number) write(name string) []*xmldoc.Element {
	if !n.Present {
		return nil
	}
	return one(xmldoc.Leaf(name, strconv.Itoa(min(max(n.Value, 0), math.MaxInt32))))
}

// moment is a time in UTC, which F.1.3 writes without a zone.
type moment time.Time

func (m *moment) read(nodes []*xmldoc.Element) error {
	s := content(nodes[0])
	if t, ok := xsd.ParseTime(s); ok {
		*m = moment(t.Truncate(time.Second))
	} else if s != "" {
		return fmt.Errorf("%.40q is not a time of the form YYYY-MM-DDThh:mm:ss", s)
	}
	return nil
}

func (m *moment) write(name string) []*xmldoc.Element {
	return one(xmldoc.Leaf(name, strings.TrimSuffix(xsd.Time(time.Time(*m)), "Z")))
}

// repeated is an element that occurs once for each value.
type repeated []string

func (r *repeated) read(nodes []*xmldoc.Element) error {
	for _, node := range nodes {
		if s := content(node); s != "" {
			*r = append(*r, s)
		}
	}
	return nil
}

func (r *repeated) write(name string) []*xmldoc.Element {
	var nodes []*xmldoc.Element
	for _, s := range *r {
		nodes = append(nodes, one(xmldoc.Leaf(name, s))...)
	}
	return nodes
}

func readEntry(node *xmldoc.Element) Entry {
	if uri := content(node.Find("uri-entry")); uri != "" {
		return Entry{uri, content(node.Find("display-name"))}
	}
	return Entry{}
}

func (e Entry) element(name string) *xmldoc.Element {
	if e.URI == "" {
		return nil
	}
	return xmldoc.New(name, xmldoc.Leaf("uri-entry", e.URI), xmldoc.Leaf("display-name", e.DisplayName))
}

// entries is an mcpttIdListType.
type entries []Entry

func (es *entries) read(nodes []*xmldoc.Element) error {
	for _, node := range nodes[0].All("entry") {
		if e := readEntry(node); e.URI != "" {
			*es = append(*es, e)
		}
	}
	return nil
}

func (es *entries) write(name string) []*xmldoc.Element {
	var children []*xmldoc.Element
	for _, e := range *es {
		children = append(children, e.element("entry"))
	}
	return one(xmldoc.Optional(name, children...))
}

// kmsEntry is an entry inside an element of the same name.
type kmsEntry Entry

func (k *kmsEntry) read(nodes []*xmldoc.Element) error {
	*k = kmsEntry(readEntry(nodes[0].Find(nodes[0].Name)))
	return nil
}

func (k *kmsEntry) write(name string) []*xmldoc.Element {
	return one(xmldoc.Optional(name, Entry(*k).element(name)))
}

type profileIndex Number

func (p *profileIndex) read(nodes []*xmldoc.Element) error {
	return (*Number)(p).read([]*xmldoc.Element{nodes[0].Find("user-profile-index")})
}

func (p *profileIndex) write(name string) []*xmldoc.Element {
	return one(xmldoc.Optional(name, (*Number)(p).write("user-profile-index")...))
}

type multicastKeys gktp.Keys

func (m *multicastKeys) read(nodes []*xmldoc.Element) error {
	keys, err := gktp.ReadKeys(nodes[0])
	*m = multicastKeys(keys)
	return err
}

func (m *multicastKeys) write(name string) []*xmldoc.Element {
	return one(xmldoc.Optional(name, gktp.Keys(*m).Elements()...))
}
