package trace

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/reslist"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

var noon = time.Date(2030, 1, 2, 12, 0, 0, 0, time.UTC)

const (
	aliceSIP, aliceTCP, aliceRTP, aliceFloor = "192.0.2.1:5070", "192.0.2.1:41000", "192.0.2.1:41002", "192.0.2.1:41006"
	serverSIP, serverRTP, serverFloor        = "192.0.2.9:5090", "192.0.2.9:42002", "192.0.2.9:42006"
)

// sip makes a message of its lines and bodies.
func sip(head string, parts ...body.Part) []byte {
	contentType, data := body.Marshal(parts)
	if contentType != "" {
		head += "\nContent-Type: " + contentType
	}
	return fmt.Appendf(nil, "%s\r\nContent-Length: %d\r\n\r\n%s", wiretest.CRLF(head), len(data), data)
}

func speech(sequence uint16) []byte {
	return append(binary.BigEndian.AppendUint16([]byte{0x80, 96}, sequence), wiretest.Hex("00000140 0a0b0c0d f07c")...)
}

func packet(ms int, protocol wire.Protocol, src, dst string, data []byte) wire.Packet {
	return wire.Packet{
		Time: noon.Add(time.Duration(ms) * time.Millisecond), Protocol: protocol, TCP: src == aliceTCP || dst == aliceTCP,
		Src: netip.MustParseAddrPort(src), Dst: netip.MustParseAddrPort(dst), Data: data,
	}
}

func description(speech, floor string) body.Part {
	return sdp.Description{
		Speech: sdp.Speech{Addr: netip.MustParseAddrPort(speech), Formats: []sdp.Format{sdp.NewFormat(sdp.AMRWB)}},
		Floor:  &sdp.Floor{Addr: netip.MustParseAddrPort(floor)},
	}.Part()
}

// call is a registration over UDP, a call over TCP and a talk burst that loses a packet.
func call() []wire.Packet {
	const dialog = "\nVia: SIP/2.0/TCP " + aliceSIP + ";branch=z9hG4bK1\nFrom: <sip:alice@x>;tag=1\nCall-ID: call-1\nCSeq: 1 INVITE"
	return []wire.Packet{
		packet(0, wire.SIP, aliceSIP, serverSIP, sip("REGISTER sip:x SIP/2.0\nVia: SIP/2.0/UDP "+aliceSIP+
			"\nFrom: <sip:alice@x>\nCall-ID: registration\nAuthorization: Bearer SECRET", mcpttinfo.Info{AccessToken: "SECRET"}.Part())),
		packet(10, wire.SIP, aliceTCP, serverSIP, sip("INVITE sip:psi@x SIP/2.0\nTo: <sip:psi@x>"+dialog,
			description(aliceRTP, aliceFloor), mcpttinfo.Info{SessionType: mcpttinfo.Private}.Part(), reslist.Of("sip:bob@x").Part())),
		packet(20, wire.SIP, serverSIP, aliceTCP, sip("SIP/2.0 200 OK\nTo: <sip:psi@x>;tag=2"+dialog, description(serverRTP, serverFloor))),
		packet(30, wire.Floor, serverFloor, aliceFloor, floor.Message{Kind: floor.Granted, Duration: 30 * time.Second}.Marshal()),
		packet(40, wire.RTP, aliceRTP, serverRTP, speech(65534)),
		packet(60, wire.RTP, aliceRTP, serverRTP, speech(65535)),
		packet(140, wire.RTP, aliceRTP, serverRTP, speech(1)),
	}
}

var callSummaries = []string{
	"REGISTER", "INVITE  private · to bob", "200 OK  INVITE", "Floor Granted  30 s", "Speech  0.1 s · 3 packets · 1 lost",
}

type nopCloser struct{ io.Writer }

func (nopCloser) Close() error { return nil }

func captureOf(t testing.TB, packets ...wire.Packet) []byte {
	t.Helper()
	var file bytes.Buffer
	c, err := NewCapture(nopCloser{&file})
	wiretest.OK(t, err)
	for _, p := range packets {
		c.Tap(p)
	}
	wiretest.OK(t, c.Close())
	return file.Bytes()
}

func read(t *testing.T, file []byte) Recording {
	t.Helper()
	recording, err := Read(bytes.NewReader(file))
	wiretest.OK(t, err)
	return recording
}

func summaries(entries []Entry) (lines []string) {
	for _, e := range entries {
		lines = append(lines, e.Summary())
	}
	return lines
}

func wantText(t *testing.T, lines []string, want string) {
	t.Helper()
	if got := strings.Join(lines, "\n"); got != strings.TrimPrefix(want, "\n") {
		t.Errorf("got\n%s\nwant%s", got, want)
	}
}
