// Package xcap names the configuration documents of TS 24.484 and TS 24.481, and
// reads and writes the bodies by which a client hears that they have changed
// (RFC 5875 and 5874).
//
// A selector is a document's path below the XCAP root. A client sends the Part
// of a [Subscription], and each NOTIFY holds a [Diff].
package xcap

import (
	"cmp"
	"net/url"
	"strconv"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

// The event package of RFC 5875, and the type of its notifications.
const (
	Event       = "xcap-diff"
	ContentType = "application/xcap-diff+xml"
)

// Template is a selector in which {id} stands for an MCPTT ID or a group ID, and
// {index} for the number of a user profile.
type Template string

// The selectors that the specifications give.
const (
	UserProfile   Template = "org.3gpp.mcptt.user-profile/users/{id}/mcptt-user-profile-{index}.xml"
	ServiceConfig Template = "org.3gpp.mcptt.service-config/global/service-config.xml"
	Group         Template = "org.openmobilealliance.groups/global/byGroupID/{id}"
)

// Selector fills the template in.
func (t Template) Selector(id string, index int) string {
	return strings.NewReplacer("{id}", url.PathEscape(id), "{index}", strconv.Itoa(index)).Replace(string(t))
}

// Variants returns the other spellings of t that some servers use.
func (t Template) Variants() []Template {
	names := []string{string(t)}
	if folder, ok := strings.CutSuffix(string(t), "mcptt-user-profile-{index}.xml"); ok {
		names = append(names, folder+"mcptt-user-profile", folder+"user-profile", folder+"index")
	}
	if strings.Contains(string(t), "/byGroupID/") {
		names = append(names, strings.Replace(string(t), "/byGroupID/", "/byGroup/", 1))
	}
	var all []Template
	for _, name := range names {
		all = append(all, Template(name))
		if short, ok := strings.CutPrefix(name, "org."); ok {
			all = append(all, Template(short))
		}
	}
	return all[1:]
}

// Same reports whether two selectors differ at most in their percent-encoding.
func Same(a, b string) bool {
	plainA, _ := url.PathUnescape(a)
	plainB, _ := url.PathUnescape(b)
	return cmp.Or(plainA, a) == cmp.Or(plainB, b)
}

// Subscription lists selectors.
type Subscription []string

// Part returns the subscription as a resource list.
func (s Subscription) Part() body.Part {
	list := xmldoc.New("list")
	for _, selector := range s {
		list.Add(xmldoc.New("entry").With("uri", selector))
	}
	root := xmldoc.New("resource-lists", list).With("xmlns", "urn:ietf:params:xml:ns:resource-lists")
	return body.Part{Type: body.ResourceLists, Data: root.Marshal()}
}

// SubscriptionFrom reads the resource list among a message's bodies, if there is one.
func SubscriptionFrom(parts body.Parts) (s Subscription, found bool, err error) {
	return body.Extract(parts, body.ResourceLists, func(data []byte) (s Subscription, err error) {
		root, err := xmldoc.Parse(data, "resource-lists")
		for _, entry := range root.Descendants("entry") {
			s = append(s, text.Printable(entry.Attr("uri")))
		}
		return s, err
	})
}

// Diff is a notification. Any patches in it are passed over.
type Diff struct {
	Root      string // the XCAP root URI
	Documents []Document
}

// Document says which version of a document there is now.
type Document struct {
	Selector string
	ETag     string // without quotes; empty if the document is gone
}

// Part returns the notification as a body.
func (d Diff) Part() body.Part {
	root := xmldoc.New("xcap-diff").With("xmlns", "urn:ietf:params:xml:ns:xcap-diff").With("xcap-root", cmp.Or(d.Root, "/"))
	for _, document := range d.Documents {
		root.Add(xmldoc.New("document").With("sel", document.Selector).With("new-etag", document.ETag))
	}
	return body.Part{Type: ContentType, Data: root.Marshal()}
}

// From reads the notification among a message's bodies, if there is one.
func From(parts body.Parts) (d Diff, found bool, err error) {
	return body.Extract(parts, ContentType, func(data []byte) (Diff, error) {
		root, err := xmldoc.Parse(data, "xcap-diff")
		d := Diff{Root: text.Printable(root.Attr("xcap-root"))}
		for _, e := range root.All("document") {
			d.Documents = append(d.Documents, Document{text.Printable(e.Attr("sel")), text.Printable(strings.Trim(e.Attr("new-etag"), `"`))})
		}
		return d, err
	})
}
