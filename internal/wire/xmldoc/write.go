package xmldoc

import (
	"bytes"
	"encoding/xml"
	"strings"
)

// New returns an element with the given children, leaving out nil ones.
func New(name string, children ...*Element) *Element {
	return (&Element{Name: name}).Add(children...)
}

// Optional is like New, but returns nil if no child is left.
func Optional(name string, children ...*Element) *Element {
	if e := New(name, children...); len(e.Children) > 0 {
		return e
	}
	return nil
}

// Leaf returns an element that holds text, or nil if the text is empty.
func Leaf(name, text string) *Element {
	if text == "" {
		return nil
	}
	return &Element{Name: name, Text: text}
}

// Add appends the children that are not nil, and returns e.
func (e *Element) Add(children ...*Element) *Element {
	for _, child := range children {
		if child != nil {
			e.Children = append(e.Children, child)
		}
	}
	return e
}

// With adds an attribute unless its value is empty, and returns e, which may be
// nil. Namespaces are declared this way too: With("xmlns", …).
func (e *Element) With(name, value string) *Element {
	if e != nil && value != "" {
		e.Attrs = append(e.Attrs, Attr{name, value})
	}
	return e
}

// Marshal writes e as a compact UTF-8 document, with text and values escaped.
func (e *Element) Marshal() []byte { return e.document("") }

// MarshalIndent is like Marshal with one element a line, for files that people read.
func (e *Element) MarshalIndent() []byte { return append(e.document("  "), '\n') }

func (e *Element) document(indent string) []byte {
	out := bytes.NewBufferString(`<?xml version="1.0" encoding="UTF-8"?>`)
	e.write(out, indent, 0)
	return out.Bytes()
}

func (e *Element) write(out *bytes.Buffer, indent string, depth int) {
	newLine := func() {
		if indent != "" {
			out.WriteString("\n" + strings.Repeat(indent, depth))
		}
	}
	newLine()
	out.WriteString("<" + e.Name)
	for _, attr := range e.Attrs {
		out.WriteString(" " + attr.Name + `="`)
		escape(out, attr.Value)
		out.WriteByte('"')
	}
	if e.Text == "" && len(e.Children) == 0 {
		out.WriteString("/>")
		return
	}
	out.WriteByte('>')
	escape(out, e.Text)
	for _, child := range e.Children {
		child.write(out, indent, depth+1)
	}
	if len(e.Children) > 0 {
		newLine()
	}
	out.WriteString("</" + e.Name + ">")
}

func escape(out *bytes.Buffer, s string) {
	_ = xml.EscapeText(out, []byte(s)) // writing to a bytes.Buffer cannot fail
}
