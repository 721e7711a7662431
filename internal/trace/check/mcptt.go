package check

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/text"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/reslist"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/siptext"
)

// How a request says that it is MCPTT.
const (
	icsi     = "urn:urn-7:3gpp-service.ims.icsi.mcptt"
	mcpttTag = "+g.3gpp.mcptt"
	icsiTag  = "+g.3gpp.icsi-ref"
)

// call is a message with its bodies read. One that cannot be read counts as
// present and empty: that fault is reported where the body is explained.
type call struct {
	*siptext.Message
	parts body.Parts
	info  mcpttinfo.Info
	sdp   sdp.Description
	list  reslist.List
}

func newCall(m *siptext.Message, parts body.Parts) call {
	c := call{Message: m, parts: parts}
	c.info, _, _ = mcpttinfo.From(parts)
	c.sdp, _, _ = sdp.From(parts)
	c.list, _, _ = reslist.From(parts)
	return c
}

func (c call) has(mediaType string) bool {
	_, found := c.parts.Find(mediaType)
	return found
}

func (c call) lists(header, token string) bool {
	return slices.ContainsFunc(c.List(header), func(value string) bool { return strings.EqualFold(field.Token(value), token) })
}

// The SIP core turns the client's preference into an assertion (RFC 6050).
func (c call) namesService() bool {
	return c.lists("P-Preferred-Service", icsi) || c.lists("P-Asserted-Service", icsi)
}

func (c call) isMCPTT() bool {
	return c.has(body.MCPTTInfo) || c.sdp.Floor != nil || c.namesService() ||
		slices.ContainsFunc(slices.Concat(c.List("Contact"), c.List("Accept-Contact")), func(value string) bool {
			return hasTag(value, mcpttTag) || hasTag(value, icsiTag)
		}) ||
		slices.ContainsFunc(c.list, func(e reslist.Entry) bool { return call{parts: e.Body}.has(body.MCPTTInfo) })
}

// fromServer goes by what only a server adds to an INVITE.
func (c call) fromServer() bool {
	return hasTag(c.Get("Contact"), "isfocus") || c.info.CallingUserID != ""
}

func (c call) isPrivate() bool {
	return c.info.SessionType == mcpttinfo.Private || c.info.SessionType == mcpttinfo.FirstToAnswer
}

// hasTag reports whether a value has a parameter; icsi-ref must also list MCPTT.
func hasTag(value, name string) bool {
	tag, found := field.Param(value, name)
	if name == icsiTag {
		tag, _ = url.PathUnescape(tag)
		return slices.Contains(field.List(strings.ToLower(tag)), icsi)
	}
	return found
}

var priorityValue = text.Pattern(`(?i)^mcptt[pq]\.(\d|1[0-5])$`)

func (r *report) mcptt(c call) {
	switch {
	case c.Method == "INVITE" && !c.InDialog() && c.fromServer():
		const clause = "TS 24.379 6.3.2.2.3"
		r.contact(c, clause)
		r.need(hasTag(c.Get("Contact"), "isfocus"), clause, "Contact lacks isfocus")
	case c.Method == "INVITE" && !c.InDialog():
		r.clientInvite(c)
	case c.Method == "REFER" && !c.InDialog():
		r.refer(c)
	case c.Status == 200 && c.CSeqMethod() == "INVITE" && !c.fromServer():
		r.contact(c, "TS 24.379 6.2.3.1.1")
	}
	if c.Method == "INVITE" && !c.fromServer() {
		r.priority(c, c.info, c.has(body.LocationInfo))
	}
	for _, value := range c.List("Resource-Priority") {
		r.need(priorityValue().MatchString(value) || !strings.HasPrefix(strings.ToLower(value), "mcptt"), "RFC 8101",
			"Resource-Priority %.30s is not mcpttp or mcpttq with a level from 0 to 15", value)
	}
}

func (r *report) contact(c call, clause string) {
	for _, tag := range []string{mcpttTag, icsiTag} {
		r.need(hasTag(c.Get("Contact"), tag), clause, "Contact lacks the MCPTT feature tag %s", tag)
	}
}

// inviteClauses holds the procedures other than that for private calls.
var inviteClauses = map[mcpttinfo.SessionType]string{
	"":                         "clause 8", // a pre-established session
	mcpttinfo.Prearranged:      "10.1.1",
	mcpttinfo.Chat:             "10.1.2",
	mcpttinfo.AmbientListening: "11.1.6",
}

