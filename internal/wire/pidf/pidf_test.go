package pidf

import (
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/siptext"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

const (
	alice = "sip:alice@example.org"
	fire  = "sip:fire@example.org"

	head = `<?xml version="1.0" encoding="UTF-8"?><presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:mcpttPI10="urn:3gpp:ns:mcpttPresInfo:1.0"`
)

var (
	expiry    = time.Date(2026, 12, 21, 11, 6, 42, 0, time.UTC)
	documents = map[string]Presence{
		head + ` entity="sip:alice@example.org"><tuple id="urn:uuid:1"><status><mcpttPI10:affiliation group="sip:fire@example.org"/>` +
			`</status></tuple><mcpttPI10:p-id>a&lt;1</mcpttPI10:p-id></presence>`: {
			User: alice, PID: "a<1", Clients: []Client{{ID: "urn:uuid:1", Groups: []Entry{{URI: fire}}}},
		},
		head + ` entity="sip:alice@example.org"><tuple id="urn:uuid:1"><status/></tuple><tuple id="urn:uuid:2"><status>` +
			`<mcpttPI10:affiliation group="sip:fire@example.org" status="deaffiliating" expires="2026-12-21T11:06:42Z"/></status></tuple></presence>`: {
			User: alice, Clients: []Client{{ID: "urn:uuid:1"}, {ID: "urn:uuid:2", Groups: []Entry{{fire, Deaffiliating, expiry}}}},
		},
		head + ` xmlns:mcpttPIFA10="urn:3gpp:ns:mcpttPresInfoFA:1.0" entity="sip:alice@example.org"><tuple id="urn:uuid:1"><status>` +
			`<mcpttPIFA10:functionalAlias functionalAliasID="sip:engine1@example.org"/><mcpttPIFA10:take-over>true</mcpttPIFA10:take-over>` +
			`</status></tuple><mcpttPIFA10:p-id-fa>2</mcpttPIFA10:p-id-fa></presence>`: {
			User: alice, AliasPID: "2", Clients: []Client{{ID: "urn:uuid:1", Aliases: []Entry{{URI: "sip:engine1@example.org"}}, TakeOver: true}},
		},
	}
)

func TestLiterals(t *testing.T) {
	for document, want := range documents {
		wiretest.Equal(t, string(want.Marshal()), document)
		got, _, err := From(body.Parts{want.Part()})
		wiretest.OK(t, err)
		wiretest.Equal(t, got, want)
	}
}

func TestVectorCoreNotify(t *testing.T) {
	m, err := siptext.Parse(wiretest.Sample(t, "signalling/vectorcore-notify-affiliation.sip"))
	wiretest.OK(t, err)
	parts, err := m.Bodies()
	wiretest.OK(t, err)
	p, _, err := From(parts)
	wiretest.OK(t, err)
	wiretest.Equal(t, p.User, alice)
	wiretest.Equal(t, p.Client("urn:uuid:1").Groups, []Entry{{fire, Affiliated, expiry}})
}

func TestAnotherClientsTupleIsNotOurs(t *testing.T) {
	p := Presence{Clients: []Client{{ID: "URN:UUID:A", Groups: []Entry{{URI: fire}}}}}
	wiretest.Equal(t, p.Client("urn:uuid:a"), p.Clients[0])
	wiretest.Equal(t, p.Client("urn:uuid:b"), Client{ID: "urn:uuid:b"})
}

func inStatus(s string) []byte {
	return []byte("<presence><tuple><status>" + s + "</status></tuple></presence>")
}

func TestBadInput(t *testing.T) {
	p, err := Parse(inStatus(`<affiliation group="a&#10;b" status=" Affiliated " expires="never"/>`))
	wiretest.OK(t, err)
	wiretest.Equal(t, p.Clients[0].Groups, []Entry{{URI: "a b", Status: Affiliated}})
	for words, input := range map[string][]byte{
		"<presence> was expected":     []byte("<group/>"),
		"lacks its attribute group":   inStatus("<affiliation/>"),
		"attribute functionalAliasID": inStatus("<functionalAlias/>"),
		"more than 1000":              inStatus(strings.Repeat(`<affiliation group="g"/>`, MaxEntries+1)),
	} {
		_, err := Parse(input)
		wiretest.Refused(t, err, words)
	}
}

func FuzzParse(f *testing.F) {
	for document := range documents {
		f.Add([]byte(document))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if p, err := Parse(data); err == nil {
			again, err := Parse(p.Marshal())
			wiretest.OK(t, err)
			wiretest.Equal(t, string(again.Marshal()), string(p.Marshal()))
		}
	})
}
