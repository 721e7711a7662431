package floor

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

// literals are laid out by hand from TS 24.380 clause 8. "sip:a" is 7369703a61.
var literals = []struct {
	message Message
	hex     string
	line    string
}{
	{Message{Kind: Request, SSRC: 1}, "80cc0002 00000001 4d435054", "Floor Request"},
	{
		Message{Kind: Request, Priority: 200, UserID: "sip:a", Indicator: EmergencyCall | QueueingSupported, FunctionalAlias: "sip:f"},
		"80cc0008 00000000 4d435054 0002c800 06057369 703a6100 0d021400 11057369 703a6600",
		"Floor Request  priority 200 · as sip:f · emergency",
	},
	{
		Message{Kind: Granted, AckRequired: true, Duration: 300 * time.Second, TalkerSSRC: 0x01020304, Priority: 7, Indicator: NormalCall},
		"91cc0007 00000000 4d435054 0102012c 0e060102 03040000 00020700 0d028000",
		"Floor Granted  300 s · priority 7",
	},
	{
		Message{Kind: Taken, GrantedParty: "sip:ab", MayNotRequest: true, Sequence: 65535, Indicator: BroadcastCall, TalkerSSRC: 9},
		"82cc0009 00000000 4d435054 04067369 703a6162 05020000 0802ffff 0d024000 0e060000 00090000",
		"Floor Taken  sip:ab · listen only · broadcast",
	},
	{
		Message{Kind: Deny, Cause: DenyQueueFull, Phrase: "später"},
		"83cc0005 00000000 4d435054 02090007 7370c3a4 74657200",
		"Floor Deny  the queue is full · später",
	},
	{Message{Kind: Release, AckRequired: true}, "94cc0002 00000000 4d435054", "Floor Release"},
	{Message{Kind: Idle, Indicator: ImminentPerilCall}, "85cc0004 00000000 4d435054 08020000 0d020800", "Floor Idle  imminent peril"},
	{Message{Kind: Revoke, Cause: RevokeTooLong}, "86cc0003 00000000 4d435054 02020002", "Floor Revoke  talked too long"},
	{Message{Kind: QueuePositionRequest}, "88cc0002 00000000 4d435054", "Floor Queue Position Request"},
	{
		Message{Kind: QueuePositionInfo, Position: 3, Priority: 1},
		"89cc0003 00000000 4d435054 03020301",
		"Floor Queue Position Info  position 3 · priority 1",
	},
	{Message{Kind: Ack, Source: FromControlling, Acked: Release}, "8acc0004 00000000 4d435054 0a020002 0c020400", "Floor Ack  of Floor Release"},
	{Message{Kind: ReleaseMultiTalker, UserID: "sip:a"}, "8fcc0004 00000000 4d435054 06057369 703a6100", "Floor Release Multi Talker"},
	{
		Message{
			Kind: Connect, AckRequired: true, SessionType: PrivateSession, SessionIdentity: "sip:s", Group: "sip:g", SpeechLine: 1,
			Warning: "149", AnswerState: Unconfirmed, Inviting: "sip:a", Invited: "sip:b", MIKEY: []byte{1, 0x1a},
		},
		"90cc0010 00000000 4d435043 01060173 69703a73 03057369 703a6700 00020100 02033134 39000000 04020000" +
			"05057369 703a6100 08057369 703a6200 c0000201 1a000000",
		"Connect  private · sip:g · from sip:a · to sip:b · no floor control · unconfirmed · I_MESSAGE · 149",
	},
	{
		Message{Kind: Disconnect, SessionIdentity: "sip:s", DisconnectCause: DisconnectBusy, Warning: "110 no"},
		"81cc0007 00000000 4d435043 01060073 69703a73 07020000 02063131 30206e6f",
		"Disconnect  110 no · busy",
	},
	{Message{Kind: Acknowledgement, Reason: NotAccepted}, "82cc0003 00000000 4d435043 06020002", "Acknowledgement  not accepted"},
}

func parse(t *testing.T, datagram []byte) []Message {
	t.Helper()
	messages, err := Parse(datagram)
	wiretest.OK(t, err)
	return messages
}

func TestLiterals(t *testing.T) {
	var datagram []byte
	var all []Message
	for _, c := range literals {
		wiretest.Equal(t, c.message.Marshal(), wiretest.Hex(c.hex))
		wiretest.Equal(t, c.message.String(), c.line)
		datagram, all = append(datagram, wiretest.Hex(c.hex)...), append(all, c.message)
	}
	wiretest.Equal(t, parse(t, datagram), all)
}

