package wire_test

import (
	"net/netip"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/reslist"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/siptext"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

// These tests read what other implementations wrote.

const (
	alice = "sip:alice@example.org"
	bob   = "sip:bob@example.org"
	fire  = "sip:fire@example.org"
)

func sampleMessage(t *testing.T, name string) (*siptext.Message, body.Parts) {
	t.Helper()
	m, err := siptext.Parse(wiretest.Sample(t, "signalling/"+name))
	wiretest.OK(t, err)
	length, _ := m.ContentLength()
	wiretest.Equal(t, len(m.Content), length)
	parts, err := m.Bodies()
	wiretest.OK(t, err)
	return m, parts
}

func sampleDocument(t *testing.T, name string) *xmldoc.Element {
	t.Helper()
	return parseXML(t, wiretest.Sample(t, "signalling/"+name))
}

func parseXML(t *testing.T, data []byte) *xmldoc.Element {
	t.Helper()
	root, err := xmldoc.Parse(data, "")
	wiretest.OK(t, err)
	return root
}

func from[T any](t *testing.T, parts body.Parts, extract func(body.Parts) (T, bool, error)) T {
	t.Helper()
	value, found, err := extract(parts)
	if err != nil || !found {
		t.Fatalf("%T: found %v, %v", value, found, err)
	}
	return value
}

func local(port uint16) netip.AddrPort {
	return netip.AddrPortFrom(netip.MustParseAddr("127.0.0.1"), port)
}

func TestSampleInfo(t *testing.T) {
	for name, c := range map[string]struct {
		want  mcpttinfo.Info
		valid bool
	}{
		"vectorcore-invite-group.sip":  {want: mcpttinfo.Info{SessionType: mcpttinfo.Prearranged, RequestURI: fire, CallingUserID: alice, CallingGroupID: fire}},
		"vectorcore-message-alert.sip": {want: mcpttinfo.Info{RequestURI: bob, CallingUserID: alice, CallingGroupID: fire, Alert: mcpttinfo.True}},
		"vectorcore-message-alert-receipt.sip": {want: mcpttinfo.Info{
			RequestURI: alice, CallingGroupID: fire, Alert: mcpttinfo.True, AlertReceived: mcpttinfo.True,
			ClientID: "urn:uuid:00000000-0000-4000-8000-000000000001",
		}},
		"vectorcore-notify-conference.sip": {mcpttinfo.Info{RequestURI: alice, CallingGroupID: fire}, true},
		"sipp-invite.sip":                  {mcpttinfo.Info{SessionType: mcpttinfo.Private}, true},
	} {
		t.Run(name, func(t *testing.T) {
			_, parts := sampleMessage(t, name)
			wiretest.Equal(t, from(t, parts, mcpttinfo.From), c.want)
			part, _ := parts.Find(body.MCPTTInfo)
			wiretest.Equal(t, mcpttinfo.SchemaFaults(parseXML(t, part.Data)) == nil, c.valid)
		})
	}
	info, err := mcpttinfo.Parse(wiretest.Sample(t, "signalling/openmcx-mcptt-info-private.xml"))
	wiretest.OK(t, err)
	wiretest.Equal(t, info, mcpttinfo.Info{
		SessionType: mcpttinfo.Private, RequestURI: "sip:bob.mcptt@example.org", CallingUserID: "sip:alice.mcptt@example.org",
	})
}

func TestSampleGroupInvite(t *testing.T) {
	m, parts := sampleMessage(t, "vectorcore-invite-group.sip")
	wiretest.Equal(t, field.Token(m.Get("Answer-Mode")), "Auto")
	offer := from(t, parts, sdp.From)
	wiretest.Equal(t, offer.Speech, sdp.Speech{Addr: local(40000), Formats: []sdp.Format{{PayloadType: 96, Codec: sdp.AMRWB}}})
	wiretest.Equal(t, offer.Floor, &sdp.Floor{Addr: local(40002)})
}

func TestSampleAnswer(t *testing.T) {
	m, parts := sampleMessage(t, "vectorcore-200-invite.sip")
	_, isFocus := field.Param(m.Get("Contact"), "isfocus")
	refresher, _ := field.Param(m.Get("Session-Expires"), "refresher")
	wiretest.Equal(t, m.Status == 200 && isFocus, true)
	wiretest.Equal(t, field.URI(m.Get("Contact")), "sip:mcptt-session-39b78c6bc286ab7b@127.0.0.1")
	wiretest.Equal(t, field.Token(m.Get("Session-Expires"))+" "+refresher, "1800 uac")
	wiretest.Equal(t, from(t, parts, sdp.From).Floor, &sdp.Floor{Addr: local(40002), Granted: true, ImplicitRequest: true})
}

func TestSampleClientInvite(t *testing.T) {
	_, parts := sampleMessage(t, "sipp-invite.sip")
	wiretest.Equal(t, from(t, parts, reslist.From), reslist.Of("sip:mcptt-group-A@example.org"))
	offer := from(t, parts, sdp.From)
	wiretest.Equal(t, offer.Speech.Formats, []sdp.Format{sdp.NewFormat(sdp.PCMU)})
	wiretest.Equal(t, offer.Floor, &sdp.Floor{Addr: local(1234), Priority: 7, Granted: true, ImplicitRequest: true})
}

func TestSampleNotifications(t *testing.T) {
	_, parts := sampleMessage(t, "vectorcore-notify-conference.sip")
	part, _ := parts.Find(body.ConferenceInfo)
	conference := parseXML(t, part.Data)
	user := conference.Find("users", "user")
	wiretest.Equal(t,
		[]string{conference.Attr("entity"), conference.Attr("state"), user.Attr("entity"), user.Value("endpoint", "status")},
		[]string{fire, "full", alice, "connected"})

	_, parts = sampleMessage(t, "vectorcore-notify-affiliation.sip")
	part, _ = parts.Find(body.PIDF)
	tuple := parseXML(t, part.Data).Find("tuple")
	affiliation := tuple.Find("status", "affiliation")
	wiretest.Equal(t, []string{tuple.Attr("id"), affiliation.Attr("group"), affiliation.Attr("status")}, []string{alice, fire, "affiliated"})
}

// Package config reads the other documents.
func TestSampleGroupDocument(t *testing.T) {
	group := sampleDocument(t, "vectorcore-group.xml").Find("list-service")
	got := []string{group.Value("display-name"), group.Value("on-network-invite-members"), group.Value("allow-MCPTT-emergency-call")}
	for _, member := range group.All("list", "entry") {
		got = append(got, member.Attr("uri"))
	}
	wiretest.Equal(t, got, []string{"Fire", "true", "true", bob, alice})
}
