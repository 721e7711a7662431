package explain

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/gktp"
	"github.com/mcptt/mcptt/internal/wire/location"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/reslist"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func explained(t *testing.T, x *Explainer, format Format, data []byte) Explanation {
	t.Helper()
	e, err := x.Explain(format, data)
	wiretest.OK(t, err)
	return e
}

func whole(e Explanation) string {
	return strings.Join(append([]string{e.Summary}, e.Lines()...), "\n")
}

func wantLines(t *testing.T, e Explanation, lines ...string) {
	t.Helper()
	for _, line := range lines {
		if !strings.Contains(whole(e), line) {
			t.Errorf("%q is not in\n%s", line, whole(e))
		}
	}
}

func withBody(p body.Part) []byte {
	return append([]byte("MESSAGE sip:x SIP/2.0\r\nContent-Type: "+p.Type+"\r\n\r\n"), p.Data...)
}

func TestNestedBodiesOfARefer(t *testing.T) {
	entry := reslist.Entry{
		URI: "sip:bob@x", Headers: []reslist.Header{{Name: "Answer-Mode", Value: "Manual"}},
		Body: body.Parts{
			{Type: body.SDP, Data: []byte("v=0\no=- 1 1 IN IP4 x\ns=-\nc=IN IP4 192.0.2.1\nt=0 0\nm=audio 9 RTP/SAVP 0\n" +
				"m=application 7 udp MCPTT\na=fmtp:MCPTT mc_priority=2\nm=video 0 RTP/AVP 31")},
			mcpttinfo.Info{SessionType: mcpttinfo.Private, CallingUserID: "sip:a@x", ReleaseReason: mcpttinfo.NotSelected}.Part(),
		},
	}
	wiretest.Equal(t, whole(explained(t, new(Explainer), XML, reslist.List{entry}.Marshal())), `XML  resource-lists · resource list
resource-lists  (resource list)
  entry: sip:bob@x
    Answer-Mode: Manual  (asks for manual commencement)
    Body: application/sdp
      v=0
      o=- 1 1 IN IP4 x
      s=-
      c=IN IP4 192.0.2.1
      t=0 0
      m=audio 9 RTP/SAVP 0  (speech, in SRTP)
      m=application 7 udp MCPTT  (floor control)
        a=fmtp:MCPTT mc_priority=2
          mc_priority: 2  (the highest floor priority)
      m=video 0 RTP/AVP 31  (declined)
    Body: application/vnd.3gpp.mcptt-info+xml
      mcpttinfo  (MCPTT information)
        mcptt-Params
          session-type: private
          mcptt-calling-user-id: sip:a@x  (the user that it comes from)
          anyExt
            release-reason: not selected for call
! the audio stream lacks i=speech (TS 24.379 6.2.1, 6.2.2)`)
	wiretest.Equal(t, len(explained(t, new(Explainer), XML, reslist.List{entry, entry}.Marshal()).Findings), 1)
}

func TestJSONForm(t *testing.T) {
	data, err := json.Marshal(explained(t, new(Explainer), Floor, wiretest.Hex("83cc0002 0000000a 4d435054")))
	wiretest.OK(t, err)
	wiretest.Equal(t, string(data), `{"format":"floor","summary":"Floor Deny  no reason given","fields":[{"name":"Floor Deny","children":[`+
		`{"name":"SSRC","value":"0x0000000a","note":"of the header"},{"name":"Acknowledgement required","value":"false"}]}],`+
		`"findings":[{"clause":"TS 24.380 8.2","text":"the Reject Cause field is missing"}]}`)
}

func TestNotesAndFindings(t *testing.T) {
	deep := reslist.Of("sip:a@x")
	for range maxNesting {
		deep = reslist.List{{URI: "sip:a@x", Body: body.Parts{deep.Part()}}}
	}
	for _, c := range []struct {
		format  Format
		data    []byte
		line    string
		damaged bool
	}{
		{SIP, []byte("SIP/2.0 480 x\r\nWarning: 399 x \"110 no\"\r\n"), "(TS 24.379 has: 110 user declined the call invitation)", false},
		{SIP, withBody(body.Part{Type: "application/vnd.3gpp.mcptt-info", Data: mcpttinfo.Info{}.Marshal()}), "lacks +xml", false},
		{SIP, withBody(body.Part{Type: "image/png", Data: []byte{0x89, 0}}), "Content: 8900", false},
		{SIP, withBody(body.Part{Type: "multipart/mixed;boundary=b", Data: []byte("--b\r\n\r\ncut")}), "| cut", true},
		{SIP, []byte("BYE sip:x SIP/2.0\r\nl: 9\r\n\r\n"), "Content-Length is 9", true},
		{SIP, withBody(body.Part{Type: body.MIKEY, Data: []byte("!")}), "not base64", true},
		{SDP, []byte("v=0\nm=video 9 RTP/AVP 31"), "no open audio stream", false},
		{SDP, []byte("v=0"), "no open audio stream", true},
		{XML, location.Report{Point: &location.Point{Latitude: -33.5, Longitude: 151.25}}.Marshal(), "Position: -33.5000, 151.2500", false},
		{XML, gktp.Subscription{"sip:fire@x"}.Marshal(), "@uri: org.3gpp.MCPTT-GKTP/", false},
		{XML, []byte("<mcpttinfo><alert-ind><EncryptedData/></alert-ind></mcpttinfo>"), "alert-ind  (encrypted)", false},
		{XML, []byte("<poc-settings/>"), "there is no <entity> (RFC 4354)", false},
		{XML, []byte("<a>\x1b[2J"), "| <a>\uFFFD[2J", true},
		{XML, deep.Marshal(), "nested too deep", true},
		{Floor, wiretest.Hex("84cc0002 00000001 4d435054 84"), "Floor Release; damaged floor control", true},
		{RTP, wiretest.Hex("81c90007 00000001 00000002 00000005 00000000 00000010 00000000 00000000"), "Packets lost: 5\n  Jitter: 16", false},
		{JSON, []byte(`{"a": [1.50, null, true]}`), "a\n  1: 1.50\n  2\n  3: true", false},
		{JSON, []byte(`{"a": [`), "bad JSON", true},
		{JSON, []byte(strings.Repeat("[", 100)), "nested more than", true},
	} {
		e := explained(t, new(Explainer), c.format, c.data)
		if wantLines(t, e, c.line); e.Damaged != c.damaged {
			t.Errorf("%q: damaged is %v", c.data, e.Damaged)
		}
	}
}

func TestSecretsAreNotShown(t *testing.T) {
	token := mcpttinfo.Info{AccessToken: "SECRET"}.Part()
	inEntry := reslist.List{{URI: "sip:a@x", Headers: []reslist.Header{{Name: "Authorization", Value: "Bearer SECRET"}}, Body: body.Parts{token}}}
	for data, format := range map[string]Format{
		"BYE sip:x SIP/2.0\r\nAuthorization: Bearer SECRET\r\n":                    SIP,
		"BYE sip:x SIP/2.0\r\n" + string(token.Data):                               SIP,
		string(withBody(inEntry.Part())):                                           SIP,
		string(token.Data):                                                         XML,
		"<KmsResponse><UserDecryptKey>SECRET":                                      XML,
		`{"access_token": "SECRET", "key": "` + strings.Repeat("5ec4e7", 8) + `"}`: JSON,
	} {
		if shown := whole(explained(t, new(Explainer), format, []byte(data))); strings.Contains(shown, "SECRET") || strings.Contains(shown, "5ec4e7") {
			t.Errorf("a secret is in\n%s", shown)
		}
	}
}
