package check

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/siptext"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
	"github.com/mcptt/mcptt/keys"
)

// Each message here is faultless. Each case makes one edit, which must give
// exactly one finding, or none.

const (
	common = "Via: SIP/2.0/UDP a;branch=z9hG4bK1\nFrom: <sip:a@x>;tag=1\nCall-ID: 1\nMax-Forwards: 70\n"
	tags   = `;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aother,urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"`
	offer  = "v=0\no=- 1 1 IN IP4 192.0.2.1\ns=-\nc=IN IP4 192.0.2.1\nt=0 0\nm=audio 4000 RTP/SAVP 96\ni=speech\n" +
		"a=rtpmap:96 AMR-WB/16000\na=key-mgmt:mikey AQ==\nm=application 4002 udp MCPTT\na=fmtp:MCPTT mc_queueing;mc_priority=5\n"
	info = "<mcpttinfo><mcptt-Params><session-type>private</session-type><emergency-ind>1</emergency-ind></mcptt-Params></mcpttinfo>"

	invite = "INVITE sip:psi@x SIP/2.0\nTo: <sip:psi@x>\nCSeq: 1 INVITE\n" + common +
		"Contact: <sip:a@a>" + tags + "\nAnswer-Mode: Auto;require\nResource-Priority: MCPTTP.15, ets.0\n" +
		"a: *;+g.3gpp.mcptt;require;explicit\n" +
		`Accept-Contact: *;explicit;require;+g.3gpp.icsi-ref="urn%3aurn-7%3a3gpp-service.ims.icsi.mcptt"` + "\n" +
		"P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt\nContent-Type: multipart/mixed;boundary=b\n\n" +
		"--b\nContent-Type: application/sdp\n\n" + offer +
		"--b\nContent-Type: application/vnd.3gpp.mcptt-info+xml\n\n" + info + "\n" +
		"--b\nContent-Type: application/resource-lists+xml\nContent-Disposition: recipient-list\n\n" +
		"<resource-lists><list><entry uri='sip:b@x'/></list></resource-lists>\n--b--"
	fromServer = "INVITE sip:b@x SIP/2.0\nTo: <sip:b@x>\nCSeq: 1 INVITE\n" + common + "Contact: <sip:s@x>;isfocus" + tags +
		"\nc: application/vnd.3gpp.mcptt-info+xml\n\n" +
		"<mcpttinfo><mcptt-Params><mcptt-calling-user-id>sip:a@x</mcptt-calling-user-id></mcptt-Params></mcpttinfo>"
	answer = "SIP/2.0 200 OK\nTo: <sip:b@x>;tag=2\nCSeq: 1 INVITE\n" + common + "Contact: <sip:b@b>" + tags +
		"\nWarning: 399 x \"149 pending\", 301 x \"other\"\nc: application/sdp\n\n" + offer
	ordinary = "INVITE sip:b@x SIP/2.0\nTo: <sip:b@x>\nCSeq: 1 INVITE\n" + common + "Contact: <sip:a@a>\nl: 0\n\n"
)

var refer = "REFER sip:pre@x SIP/2.0\nTo: <sip:pre@x>\nCSeq: 1 REFER\n" + common +
	"Refer-Sub: false\nSupported: timer, norefersub\nRequire: multiple-refer\nTarget-Dialog: 2\nResource-Priority: mcpttq.0\n" +
	"P-Asserted-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt\nRefer-To: <cid:l@x>\nContent-ID: <l@x>\nc: application/resource-lists+xml\n\n" +
	"<resource-lists><list><entry uri='sip:b@x?body=" + url.PathEscape(info) + "'/></list></resource-lists>"

func wantFinding(t *testing.T, edit string, got []Finding, want string) {
	t.Helper()
	if want == "" && len(got) > 0 || want != "" && (len(got) != 1 || !strings.Contains(got[0].String(), want)) {
		t.Errorf("%s gives %v, want %q", edit, got, want)
	}
}

