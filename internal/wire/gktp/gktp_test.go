package gktp

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

const (
	fire         = "sip:fire@example.org"
	fireSelector = "org.3gpp.MCPTT-GKTP/global/byGroupID/sip:fire@example.org/~~/group/list-service/mgktp:GKTPs?xmlns(mgktp=urn:3gpp:ns:mcpttGKTP:1.0)"

	list = `<?xml version="1.0" encoding="UTF-8"?><resource-lists xmlns="urn:ietf:params:xml:ns:resource-lists">` +
		`<list><entry uri="` + fireSelector + `"/></list></resource-lists>`
	document = `<?xml version="1.0" encoding="UTF-8"?><xcap-diff xmlns="urn:ietf:params:xml:ns:xcap-diff" xcap-root="https://gms.example.org/">` +
		`<element sel="` + fireSelector + `"><GKTPs xmlns="urn:3gpp:ns:mcpttGKTP:1.0"><GMK-GKTPs><GKTP id="old">011a05</GKTP>` +
		`<GKTP id="new" activationtime="2026-01-31T12:00:00Z">011aff</GKTP></GMK-GKTPs></GKTPs></element></xcap-diff>`
)

var twoKeys = Diff{Root: "https://gms.example.org/", Groups: []Group{{fire, []Payload{
	{ID: "old", Message: wiretest.Hex("011a05")},
	{"new", time.Date(2026, 1, 31, 12, 0, 0, 0, time.UTC), wiretest.Hex("011aff")},
}}}}

func TestSubscription(t *testing.T) {
	wiretest.Equal(t, string(Subscription{fire}.Marshal()), list)
	want := Subscription{fire, "sip:a/b?c%20&@example.org"}
	got, _, err := SubscriptionFrom(body.Parts{want.Part()})
	wiretest.OK(t, err)
	wiretest.Equal(t, got, want)

	got, err = ParseSubscription([]byte(strings.Replace(list, "<list>", `<list><entry uri="org.openmobilealliance.groups/global/byGroupID/g"/>`, 1)))
	wiretest.OK(t, err)
	wiretest.Equal(t, got, Subscription{fire})
	_, err = ParseSubscription(slices.Repeat(Subscription{fire}, MaxGroups+1).Marshal())
	wiretest.Refused(t, err, "more than 1000 groups")
}

func TestLiteral(t *testing.T) {
	wiretest.Equal(t, twoKeys.Part(), body.Part{Type: "application/xcap-diff+xml", Data: []byte(document)})
	got, _, err := From(body.Parts{twoKeys.Part()})
	wiretest.OK(t, err)
	wiretest.Equal(t, got, twoKeys)
}

func TestOtherServersForms(t *testing.T) {
	got, err := Parse([]byte(`<d:xcap-diff xmlns:d="d" xmlns:k="k">
		<d:document sel="org.openmobilealliance.groups/global/byGroupID/g" new-etag="1"/>
		<d:element sel="org.3gpp.mcptt.user-profile/users/u/~~/x"><x/></d:element>
		<d:element sel="org.3gpp.MCPTT-GKTP/global/byGroupID/sip%3Afire%40example.org/~~/x"><k:GKTPs>
			<k:GMK-GKTPs><k:GKTP id="1"> 01 1A
				FF </k:GKTP><k:on-network-regrouped-GKTPs><k:GKTP id="2">02</k:GKTP></k:on-network-regrouped-GKTPs></k:GMK-GKTPs>
			<k:MKFC-GKTPs><k:GKTP id="3">03</k:GKTP></k:MKFC-GKTPs></k:GKTPs></d:element>
		<d:element sel="3gpp.MCPTT-GKTP/global/byGroup/removed/~~/x" exists="0"/>
		<d:element sel="org.3gpp.MCPTT-GKTP/global/byGroupID/withheld/~~/x" exists="true"/>
	</d:xcap-diff>`))
	wiretest.OK(t, err)
	wiretest.Equal(t, got.Groups, []Group{{fire, []Payload{{ID: "1", Message: wiretest.Hex("011aff")}}}, {ID: "removed"}})
}

func TestParseRefuses(t *testing.T) {
	for words, input := range map[string]string{
		"<xcap-diff> was expected": list,
		`"old" does not hold`:      strings.Replace(document, "011a05", "ARoF", 1),
		`"new" does not hold`:      strings.Replace(document, "011aff", "", 1),
		"bad percent escape":       strings.Replace(document, "fire", "%zz", 1),
		"control character":        strings.Replace(document, "fire", "%1b", 1),
		"more than 32 keys":        strings.Replace(document, "</GMK", strings.Repeat("<GKTP>00</GKTP>", MaxPayloads)+"</GMK", 1),
		"more than 1000 groups":    string(Diff{Groups: slices.Repeat([]Group{{ID: fire}}, MaxGroups+1)}.Marshal()),
	} {
		_, err := Parse([]byte(input))
		wiretest.Refused(t, err, words)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(document))
	f.Add([]byte(list))
	f.Fuzz(func(t *testing.T, data []byte) {
		if s, err := ParseSubscription(data); err == nil {
			again, err := ParseSubscription(s.Marshal())
			wiretest.OK(t, err)
			wiretest.Equal(t, again, s)
		}
		if d, err := Parse(data); err == nil {
			again, err := Parse(d.Marshal())
			wiretest.OK(t, err)
			wiretest.Equal(t, string(again.Marshal()), string(d.Marshal()))
		}
	})
}
