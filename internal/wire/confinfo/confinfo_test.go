package confinfo

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/siptext"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

const (
	alice = "sip:alice@example.org"
	fire  = "sip:fire@example.org"

	document = `<?xml version="1.0" encoding="UTF-8"?>` +
		`<conference-info xmlns="urn:ietf:params:xml:ns:conference-info" entity="sip:fire@example.org" state="partial" version="7">` +
		`<users state="partial"><user entity="sip:alice@example.org"><display-text>A &amp; E</display-text>` +
		`<endpoint entity="sip:a@192.0.2.1"><status>connected</status>` +
		`<functional-alias xmlns="urn:3gpp:ns:mcpttConfInfo:1.0">sip:engine1@example.org</functional-alias></endpoint></user>` +
		`<user entity="sip:bob@example.org" state="deleted"/></users></conference-info>`
)

func TestLiteral(t *testing.T) {
	want := Info{Group: fire, Version: 7, State: Partial, Users: []User{
		{ID: alice, DisplayName: "A & E", Endpoints: []Endpoint{{URI: "sip:a@192.0.2.1", Status: Connected, Alias: "sip:engine1@example.org"}}},
		{ID: "sip:bob@example.org", State: Deleted},
	}}
	wiretest.Equal(t, string(want.Marshal()), document)
	got, _, err := From(body.Parts{want.Part()})
	wiretest.OK(t, err)
	wiretest.Equal(t, got, want)
}

func TestVectorCoreNotify(t *testing.T) {
	m, err := siptext.Parse(wiretest.Sample(t, "signalling/vectorcore-notify-conference.sip"))
	wiretest.OK(t, err)
	parts, err := m.Bodies()
	wiretest.OK(t, err)
	got, _, err := From(parts)
	wiretest.OK(t, err)
	wiretest.Equal(t, got, Info{Group: fire, Version: 1, Users: []User{{ID: alice, Endpoints: []Endpoint{{URI: alice, Status: Connected}}}}})
}

func notification(state string, version int, content string) []byte {
	return fmt.Appendf(nil, `<conference-info state="%s" version="%d">%s</conference-info>`, state, version, content)
}

func TestRoster(t *testing.T) {
	changes := func(users string) string { return `<users state="partial">` + users + `</users>` }
	endpoints := func(content string) string { return changes(`<user entity="b" state="partial">` + content + `</user>`) }
	var r Roster
	for _, step := range []struct {
		name, state string
		version     int
		content     string
		inStep      bool
		present     string
	}{
		{"change before any state", "partial", 1, changes(`<user entity="a"/>`), false, ""},
		{"state", "full", 1, `<users><user entity="a"/><user entity="b"><display-text>ob</display-text>` +
			`<endpoint entity="1"><status>alerting</status></endpoint></user></users>`, true, "a"},
		{"answer", "partial", 2, endpoints(`<endpoint entity="1" state="partial"><status>Connected</status></endpoint>`), true, "a bob"},
		{"repeat", "partial", 2, changes(`<user entity="a" state="deleted"/>`), true, "a bob"},
		{"old state", "full", 1, "", true, "a bob"},
		{"gap", "partial", 4, changes(`<user entity="c"/>`), false, "a bob"},
		{"no word of users", "partial", 3, "<conference-state/>", true, "a bob"},
		{"second client", "partial", 4, endpoints(`<endpoint entity="2"><status>disconnected</status></endpoint>`), true, "a bob"},
		{"both gone", "partial", 5, endpoints(`<endpoint entity="1" state="deleted"/><endpoint entity="2" state="deleted"/>`), true, "a"},
		{"user replaced", "partial", 6, changes(`<user entity="c"/><user entity="b"/>`), true, "a b c"},
		{"unmarked changes", "partial", 7, `<users><user entity="a" state="deleted"/></users>`, true, "b c"},
		{"all users", "partial", 8, `<users><user entity="d"/></users>`, true, "d"},
		{"same version", "full", 8, `<users><user entity="e"/></users>`, true, "e"},
		{"end", "deleted", 20, "", true, ""},
	} {
		i, err := Parse(notification(step.state, step.version, step.content))
		wiretest.OK(t, err)
		before := r.Users()
		was := fmt.Sprint(before)
		inStep := r.Apply(i)
		var present []string
		for _, u := range r.Users() {
			if u.Present() {
				present = append(present, u.ID+u.DisplayName)
			}
		}
		if got := strings.Join(present, " "); got != step.present || inStep != step.inStep {
			t.Errorf("%s: %q, %t; want %q, %t", step.name, got, inStep, step.present, step.inStep)
		}
		wiretest.Equal(t, fmt.Sprint(before), was)
	}
}

func TestRosterIsBounded(t *testing.T) {
	var r Roster
	var full Info
	for n := range MaxUsers {
		full.Users = append(full.Users, User{ID: fmt.Sprint(n)})
	}
	wiretest.Equal(t, r.Apply(full), true)
	wiretest.Equal(t, r.Apply(Info{Version: 1, State: Partial, Users: []User{{ID: alice}}}), false)
	wiretest.Equal(t, len(r.Users()), MaxUsers)
}

func TestParseRefuses(t *testing.T) {
	for words, input := range map[string][]byte{
		"<conference-info> was expected": []byte("<presence/>"),
		`state "half"`:                   notification("half", 1, ""),
		`state "gone"`:                   notification("full", 1, `<users><user entity="a"><endpoint state="gone"/></user></users>`),
		`version "-1"`:                   notification("full", -1, ""),
		"lacks its entity":               notification("full", 1, "<users><user/></users>"),
		"more than 5000":                 notification("full", 1, "<users>"+strings.Repeat("<user/>", MaxUsers+1)+"</users>"),
	} {
		_, err := Parse(input)
		wiretest.Refused(t, err, words)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(document))
	f.Add(notification("partial", 1, `<users><user entity="a"><endpoint state="deleted"/></user></users>`))
	f.Fuzz(func(t *testing.T, data []byte) {
		i, err := Parse(data)
		if err != nil {
			return
		}
		again, err := Parse(i.Marshal())
		wiretest.OK(t, err)
		wiretest.Equal(t, again, i)
		r := Roster{known: true}
		r.Apply(i)
		for _, u := range r.Users() {
			wiretest.Harmless(t, u.ID, u.DisplayName)
		}
	})
}
