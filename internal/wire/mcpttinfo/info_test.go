package mcpttinfo

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

func with(params string) []byte {
	return []byte(`<?xml version="1.0" encoding="UTF-8"?><mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>` +
		params + `</mcptt-Params></mcpttinfo>`)
}

// full has a value in every field, so a field without a row in the table shows.
func full() Info {
	var info Info
	for field, value := range reflect.ValueOf(&info).Elem().Fields() {
		switch field.Type {
		case reflect.TypeFor[Flag]():
			value.SetString("true")
		case reflect.TypeFor[string]():
			value.SetString("sip:" + field.Name + "@example.org")
		}
	}
	info.SessionType, info.ReleaseReason = FirstToAnswer, AuthenticationFailed
	return info
}

func TestLiteral(t *testing.T) {
	info := Info{
		SessionType: Private, RequestURI: "sip:b&b@x", Emergency: FlagOf(true), Alert: FlagOf(false),
		Broadcast: True, ClientID: "urn:uuid:1", ReleaseReason: NotSelected,
	}
	wiretest.Equal(t, string(info.Marshal()), string(with(`<session-type>private</session-type>`+
		`<mcptt-request-uri type="Normal"><mcpttURI>sip:b&amp;b@x</mcpttURI></mcptt-request-uri>`+
		`<emergency-ind type="Normal"><mcpttBoolean>true</mcpttBoolean></emergency-ind>`+
		`<alert-ind type="Normal"><mcpttBoolean>false</mcpttBoolean></alert-ind>`+
		`<broadcast-ind>true</broadcast-ind>`+
		`<mcptt-client-id type="Normal"><mcpttString>urn:uuid:1</mcpttString></mcptt-client-id>`+
		`<anyExt><release-reason>not selected for call</release-reason></anyExt>`)))
}

func TestEveryFieldSurvives(t *testing.T) {
	got, _, err := From(body.Parts{full().Part()})
	wiretest.OK(t, err)
	wiretest.Equal(t, got, full())
}

// departures are documents that Parse reads although the schema forbids them.
var departures = []struct {
	document []byte
	want     Info
	fault    string
}{
	{with(`<emergency-ind> 1 </emergency-ind>`), Info{Emergency: True}, "<emergency-ind> must wrap its value in <mcpttBoolean>"},
	{with(`<mcptt-request-uri>sip:a@x</mcptt-request-uri>`), Info{RequestURI: "sip:a@x"}, "must wrap its value in <mcpttURI>"},
	{with(`<alert-ind><mcpttBoolean>FALSE</mcpttBoolean></alert-ind>`), Info{Alert: False}, `must be true or false, not "FALSE"`},
	{with(`<broadcast-ind><mcpttBoolean>0</mcpttBoolean></broadcast-ind>`), Info{Broadcast: False}, "as plain text"},
	{with(`<mc-org>a</mc-org><session-type>Chat</session-type>`), Info{SessionType: Chat, Organization: "a"}, "<session-type> must come before <mc-org>"},
	{with(`<mc-org>a</mc-org><mc-org>b</mc-org>`), Info{Organization: "a"}, "<mc-org> is repeated"},
	{with(`<anyExt/><mc-org>a&#10;b</mc-org>`), Info{Organization: "a b"}, "must come before <anyExt>"},
	{
		with(`<release-reason>authentication of the MIKEY-SAKKE I_MESSAGE failed</release-reason>`),
		Info{ReleaseReason: AuthenticationFailed}, "extensions go in <anyExt>",
	},
	{[]byte(`<mcpttinfo><mcptt-Params><mc-org>a</mc-org></mcptt-Params></mcpttinfo>`), Info{Organization: "a"}, `the namespace is ""`},
}

var valid = [][]byte{
	full().Marshal(),
	Info{}.Marshal(),
	Info{ReleaseReason: NotSelected}.Marshal(),
	Info{ReleaseReason: PrivateCallExpiry}.Marshal(),
	Info{ReleaseReason: AdministratorAction}.Marshal(),
	with(`<alert-ind type="Encrypted"><EncryptedData xmlns="http://www.w3.org/2001/04/xmlenc#"/></alert-ind>`),
	with(`<MKFC-GKTPs/><mcptt-client-id><mcpttString>a</mcpttString></mcptt-client-id><x xmlns="urn:x"/><anyExt><new/></anyExt>`),
}

func faultsOf(t *testing.T, document []byte) []string {
	t.Helper()
	root, err := xmldoc.Parse(document, "")
	wiretest.OK(t, err)
	return SchemaFaults(root)
}

func TestDeparturesAreReadAndReported(t *testing.T) {
	for _, c := range departures {
		got, err := Parse(c.document)
		wiretest.OK(t, err)
		wiretest.Equal(t, got, c.want)
		if faults := faultsOf(t, c.document); len(faults) != 1 || !strings.Contains(faults[0], c.fault) {
			t.Errorf("got %q, want %q", faults, c.fault)
		}
	}
	for _, document := range valid {
		wiretest.Equal(t, faultsOf(t, document), nil)
	}
}

func TestParseRefuses(t *testing.T) {
	_, err := Parse(with(`<emergency-ind>yes</emergency-ind>`))
	wiretest.Refused(t, err, `<emergency-ind>: "yes" is neither true nor false`)
	_, err = Parse([]byte(`<presence/>`))
	wiretest.Refused(t, err, "<mcpttinfo> was expected")
	if _, err = Parse(with(`<alert-ind type="Encrypted"><EncryptedData/></alert-ind>`)); !errors.Is(err, ErrEncrypted) {
		t.Errorf("got %v for an encrypted element", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(full().Marshal())
	for _, c := range departures {
		f.Add(c.document)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		info, err := Parse(data)
		if err != nil {
			wiretest.Harmless(t, err.Error())
			return
		}
		again, err := Parse(info.Marshal())
		wiretest.OK(t, err)
		wiretest.Equal(t, again, info)
		wiretest.Equal(t, faultsOf(t, info.Marshal()), nil)
	})
}
