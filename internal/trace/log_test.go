package trace

import (
	"bytes"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/trace/explain"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/confinfo"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/gktp"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/pidf"
	"github.com/mcptt/mcptt/internal/wire/pocsettings"
	"github.com/mcptt/mcptt/internal/wire/reslist"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func logOfCall() *Log {
	log := NewLog()
	for _, p := range call() {
		log.Tap(p)
	}
	return log
}

func TestLog(t *testing.T) {
	log := logOfCall()
	entries := log.Since(0)
	wiretest.Equal(t, summaries(entries), callSummaries)
	if bytes.Contains(entries[0].Data, []byte("SECRET")) {
		t.Error("the token is in the log")
	}
	<-log.Changed()

	log.Tap(packet(160, wire.RTP, aliceRTP, serverRTP, speech(0))) // late, so not lost after all
	wiretest.Equal(t, len(log.Changed()), 0)
	log.Tap(packet(2000, wire.RTP, aliceRTP, serverRTP, speech(2)))
	log.Note(noon, "MEPC 2\n→ 3")
	wiretest.Equal(t, len(log.Changed()), 1)
	wiretest.Equal(t, summaries(log.Since(entries[3].ID)), []string{"Speech  0.1 s · 4 packets", "Speech  0.0 s · 1 packet", "MEPC 2 → 3"})
}

func TestLogIsBounded(t *testing.T) {
	log := NewLog()
	for range logEntries + 10 {
		log.Note(noon, "note")
	}
	entries := log.Since(0)
	wiretest.Equal(t, [2]int{len(entries), int(entries[0].ID)}, [2]int{logEntries, 11})
	for range 10 {
		log.Tap(packet(0, wire.Floor, aliceFloor, serverFloor, make([]byte, logBytes/4)))
	}
	wiretest.Equal(t, len(log.Since(0)), 4)
}

func TestProtectedFloorControl(t *testing.T) {
	p := packet(0, wire.Floor, aliceFloor, serverFloor,
		wiretest.Hex("84cc0002 00000001 01020304"+strings.Repeat("ee", 16)+"80000001 2000abcd"))
	wiretest.Equal(t, summaries(read(t, captureOf(t, p)).Entries), []string{"Floor control  encrypted"})
	p.Clear = floor.Message{Kind: floor.Release, SSRC: 1}.Marshal()
	wiretest.Equal(t, summaries(read(t, captureOf(t, p)).Entries), []string{"Floor Release"})

	log := NewLog()
	log.Tap(p)
	clear(p.Clear)
	explanation, err := log.Since(0)[0].Explain(new(explain.Explainer))
	wiretest.OK(t, err)
	wiretest.Equal(t, summaries(log.Since(0)), []string{"Floor Release"})
	wiretest.Equal(t, explanation.Lines()[:2], []string{"SRTCP: under key 2000abcd  (decrypted)", "Floor Release"})
}

func TestSummary(t *testing.T) {
	emergency := mcpttinfo.Info{SessionType: mcpttinfo.FirstToAnswer, Emergency: mcpttinfo.True, Alert: mcpttinfo.False}
	keyed := sdp.Description{MIKEY: []byte{1}, Speech: sdp.Speech{Addr: call()[4].Src, Formats: []sdp.Format{sdp.NewFormat(sdp.PCMU)}}}
	nested := reslist.List{{
		URI: "sip:bob@x", Headers: []reslist.Header{{Name: "Priv-Answer-Mode", Value: "Auto"}},
		Body: body.Parts{keyed.Part(), mcpttinfo.Info{SessionType: mcpttinfo.Private}.Part()},
	}}
	const invite, notify = "INVITE sip:x SIP/2.0", "NOTIFY sip:x SIP/2.0"
	for want, data := range map[string][]byte{
		"INVITE  first-to-answer · emergency · 3 targets": sip(invite, emergency.Part(), reslist.Of("sip:a", "sip:b", "sip:c").Part()),
		"INVITE  chat · group fire · manual": sip(invite+"\nAnswer-Mode: Manual;require",
			mcpttinfo.Info{SessionType: mcpttinfo.Chat, RequestURI: "sip:fire@x"}.Part()),
		"re-INVITE  no emergency · no alert":                sip(invite+"\nTo: <sip:x>;tag=1", mcpttinfo.Info{Emergency: mcpttinfo.False, Alert: mcpttinfo.False}.Part()),
		"REFER  private · I_MESSAGE · to bob · forced auto": sip("REFER sip:x SIP/2.0", nested.Part()),
		"REFER  leave the call":                             sip("REFER sip:x SIP/2.0\nr: <sip:s@x;method=BYE>"),
		"BYE  not selected for call":                        sip("BYE sip:x SIP/2.0", mcpttinfo.Info{ReleaseReason: mcpttinfo.NotSelected}.Part()),
		"PUBLISH  poc-settings · manual answer": sip("PUBLISH sip:x SIP/2.0\nEvent: poc-settings",
			pocsettings.Settings{AnswerMode: pocsettings.Manual}.Part()),
		"SUBSCRIBE  keys of 1 group": sip("SUBSCRIBE sip:x SIP/2.0", gktp.Subscription{"sip:fire@x"}.Part()),
		"NOTIFY  1 key for fire":     sip(notify, gktp.Diff{Groups: []gktp.Group{{ID: "sip:fire@x", Payloads: []gktp.Payload{{Message: []byte{1}}}}}}.Part()),
		"NOTIFY  fire affiliated": sip(notify, pidf.Presence{
			User: "sip:a@x", Clients: []pidf.Client{{ID: "c", Groups: []pidf.Entry{{URI: "sip:fire@x", Status: pidf.Affiliated}}}},
		}.Part()),
		"NOTIFY  full state of 1 user":          sip(notify, confinfo.Info{Group: "sip:fire@x", Users: []confinfo.User{{ID: "sip:a@x"}}}.Part()),
		"183 Session Progress":                  sip("SIP/2.0 183 Session Progress\nCSeq: 1 INVITE"),
		"480 \uFFFD[2J  INVITE · 110 declined":  sip("SIP/2.0 480 \x1b[2J\nCSeq: 1 INVITE\nWarning: 399 x \"110 declined\""),
		"INVITE  unreadable mcptt-info":         sip(invite, body.Part{Type: body.MCPTTInfo, Data: []byte("<")}),
		"200 " + strings.Repeat("é", 195) + "…": sip("SIP/2.0 200 " + strings.Repeat("é", 300)),
		"Not SIP  5 bytes":                      []byte("hello"),
	} {
		wiretest.Equal(t, Summary(wire.Packet{Protocol: wire.SIP, Data: data}), want)
	}
}