func TestSIP(t *testing.T) {
	const step, referStep = "(TS 24.379 11.1.1.2.1.1 step ", "(TS 24.379 11.1.1.2.2.1 step "
	for _, c := range [][4]string{
		{invite}, {fromServer}, {answer}, {ordinary}, {refer},

		{ordinary, "Call-ID: 1\n", "", "Call-ID is missing (RFC 3261 8.1.1)"},
		{ordinary, ";tag=1", "", "8.1.1.3"},
		{ordinary, "1 INVITE", "1 BYE", "8.1.1.5"},
		{ordinary, "z9hG4bK", "", "8.1.1.7"},
		{ordinary, "Contact", "Subject", "8.1.1.8"},
		{ordinary, "l: 0", "l: 5", "Content-Length is 5, but 0 bytes"},
		{ordinary, "l: 0", "l: -1", "not a number"},
		{ordinary, "l: 0", "no colon", "RFC 3261 7.3"},
		{answer, ";tag=2", "", "To has no tag"},
		{answer, "399 x", "300 x", "TS 24.379 4.4"},
		{answer, ";+g.3gpp.mcptt", "", "6.2.3.1.1"},
		{fromServer, ";isfocus", "", "lacks isfocus"},
		{fromServer, "icsi.mcptt", "icsi.mmtel", "+g.3gpp.icsi-ref (TS 24.379 6.3.2.2.3)"},

		{invite, "a@a>;+g.3gpp.mcptt", "a@a;+g.3gpp.mcptt>", step + "5)"},
		{invite, "require;explicit", "require", step + "6)"},
		{invite, "P-Preferred-Service", "Subject", step + "7)"},
		{invite, "%3a3gpp-service.ims.icsi.mcptt", "%3a3gpp-service.ims.icsi.mcvideo", step + "8)"},
		{invite, "</list>", "<entry uri='sip:c@x'/></list>", step + "9)"},
		{invite, ">private<", ">first-to-answer<", step + "11)"},
		{invite, "application/sdp", "text/plain", step + "12)"},
		{invite, "application/vnd.3gpp.mcptt-info+xml", "text/plain", step + "14)"},
		{invite, ">private<", ">chat<", "does not name the group (TS 24.379 10.1.2)"},
		{invite, "AMR-WB/16000", "PCMA/8000", "TS 26.179"},
		{invite, "recipient-list", "render", "RFC 5366"},
		{invite, "Auto;", "Automatic;", "RFC 5373"},
		{invite, "MCPTTP.15", "mcpttp.16", "RFC 8101"},
		{invite, "Resource-Priority", "Subject", "lacks Resource-Priority (TS 24.379 6.2.8.3)"},
		{invite, "</mcptt-Params>", "<alert-ind>true</alert-ind></mcptt-Params>", "location report"},
		{invite, "</mcptt-Params>", "<imminentperil-ind>true</imminentperil-ind></mcptt-Params>", "both true"},

		{refer, "Refer-Sub: false", "Refer-Sub: true", referStep + "2)"},
		{refer, ", norefersub", "", referStep + "3)"},
		{refer, "multiple-refer", "tdialog", referStep + "4)"},
		{refer, "P-Asserted-Service", "Subject", referStep + "6)"},
		{refer, "cid:l@x", "cid:m@x", referStep + "7)"},
		{refer, "?body=", "?Subject=", referStep + "8)"},
		{refer, "Target-Dialog", "Subject", referStep + "12)"},
		{refer, "Resource-Priority", "Subject", "lacks Resource-Priority"},
		{refer, "cid:l@x", "sip:s@x;method=BYE", ""},
	} {
		m, err := siptext.Parse([]byte(wiretest.CRLF(strings.Replace(c[0], c[1], c[2], 1))))
		wiretest.OK(t, err)
		parts, err := m.Bodies()
		wiretest.OK(t, err)
		wantFinding(t, fmt.Sprintf("%.14s: %q to %q", c[0], c[1], c[2]), SIP(m, parts), c[3])
	}
}

func TestSDP(t *testing.T) {
	for _, c := range [][3]string{
		{},
		{"s=-\n", "", "no s= line"},
		{"rtpmap:96", "rtpmap:960", "no a=rtpmap"},
		{"i=speech", "i=audio", "i=speech"},
		{"RTP/SAVP", "RTP/AVP", "RFC 3711"},
		{"mc_queueing", "mc_queuing", `"mc_queuing" is no floor control parameter`},
		{"mc_priority=5", "mc_priority=256", "from 1 to 255"},
	} {
		source := strings.Replace(offer, c[0], c[1], 1)
		d, err := sdp.Parse([]byte(source))
		wiretest.OK(t, err)
		wantFinding(t, c[1], SDP(d, strings.Split(source, "\n")), c[2])
	}
}

func TestMIKEY(t *testing.T) {
	for want, edit := range map[string]func(*mikey.Message){
		"":                           func(*mikey.Message) {},
		"of a PCK is 0001, not 0101": func(m *mikey.Message) { m.CSBID = 0x50000000 },
		"PRF":                        func(m *mikey.Message) { m.PRF = 0 },
		"RAND has 15":                func(m *mikey.Message) { m.RAND = m.RAND[1:] },
		"the initiator":              func(m *mikey.Message) { m.IDs = m.IDs[1:] },
		"the responder":              func(m *mikey.Message) { m.IDs = m.IDs[:1] },
		"parameter set":              func(m *mikey.Message) { m.SAKKE.ParameterSet = 2 },
		"ID scheme":                  func(m *mikey.Message) { m.SAKKE.IDScheme = 1 },
		"272 bytes":                  func(m *mikey.Message) { m.SAKKE.Data = m.SAKKE.Data[1:] },
	} {
		m := &mikey.Message{
			PRF: 1, CSBID: 0x1fffffff, RAND: make([]byte, 16), SAKKE: mikey.SAKKE{ParameterSet: 1, IDScheme: 2, Data: make([]byte, 273)},
			IDs: []mikey.IDR{{Role: mikey.Initiator, Data: []byte("a")}, {Role: mikey.ResponderUID, Data: []byte("b")}},
		}
		edit(m)
		wantFinding(t, want, append(MIKEY(m), Purpose(m, keys.PCK)...), want)
	}
}
