package mcpttinfo

import (
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/gktp"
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
		uri := "sip:" + field.Name + "@example.org"
		switch v := value.Addr().Interface().(type) {
		case *Flag:
			*v = True
		case *string:
			*v = uri
		case *Number:
			*v = NumberOf(0)
		case *Outcome:
			*v = Fail
		case *[]string:
			*v = []string{uri, "sip:second@example.org"}
		case *Entry:
			*v = Entry{uri, "A & B"}
		case *[]Entry:
			*v = []Entry{{uri, "First"}, {URI: "sip:second@example.org"}}
		}
	}
	info.SessionType, info.ReleaseReason, info.FloorState = FirstToAnswer, AuthenticationFailed, FloorTaken
	info.AmbientType, info.Request, info.Response = LocalInit, CallBackRequest, ForwardResponse
	info.Urgency, info.RemoteCommencement, info.ForwardingReason = UrgencyHigh, ManualMode, NoAnswer
	info.TimeOfRequest = time.Date(2026, 3, 4, 5, 6, 7, 0, time.UTC)
	payloads := []gktp.Payload{{ID: "a", Activation: info.TimeOfRequest, Message: []byte{1, 0x1a}}}
	info.MulticastKeys = gktp.Keys{Payloads: payloads, Regrouped: []gktp.Group{{ID: "sip:temporary@example.org", Payloads: payloads}}}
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
	for field, value := range reflect.ValueOf(got).Fields() {
		if value.IsZero() && field.Name != "BareBooleans" {
			t.Errorf("%s has no value", field.Name)
		}
	}
	wiretest.Equal(t, []bool{got.IsZero(), Info{}.IsZero()}, []bool{false, true})
}

func TestEveryElementOfTheSchemaIsWritten(t *testing.T) {
	schema, err := xmldoc.Parse(wiretest.Sample(t, "signalling/xsd/mcptt-info.xsd"), "schema")
	wiretest.OK(t, err)
	for _, e := range schema.Descendants("element") {
		if !strings.Contains(string(full().Marshal()), "<"+e.Attr("name")) {
			t.Errorf("<%s> is not written", e.Attr("name"))
		}
	}
}

func TestExtensionsLiteral(t *testing.T) {
	info := Info{
		NonAcknowledged: []string{"sip:a@x", "", "sip:b@x"}, RequestedPriority: NumberOf(0),
		TimeOfRequest:      time.Date(2026, 3, 4, 5, 6, 7, 8, time.FixedZone("", 3600)),
		ForwardedOtherwise: []Entry{{"sip:c@x", "C"}, {}},
	}
	wiretest.Equal(t, string(info.Marshal()), string(with(`<anyExt>`+
		`<non-acknowledged-user type="Normal"><mcpttURI>sip:a@x</mcpttURI></non-acknowledged-user>`+
		`<non-acknowledged-user type="Normal"><mcpttURI>sip:b@x</mcpttURI></non-acknowledged-user>`+
		`<user-requested-priority>0</user-requested-priority><time-of-request>2026-03-04T04:06:07</time-of-request>`+
		`<forwarding-other-list><entry><uri-entry>sip:c@x</uri-entry><display-name>C</display-name></entry></forwarding-other-list>`+
		`</anyExt>`)))
}

func TestBareBooleans(t *testing.T) {
	wiretest.Equal(t, string(Info{RequestURI: "sip:a@x", Emergency: True, BareBooleans: true}.Marshal()), string(with(
		`<mcptt-request-uri type="Normal"><mcpttURI>sip:a@x</mcpttURI></mcptt-request-uri><emergency-ind>true</emergency-ind>`)))
}

func TestUnknownIsIgnoredAndOtherSpellingsAreRead(t *testing.T) {
	got, err := Parse([]byte(`<mcpttinfo new="1"><mcptt-Params><new>1</new>
		<alert-ind new="1"><new>no</new><mcpttBoolean>1</mcpttBoolean></alert-ind><mc-org>a<new>b</new></mc-org>
		<anyExt><new/><call-forwarding-target-is-functional-alias>true</call-forwarding-target-is-functional-alias>
		<urgency-ind> HIGH </urgency-ind><forwarding-sequence-number>+2</forwarding-sequence-number></anyExt></mcptt-Params>
		<anyExt><ric-commencement-mode>manual-mode</ric-commencement-mode></anyExt></mcpttinfo>`))
	wiretest.OK(t, err)
	wiretest.Equal(t, got, Info{
		Alert: True, Organization: "a", ForwardingTargetIsAlias: True, Urgency: UrgencyHigh,
		ForwardingSequence: NumberOf(2), RemoteCommencement: ManualMode,
	})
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
	{with(`<anyExt><group-geo-area-ind><mcpttBoolean>1</mcpttBoolean></group-geo-area-ind></anyExt>`), Info{GroupArea: True}, "as plain text"},
	{with(`<anyExt><functional-alias-URI>sip:a@x</functional-alias-URI></anyExt>`), Info{Alias: "sip:a@x"}, "in <mcpttURI>"},
	{[]byte(`<mcpttinfo><mcptt-Params><mc-org>a</mc-org></mcptt-Params></mcpttinfo>`), Info{Organization: "a"}, `the namespace is ""`},
}

var valid = [][]byte{
	full().Marshal(),
	Info{}.Marshal(),
	Info{ReleaseReason: NotSelected}.Marshal(),
	Info{ReleaseReason: PrivateCallExpiry}.Marshal(),
	Info{ReleaseReason: AdministratorAction}.Marshal(),
	Info{ReleaseReason: CallForListenedTo, AmbientType: RemoteInit, Urgency: UrgencyLow, ForwardingReason: Immediate}.Marshal(),
	Info{ReleaseReason: CallByListenedTo, Urgency: UrgencyNormal, ForwardingReason: ManualInput}.Marshal(),
	Info{Request: AliasStatusRequest, ForwardingReason: Migrated, TransferOutcome: OutcomeOf(true)}.Marshal(),
	Info{Request: AliasBindingRequest, Response: CallBackResponse}.Marshal(),
	Info{Request: ForwardSettingsRequest}.Marshal(),
	Info{Request: ForwardSettingsResponse}.Marshal(),
	Info{Request: CallBackCancelRequest, Response: CallBackCancelResponse}.Marshal(),
	Info{Request: GroupChangeRequest, Response: GroupChangeResponse}.Marshal(),
	Info{Request: RemoteGroupCallRequest, Response: RemoteGroupCallResponse}.Marshal(),
	Info{Request: RemotePrivateCallRequest, Response: RemotePrivateCallResponse}.Marshal(),
	Info{Request: TransferRequest, Response: TransferResponse}.Marshal(),
	Info{Request: ForwardRequest, Response: ForwardResponse}.Marshal(),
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
	for _, number := range []string{"-1", "x", "2147483648"} {
		_, err = Parse(with(`<anyExt><forwarding-sequence-number>` + number + `</forwarding-sequence-number></anyExt>`))
		wiretest.Refused(t, err, "is not a number from 0 to")
	}
	_, err = Parse(with(`<anyExt><time-of-request>noon</time-of-request></anyExt>`))
	wiretest.Refused(t, err, `<time-of-request>: "noon" is not a time`)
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
		wiretest.Equal(t, string(again.Marshal()), string(info.Marshal()))
		wiretest.Equal(t, faultsOf(t, info.Marshal()), nil)
	})
}
