// Package gktp reads and writes the bodies by which group keys reach a client
// (TS 24.481 6.3.13 and 7.7): group key transport payloads in xcap-diff
// documents (RFC 5874).
//
// A client sends the Part of a [Subscription] in a SUBSCRIBE for [Event]. Each
// NOTIFY holds a [Diff], which [From] reads. Package keys opens the payloads.
package gktp

import (
	"fmt"
	"net/url"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/xcap"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

// Event is the event package in which keys come.
const Event = xcap.Event

const (
	namespace     = "urn:3gpp:ns:mcpttGKTP:1.0"
	diffNamespace = "urn:ietf:params:xml:ns:xcap-diff"
	listNamespace = "urn:ietf:params:xml:ns:resource-lists"
)

// Limits on what is read. Each payload costs its reader a pairing.
const (
	MaxGroups   = 1000
	MaxPayloads = 32 // of one group
)

// selector returns the XCAP URI of a group's keys, relative to the XCAP root.
func selector(group string) string {
	return "org.3gpp.MCPTT-GKTP/global/byGroupID/" + url.PathEscape(group) +
		"/~~/group/list-service/mgktp:GKTPs?xmlns(mgktp=" + namespace + ")"
}

var selectorGroup = text.Pattern(`(?i)3gpp\.MCPTT-GKTP/global/byGroup(?:ID)?/([^/?]+)`)

// groupOf returns the group whose keys a selector names, or "" if it names
// something else.
func groupOf(selector string) (string, error) {
	match := selectorGroup().FindStringSubmatch(selector)
	if match == nil {
		return "", nil
	}
	group, err := url.PathUnescape(match[1])
	if err != nil || group != text.Printable(group) {
		return "", fmt.Errorf("group %.80q has a bad percent escape or a control character", match[1])
	}
	return group, nil
}

// Subscription lists the groups whose keys a client wants. It is a resource list
// of XCAP URIs, whose queries package reslist would take for SIP headers.
type Subscription []string

// ParseSubscription reads a resource list, and passes over other documents in it.
func ParseSubscription(data []byte) (Subscription, error) {
	root, err := xmldoc.Parse(data, "resource-lists")
	if err != nil {
		return nil, fmt.Errorf("key subscription: %w", err)
	}
	var s Subscription
	for _, entry := range root.Descendants("entry") {
		switch group, err := groupOf(entry.Attr("uri")); {
		case err != nil:
			return nil, fmt.Errorf("key subscription: %w", err)
		case group == "":
		case len(s) == MaxGroups:
			return nil, fmt.Errorf("key subscription: it has more than %d groups", MaxGroups)
		default:
			s = append(s, group)
		}
	}
	return s, nil
}

// Marshal writes the resource list.
func (s Subscription) Marshal() []byte {
	list := xmldoc.New("list")
	for _, group := range s {
		list.Add(xmldoc.New("entry").With("uri", selector(group)))
	}
	return xmldoc.New("resource-lists", list).With("xmlns", listNamespace).Marshal()
}

// Part returns the resource list as a body.
func (s Subscription) Part() body.Part { return body.Part{Type: body.ResourceLists, Data: s.Marshal()} }

// SubscriptionFrom reads the resource list among a message's bodies, if there is one.
func SubscriptionFrom(parts body.Parts) (s Subscription, found bool, err error) {
	return body.Extract(parts, body.ResourceLists, ParseSubscription)
}
