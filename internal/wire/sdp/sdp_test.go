package sdp

import (
	"errors"
	"net/netip"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

var at = netip.MustParseAddrPort

var offerText = wiretest.CRLF(`v=0
o=- 7 2 IN IP4 192.0.2.1
s=-
c=IN IP4 192.0.2.1
t=0 0
a=key-mgmt:mikey ARoFAQ==
m=audio 4000 RTP/SAVP 96 0
i=speech
a=rtpmap:96 AMR-WB/16000/1
a=fmtp:96 octet-align=1;mode-set=0,2;mode-change-capability=2
a=rtpmap:0 PCMU/8000
a=ptime:20
a=maxptime:240
a=sendonly
m=application 4002 udp MCPTT
c=IN IP6 2001:db8::1
a=fmtp:MCPTT mc_queueing;mc_priority=5;mc_granted;mc_implicit_request;mc_ssrc=9;mc_floor_ssrc=4294967295;mc_no_floor_ctrl
`)

func TestLiteral(t *testing.T) {
	offer := Description{
		SessionID: 7, Version: 2, MIKEY: []byte{1, 0x1a, 5, 1},
		Speech: Speech{Addr: at("192.0.2.1:4000"), Secure: true, Direction: SendOnly, Formats: []Format{
			{PayloadType: 96, Codec: AMRWB, OctetAlign: true, Modes: []int{0, 2}}, NewFormat(PCMU),
		}},
		Floor: &Floor{
			Addr: at("[2001:db8::1]:4002"), Queueing: true, Priority: 5, Granted: true,
			ImplicitRequest: true, NoFloorControl: true, SSRC: 9, FloorSSRC: 1<<32 - 1,
		},
	}
	wiretest.Equal(t, string(offer.Marshal()), offerText)
	got, _, err := From(body.Parts{offer.Part()})
	wiretest.OK(t, err)
	got.streams = nil
	wiretest.Equal(t, got, offer)
}

// speech has bare line ends, and none at the end once lines are added.
const speech = "v=0\nc=IN IP4 192.0.2.1\nm=audio 4000 RTP/AVP 96\n"

func mustParse(t *testing.T, source string) Description {
	t.Helper()
	d, err := Parse([]byte(source))
	wiretest.OK(t, err)
	return d
}

func TestFloorParameters(t *testing.T) {
	addr := at("192.0.2.1:4002")
	for fmtp, want := range map[string]Floor{
		"":                                       {Addr: addr},
		"MCPTT mc_priority=3;mc_granted":         {Addr: addr, Priority: 3, Granted: true},
		"MC_QUEUEING:mc_priority=999":            {Addr: addr, Queueing: true, Priority: 255},
		"mc_queing; mc_priority=x; mc_granted=0": {Addr: addr},
	} {
		wiretest.Equal(t, mustParse(t, speech+"m=application 4002 UDP mcptt\na=fmtp:MCPTT "+fmtp).Floor, &want)
	}
	wiretest.Equal(t, mustParse(t, speech+"m=application 0 udp MCPTT").Floor, nil)
}

func TestFormats(t *testing.T) {
	for lines, usable := range map[string]bool{
		"":                           true,
		"a=rtpmap:96 amr-wb/16000":   true,
		"a=fmtp:96 crc=0; max-red=0": true,
		"a=fmtp:96 crc=1":            false,
		"a=fmtp:96 robust-sorting=1": false,
		"a=fmtp:96 interleaving=4":   false,
		"a=fmtp:96 mode-set=9":       false,
		"a=rtpmap:96 AMR-WB/16000/2": false,
		"a=rtpmap:96 opus/48000/2":   false,
	} {
		format, err := mustParse(t, speech+lines).Speech.Choose()
		if usable && format.Codec != AMRWB || !usable && !errors.Is(err, ErrNoCodec) {
			t.Errorf("%q gives %+v, %v", lines, format, err)
		}
	}
}

func TestKeyMessageAtEitherLevel(t *testing.T) {
	for _, source := range []string{"a=key-mgmt: MIKEY ARo\n" + speech, speech + "a=key-mgmt:other x\na=key-mgmt:mikey ARo="} {
		wiretest.Equal(t, mustParse(t, source).MIKEY, []byte{1, 0x1a})
	}
	for _, value := range []string{"mikey", "mikey !!"} {
		if _, err := Parse([]byte(speech + "a=key-mgmt:" + value)); !errors.Is(err, ErrKeyMessage) {
			t.Errorf("%q gives %v", value, err)
		}
	}
}

func TestDirections(t *testing.T) {
	for source, want := range map[string][2]Direction{
		speech:                                 {SendRecv, SendRecv},
		"a=recvonly\n" + speech:                {RecvOnly, SendOnly},
		"a=inactive\n" + speech + "a=sendonly": {SendOnly, RecvOnly},
		speech + "a=inactive":                  {Inactive, Inactive},
		speech + "c=IN IP4 0.0.0.0":            {SendOnly, RecvOnly},
	} {
		offer := mustParse(t, source)
		answer, err := Answer(offer)
		wiretest.OK(t, err)
		wiretest.Equal(t, [2]Direction{offer.Speech.Direction, answer.Speech.Direction}, want)
	}
}

const crowdedOffer = `v=0
o=peer 18446744073709551616 1.5 IN IP4 host.example.org
t=0 0
c=IN IP4 192.0.2.1
b=X-YZ:1
y=unknown
m=image 9 udptl t38
m=application 4002 udp MCPTT
a=fmtp:MCPTT mc_queueing;mc_priority=5;mc_granted;mc_implicit_request
m=audio 4000/2 RTP/AVP 101 8 97
a=rtpmap:101 telephone-event/8000
a=rtpmap:97 AMR-WB/16000
a=fmtp:97 mode-set=2,1; octet-align=1
m=audio 4004 RTP/AVP 0`

// RFC 3264 section 6 and TS 24.379 6.2.2.
func TestAnswerKeepsTheOffersLines(t *testing.T) {
	answer, err := Answer(mustParse(t, crowdedOffer), AMRWB, PCMU)
	wiretest.OK(t, err)
	answer.Speech.Addr, answer.Floor.Addr = at("192.0.2.2:5000"), at("192.0.2.2:5002")
	_, media, _ := strings.Cut(string(answer.Marshal()), "t=0 0\r\n")
	wiretest.Equal(t, media, wiretest.CRLF(`m=image 0 udptl t38
m=application 5002 udp MCPTT
a=fmtp:MCPTT mc_queueing;mc_priority=5
m=audio 5000 RTP/AVP 97
i=speech
a=rtpmap:97 AMR-WB/16000/1
a=fmtp:97 octet-align=1;mode-set=1,2;mode-change-capability=2
a=ptime:20
a=maxptime:240
m=audio 0 RTP/AVP 0
`))
	speechLine, floorLine := answer.MediaLines()
	wiretest.Equal(t, [2]int{speechLine, floorLine}, [2]int{3, 2})

	answer.Floor = nil
	if _, floorLine = answer.MediaLines(); floorLine != 0 || !strings.Contains(string(answer.Marshal()), "m=application 0 udp MCPTT\r\nm=audio") {
		t.Errorf("a declined floor stream gives line %d and\n%s", floorLine, answer.Marshal())
	}
	_, err = Answer(mustParse(t, crowdedOffer), PCMU)
	wiretest.Refused(t, err, "the peer has [101 telephone-event/8000, 8 PCMA, 97 AMR-WB], and we need one of [PCMU]")
}

func TestParseRefuses(t *testing.T) {
	const head = "v=0\nc=IN IP4 192.0.2.1\n"
	for source, words := range map[string]string{
		"":                                     "no open audio stream",
		head + "m=audio 0 RTP/AVP 0":           "no open audio stream",
		head + "m=audio 9 UDP/TLS/RTP/SAVPF 0": "no open audio stream",
		head + "m=audio 4000 RTP/AVP":          "lacks its port, protocol or format",
		head + "m=audio 65536 RTP/AVP 0":       "malformed",
		head + "m=audio 4000 RTP/AVP 128":      "from 0 to 127",
		"m=audio 4000 RTP/AVP 0":               "no c-line",
		speech + "c=IN IP4 host.example.org":   `needs an IP address, not "host.example.org"`,
		speech + strings.Repeat("\n", MaxSize): "limit",
	} {
		_, err := Parse([]byte(source))
		wiretest.Refused(t, err, words)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(offerText))
	f.Add([]byte(crowdedOffer))
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := Parse(data)
		if err != nil {
			wiretest.Harmless(t, err.Error())
			return
		}
		if written := d.Marshal(); len(written) <= MaxSize {
			again, err := Parse(written)
			wiretest.OK(t, err)
			wiretest.Equal(t, again, d)
		}
	})
}
