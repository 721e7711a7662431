package reslist

import (
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func listOf(uri string) []byte {
	return []byte(`<resource-lists><list><entry uri="` + uri + `"/></list></resource-lists>`)
}

func TestLiteral(t *testing.T) {
	list := append(Of("sip:bob@x"), Entry{
		URI:     "sip:carol@x",
		Headers: []Header{{"Accept-Contact", `*;+g="a%3Ab"`}, {"Accept-Contact", "b c&d"}},
		Body:    body.Parts{{Type: body.MCPTTInfo, Data: []byte("<a/>\r\n")}},
	})
	part := list.Part()
	wiretest.Equal(t, part.Disposition, "recipient-list")
	wiretest.Equal(t, string(part.Data), `<?xml version="1.0" encoding="UTF-8"?>`+
		`<resource-lists xmlns="urn:ietf:params:xml:ns:resource-lists"><list><entry uri="sip:bob@x"/>`+
		`<entry uri="sip:carol@x?Accept-Contact=%2A%3B%2Bg%3D%22a%253Ab%22&amp;Accept-Contact=b%20c%26d`+
		`&amp;Content-Type=application%2Fvnd.3gpp.mcptt-info%2Bxml&amp;body=%3Ca%2F%3E%0D%0A"/></list></resource-lists>`)
	got, _, err := From(body.Parts{part})
	wiretest.OK(t, err)
	wiretest.Equal(t, got, list)
	wiretest.Equal(t, got[1].Header("accept-contact"), `*;+g="a%3Ab"`)
}

func TestEntries(t *testing.T) {
	for uri, want := range map[string]Entry{
		"sip:who?@x;user=phone":    {URI: "sip:who?@x;user=phone"},
		"sip:a@x?Subject=1+1&amp;": {URI: "sip:a@x", Headers: []Header{{"Subject", "1+1"}}},
		"sip:a@x?BODY=%3Cinfo/%3E": {URI: "sip:a@x", Body: body.Parts{{Type: body.MCPTTInfo, Data: []byte("<info/>")}}},
		"sip:a@x?body=--b%0D%0AContent-Type:application/sdp%0D%0A%0D%0Av=0%0D%0A--b--": {
			URI: "sip:a@x", Body: body.Parts{{Type: body.SDP, Data: []byte("v=0")}},
		},
	} {
		got, err := Parse(listOf(uri))
		wiretest.OK(t, err)
		wiretest.Equal(t, got, List{want})
	}
}

func TestListsAreFlattened(t *testing.T) {
	got, err := Parse([]byte(`<rl:resource-lists xmlns:rl="urn:x"><rl:list><rl:entry uri=" a "/>
		<rl:list><rl:entry uri="b"/></rl:list></rl:list><rl:list><rl:entry uri="c"/></rl:list></rl:resource-lists>`))
	wiretest.OK(t, err)
	wiretest.Equal(t, got.URIs(), []string{"a", "b", "c"})
}

func TestATargetCannotAddHeaders(t *testing.T) {
	got, err := Parse(Of("sip:a@x?Priv-Answer-Mode=Auto").Marshal())
	wiretest.OK(t, err)
	wiretest.Equal(t, got, Of("sip:a@x%3FPriv-Answer-Mode=Auto"))
}

func TestParseRefuses(t *testing.T) {
	for uri, words := range map[string]string{
		"":                           "entry 1: its uri is missing",
		"sip:a&#10;b":                "control characters",
		"sip:a?Subject=x%0D%0AVia:y": "line break",
		"sip:a?Sub%0Aject=x":         "bad name",
		"sip:a?Subject=100%":         "bad percent escape",
		"sip:a?body=--b%0D%0A%0D%0A": "closing boundary",
		strings.Repeat(`a"/><entry uri="`, MaxEntries) + "a": "more than 1000 entries",
	} {
		_, err := Parse(listOf(uri))
		wiretest.Refused(t, err, words)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(listOf("sip:a@x?Answer-Mode=Auto&amp;body=--b%0D%0A%0D%0Ax%0D%0A--b%0D%0A%0D%0Ay%0D%0A--b--"))
	f.Fuzz(func(t *testing.T, data []byte) {
		list, err := Parse(data)
		if err != nil {
			wiretest.Harmless(t, err.Error())
			return
		}
		again, err := Parse(list.Marshal())
		wiretest.OK(t, err)
		for i, e := range list {
			wiretest.Harmless(t, e.URI)
			wiretest.Equal(t, again[i].Headers, e.Headers)
		}
	})
}
