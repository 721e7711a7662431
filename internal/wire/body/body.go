// Package body splits and joins the bodies of a SIP message.
//
// [Parse] turns a message's Content-Type and content into [Parts], and [Marshal]
// does the reverse. Each body format has a Part method that adds it to a
// message, and a From function that finds it among the parts of one.
package body

import (
	"net/url"
	"strings"
)

// The media types that MCPTT uses.
const (
	SDP            = "application/sdp"
	MCPTTInfo      = "application/vnd.3gpp.mcptt-info+xml"
	ResourceLists  = "application/resource-lists+xml"
	PoCSettings    = "application/poc-settings+xml"
	PIDF           = "application/pidf+xml"
	LocationInfo   = "application/vnd.3gpp.mcptt-location-info+xml"
	ConferenceInfo = "application/conference-info+xml"
	MIKEY          = "application/mikey"
	Multipart      = "multipart/mixed"
)

// Part is one body.
type Part struct {
	Type        string // once parsed, in lower case and without parameters
	Disposition string // Content-Disposition, if any
	ID          string // Content-ID without its angle brackets, if any
	Data        []byte
}

// Is reports whether the part has the media type, ignoring letter case and
// parameters. TS 24.379 itself writes some types without "+xml", so either
// side may lack it.
func (p Part) Is(mediaType string) bool {
	return strings.TrimSuffix(bareType(p.Type), "+xml") == strings.TrimSuffix(bareType(mediaType), "+xml")
}

// Parts are the bodies of one message, in order.
type Parts []Part

// Find returns the first part of the media type.
func (ps Parts) Find(mediaType string) (Part, bool) {
	for _, p := range ps {
		if p.Is(mediaType) {
			return p, true
		}
	}
	return Part{}, false
}

// ByID returns the part with a Content-ID, given bare or as a cid: URL
// (RFC 2392), with or without angle brackets.
func (ps Parts) ByID(id string) (Part, bool) {
	id = bareID(id)
	const scheme = "cid:"
	if len(id) > len(scheme) && strings.EqualFold(id[:len(scheme)], scheme) {
		id = id[len(scheme):]
		if unescaped, err := url.PathUnescape(id); err == nil {
			id = unescaped
		}
	}
	for _, p := range ps {
		if id != "" && bareID(p.ID) == id {
			return p, true
		}
	}
	return Part{}, false
}

// Extract parses the first part of the media type, if there is one. It is what
// each format's From function does.
func Extract[T any](ps Parts, mediaType string, parse func([]byte) (T, error)) (value T, found bool, err error) {
	p, found := ps.Find(mediaType)
	if found {
		value, err = parse(p.Data)
	}
	return value, found, err
}

func bareType(contentType string) string {
	mediaType, _, _ := strings.Cut(contentType, ";")
	return strings.ToLower(strings.TrimSpace(mediaType))
}

func bareID(id string) string { return strings.Trim(id, "<> \t") }