func (r *report) clientInvite(c call) {
	step := func(n int) string {
		if clause, ok := inviteClauses[c.info.SessionType]; ok && (c.info.SessionType != "" || c.list == nil) {
			return "TS 24.379 " + clause
		}
		return fmt.Sprint("TS 24.379 11.1.1.2.1.1 step ", n)
	}
	accepts := func(tag string) bool {
		return slices.ContainsFunc(c.List("Accept-Contact"), func(value string) bool {
			return hasTag(value, tag) && hasTag(value, "require") && hasTag(value, "explicit")
		})
	}
	r.contact(c, step(5))
	r.need(accepts(mcpttTag), step(6), "no Accept-Contact has %s with require and explicit", mcpttTag)
	r.need(c.namesService(), step(7), "P-Preferred-Service does not name %s", icsi)
	r.need(accepts(icsiTag), step(8), "no Accept-Contact has %s for MCPTT with require and explicit", icsiTag)
	r.need(c.has(body.SDP), step(12), "there is no SDP offer")
	if _, err := c.sdp.Speech.Choose(sdp.AMRWB); len(c.sdp.Speech.Formats) > 0 {
		r.need(err == nil, "TS 26.179", "the offer lacks AMR-WB, the mandatory codec")
	}
	switch c.info.SessionType {
	case mcpttinfo.Private:
		r.need(len(c.list) == 1, step(9), "a private call needs a resource list with one entry, not %d", len(c.list))
	case mcpttinfo.FirstToAnswer:
		r.need(len(c.list) > 0, step(10), "a first-to-answer call needs a resource list of its targets")
		r.need(c.sdp.MIKEY == nil, step(11), "the offer of a first-to-answer call has an I_MESSAGE, but the callee makes the key")
	case mcpttinfo.Prearranged, mcpttinfo.Chat:
		r.need(c.info.RequestURI != "", step(0), "<mcptt-request-uri> does not name the group")
	case "":
		r.need(c.list == nil || c.has(body.MCPTTInfo), step(14), "there is no mcptt-info body to give the session type")
	}
	if list, found := c.parts.Find(body.ResourceLists); found {
		r.need(strings.EqualFold(field.Token(list.Disposition), "recipient-list"), "RFC 5366",
			"the resource list lacks Content-Disposition: recipient-list")
	}
}

// refer judges the request that starts or leaves a call in a pre-established session.
func (r *report) refer(c call) {
	step := func(n int) string { return fmt.Sprint("TS 24.379 11.1.1.2.2.1 step ", n) }
	target := field.URI(c.Get("Refer-To"))
	leaving := strings.Contains(strings.ToUpper(target), ";METHOD=BYE")
	if leaving {
		step = func(int) string { return "TS 24.379 6.2.5.2" }
	}
	r.need(c.lists("Refer-Sub", "false"), step(2), "Refer-Sub is not false")
	r.need(c.lists("Supported", "norefersub"), step(3), "Supported lacks norefersub")
	r.headers(c.Message, step(12), "Target-Dialog")
	if leaving {
		return
	}
	list, found := c.parts.ByID(target)
	r.need(c.namesService(), step(6), "P-Preferred-Service does not name %s", icsi)
	r.need(found && list.Is(body.ResourceLists), step(7), "Refer-To is not the cid: URL of a resource list in the message")
	for _, entry := range c.list {
		nested := newCall(c.Message, entry.Body)
		r.need(nested.has(body.MCPTTInfo), step(8), "the entry for %.80s has no mcptt-info in its \"body\" header", entry.URI)
		r.need(!nested.isPrivate() || c.lists("Require", "multiple-refer"), step(4), "Require lacks multiple-refer")
		r.need(nested.info.SessionType != mcpttinfo.Private || len(c.list) == 1, step(8), "a private call needs one entry, not %d", len(c.list))
		r.priority(c, nested.info, c.has(body.LocationInfo) || nested.has(body.LocationInfo))
	}
}

// priority judges a client's request for an emergency or imminent peril call.
func (r *report) priority(c call, info mcpttinfo.Info, hasLocation bool) {
	clause := "TS 24.379 6.2.8.3"
	if info.SessionType == mcpttinfo.Prearranged || info.SessionType == mcpttinfo.Chat {
		clause = "TS 24.379 6.2.8.1"
	}
	emergency, peril := info.Emergency == mcpttinfo.True, info.ImminentPeril == mcpttinfo.True
	r.need(!emergency && !peril || c.Get("Resource-Priority") != "", clause, "a priority call lacks Resource-Priority")
	r.need(!emergency || !peril, clause, "<emergency-ind> and <imminentperil-ind> are both true")
	r.need(info.Alert != mcpttinfo.True || hasLocation, clause, "an alert lacks its location report")
}
