package login

import (
	"bytes"
	"cmp"
	"net/url"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/text"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"
)

// form is an HTML form that is sent by POST.
type form struct {
	action             string
	values             url.Values // as the page has them, with the button to press
	username, password string     // the names of those fields, if there are any
	pressed            bool
}

// declining matches the buttons that lead away from logging in.
var declining = text.Pattern(`(?i)\b(cancel|deny|decline|reject|abort|back|no|forgot|register|sign ?up|log ?out)\b`)

func readForms(page []byte) (forms []*form) {
	document, err := html.Parse(bytes.NewReader(page))
	if err != nil {
		return nil
	}
	for node := range document.Descendants() {
		if method, _ := attribute(node, "method"); node.DataAtom != atom.Form || !strings.EqualFold(method, "post") {
			continue
		}
		f := &form{values: url.Values{}}
		f.action, _ = attribute(node, "action")
		for control := range node.Descendants() {
			if _, disabled := attribute(control, "disabled"); !disabled && (control.DataAtom == atom.Input || control.DataAtom == atom.Button) {
				f.read(control)
			}
		}
		f.values.Del("")
		forms = append(forms, f)
	}
	return forms
}

func (f *form) read(control *html.Node) {
	name, _ := attribute(control, "name")
	value, _ := attribute(control, "value")
	kind, _ := attribute(control, "type")
	label := name + " " + value
	if control.DataAtom == atom.Button {
		kind = cmp.Or(kind, "submit")
		for inner := range control.Descendants() {
			label += " " + inner.Data
		}
	}
	switch strings.ToLower(kind) {
	case "password":
		f.password = cmp.Or(f.password, name)
	case "", "text", "email", "tel", "number":
		f.username = cmp.Or(f.username, name)
		f.values.Add(name, value)
	case "hidden":
		f.values.Add(name, value)
	case "checkbox", "radio":
		if _, checked := attribute(control, "checked"); checked {
			f.values.Add(name, cmp.Or(value, "on"))
		}
	case "submit":
		if !f.pressed && !declining().MatchString(label) {
			f.pressed = true
			f.values.Add(name, value)
		}
	}
}

func attribute(node *html.Node, name string) (value string, found bool) {
	for _, attr := range node.Attr {
		if attr.Key == name {
			return attr.Val, true
		}
	}
	return "", false
}