// oddities are what other senders write, or might.
var oddities = []struct {
	name, hex string
	want      []Message
	fault     string
}{
	{"Idle without fields", "85cc0002 00000000 4d435054", []Message{{Kind: Idle, Unsequenced: true}}, "the Message Sequence Number field is missing"},
	{"no Queue Info", "89cc0002 00000000 4d435054", []Message{{Kind: QueuePositionInfo, Position: PositionUnknown}}, "the Queue Info field is missing"},
	{"early ID", "81cc0003 00000000 4d435054 67020005", []Message{{Kind: Granted, Duration: 5 * time.Second}}, "the Duration field has ID 103, which became 1 in version 13.3.0"},
	{"unknown fields", "80cc0006 00000000 4d435054 6301ff00 c80001ff 0d028000 00020100", []Message{{Kind: Request, Priority: 1, Indicator: NormalCall}}, ""},
	{"short field", "81cc0003 00000000 4d435054 01010500", []Message{{Kind: Granted}}, "the Duration field has 1 octets, not 2"},
	{"overlong field", "80cc0004 00000000 4d435054 00020100 06ff7369", []Message{{Kind: Request, Priority: 1}}, "a field runs past the end of the message"},
	{"padding in the length, and ESC", "80cc0004 00000000 4d435054 06061b61 00000000", []Message{{Kind: Request, UserID: "\uFFFDa"}}, ""},
	{"RTCP padding", "a4cc0003 00000000 4d435054 00000004", []Message{{Kind: Release}}, "the padding bit must be 0"},
	{"ack bit in Message Type", "8acc0004 00000000 4d435054 0a020000 0c021100", []Message{{Kind: Ack, Acked: Granted}}, ""},
	{"ack bit on a Request", "90cc0002 00000000 4d435054", nil, "no message has the subtype 16"},
	{"other application", "80cc0002 00000000 506f4331", nil, ""},
	{"behind a receiver report", "80c90001 00000000 84cc0002 00000000 4d435054", []Message{{Kind: Release}}, ""},
}

// TS 24.380 8.1.4.
func TestOdditiesAreReadAndReported(t *testing.T) {
	for _, c := range oddities {
		t.Run(c.name, func(t *testing.T) {
			wiretest.Equal(t, parse(t, wiretest.Hex(c.hex)), c.want)
			packets, err := Dissect(wiretest.Hex(c.hex))
			wiretest.OK(t, err)
			wiretest.Equal(t, strings.Join(packets[len(packets)-1].Faults, "; "), c.fault)
		})
	}
}

func TestParseRefuses(t *testing.T) {
	for hex, words := range map[string]string{
		"":                           "empty",
		"80cc":                       "no RTCP header",
		"00cc0002 00000000 4d435054": "no RTCP header",
		"80cc0003 00000000 4d435054": "promises 16 bytes, but there are 12",
	} {
		_, err := Parse(wiretest.Hex(hex))
		wiretest.Refused(t, err, words)
	}
}

func TestValuesThatDoNotFit(t *testing.T) {
	long := strings.Repeat("é", 200)
	for _, c := range [][2]Message{
		{{Kind: Deny, Phrase: long}, {Kind: Deny, Phrase: long[:252]}},
		{{Kind: Disconnect, Warning: long}, {Kind: Disconnect, Warning: long[:254]}},
		{{Kind: Taken, GrantedParty: long}, {Kind: Taken}},
		{{Kind: Granted, Duration: 1100 * time.Millisecond}, {Kind: Granted, Duration: 2 * time.Second}},
		{{Kind: Granted, Duration: 100 * time.Hour}, {Kind: Granted, Duration: 65535 * time.Second}},
		{{Kind: Revoke, AckRequired: true}, {Kind: Revoke}},
		{{Kind: Connect, MIKEY: bytes.Repeat([]byte{7}, 600)}, {Kind: Connect, MIKEY: bytes.Repeat([]byte{7}, 600)}},
	} {
		wiretest.Equal(t, parse(t, c[0].Marshal()), c[1:])
	}
	wiretest.Equal(t, Message{}.Marshal(), nil)
}

func TestAck(t *testing.T) {
	wiretest.Equal(t, Message{Kind: Taken}.Ack(5, FromParticipant), Message{Kind: Ack, SSRC: 5, Acked: Taken})
	wiretest.Equal(t, Message{Kind: Disconnect}.Ack(5, FromParticipant), Message{Kind: Acknowledgement, SSRC: 5})
}

func TestDissect(t *testing.T) {
	for _, c := range literals {
		packets, err := Dissect(c.message.Marshal())
		wiretest.OK(t, err)
		wiretest.Equal(t, packets[0].Faults, nil)
	}
	packets, err := Dissect(wiretest.Hex("82cc0008 00000000 4d435054 08020007 0d029480 0f050201 61016200 0f020109 6301ff00" +
		"83cc0004 00000000 4d435054 02030001 78000000 ff"))
	wiretest.Refused(t, err, "no RTCP header")
	wiretest.Equal(t, append(packets[0].Fields, packets[1].Fields...), []Field{
		{"Message Sequence Number", "7"},
		{"Floor Indicator", "0x9480 (normal call, emergency, multi-talker, queueing supported)"},
		{"List of Granted Users", "a, b"},
		{"List of Granted Users", "0109"},
		{"Field 99", "ff"},
		{"Reject Cause", "1 (someone else has the floor): x"},
	})
}

func FuzzParse(f *testing.F) {
	for _, c := range literals {
		f.Add(wiretest.Hex(c.hex))
	}
	for _, c := range oddities {
		f.Add(wiretest.Hex(c.hex))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		messages, _ := Parse(data)
		for _, m := range messages {
			wiretest.Harmless(t, m.String(), m.GrantedParty, m.Phrase, m.SessionIdentity, m.Warning)
			// Replacing bad characters may make a text too long, so compare from the second reading on.
			second := parse(t, m.Marshal())
			wiretest.Equal(t, parse(t, second[0].Marshal()), second)
		}
		packets, _ := Dissect(data)
		for _, p := range packets {
			for _, field := range p.Fields {
				wiretest.Harmless(t, p.Name, field.Value)
			}
		}
	})
}
