package script

import (
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/wire"
)

const observedInvite = `INVITE sip:alice@192.0.2.1 SIP/2.0
CSeq: 1 INVITE
k: timer, 100rel
Expires: 90
Authorization: Bearer opensesame
c: multipart/mixed;boundary=b

--b
Content-Type: application/sdp

m=audio 4000 RTP/AVP 96
a=rtpmap:96 AMR-WB/16000
a=rtcp-mux
--b
Content-Type: application/vnd.3gpp.mcptt-info+xml

<x:info xmlns:x="urn:x"><x:params><x:alert-ind type="Normal"><x:mcpttBoolean>true</x:mcpttBoolean></x:alert-ind></x:params></x:info>
--b--
`

func TestMessageConditions(t *testing.T) {
	for line, want := range map[string]bool{
		"received invite uri~alice header.supported=100rel header.K='timer, 100rel'": true,
		"received INVITE header.Supported!=timer":                                    false,
		"received INVITE header.Expires>=90 header.Expires !header.Subject":          true,
		"received INVITE header.Subject":                                             false,
		"received INVITE !header.Expires":                                            false,
		"received INVITE xml.alert-ind=true xml.params/alert-ind@type=Normal":        true,
		"received INVITE xml.alert-ind=false":                                        false,
		"received INVITE xml.info/alert-ind":                                         false,
		"received INVITE sdp.m~audio sdp.rtpmap~amr-wb sdp.rtcp-mux !sdp.key-mgmt":   true,
		"received INVITE type=application/sdp body~AMR":                              true,
		"received INVITE header.Authorization~opensesame":                            false,
		"received INVITE\nexpect received INVITE":                                    false, // a retransmission
		"sent INVITE": false,
		"sent 4XX method=INVITE reason='Busy Here'": true,
		"sent 480":     false,
		"no sent 486":  false,
		"no sent 2xx":  true,
		"received 486": false,
	} {
		c := listener(t)
		c.messages = newMessages()
		for i, data := range []string{observedInvite, observedInvite, "SIP/2.0 486 Busy Here\nCSeq: 1 INVITE\n\n"} {
			c.messages.tap(client.Packet{Time: time.Now(), Protocol: wire.SIP, Outbound: i == 2, Data: []byte(strings.ReplaceAll(data, "\n", "\r\n"))})
		}
		if err := judge(t, c, "expect "+line+" within 0s"); (err == nil) != want {
			t.Errorf("%s: got %v, want a match: %t", line, err, want)
		}
	}
}

func TestMessagesOfRealCalls(t *testing.T) {
	t.Parallel()
	_, example, _ := strings.Cut(readManual(t), "### SIP messages")
	play(t, mustParse(t, "test", `lab alice bob
		alice: call bob --emergency
		bob:   answer
		`+strings.Split(example, "```")[1]+`
		alice: hangup
		bob:   expect call.ended
		alice: preestablish
		alice: call bob --manual
		alice: expect sent REFER xml.entry@uri~bob xml.session-type=private header.Answer-Mode=Manual`, nil), Options{})
}
