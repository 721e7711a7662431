//go:build interop

package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/speechtest"
)

// tshark prints one field of the packets that match a display filter. The ports
// are random, so it is told to go by content before it goes by port.
func tshark(t *testing.T, capture, filter, field string) string {
	t.Helper()
	return string(speechtest.Run(t, nil, "tshark", "-n", "-r", capture,
		"-o", "udp.try_heuristic_first:TRUE", "-o", "tcp.try_heuristic_first:TRUE",
		"-Y", filter, "-T", "fields", "-e", field))
}

func TestInteropTsharkDecodesDemo(t *testing.T) {
	capture := filepath.Join(t.TempDir(), "demo.pcapng")
	startProcess(t, "", nil, "demo", "tour", "private-tcp", "session-first-to-answer-udp", "--pcap", capture).wantExit(statusOK)

	if faults := tshark(t, capture, `_ws.malformed || _ws.expert.severity == "Error"`, "_ws.expert.message"); faults != "" {
		t.Errorf("tshark finds faults:\n%s", faults)
	}
	for _, filter := range []string{
		`udp && sip.Method == "REGISTER" && sip.auth.username`,
		`tcp && sip.Method == "INVITE" && sdp.media.proto == "udp" && xml.cdata == "private" && mikey.sakke.data && mikey.sign.data`,
		`sip.Status-Code == 200 && mikey.id.data == "sip:carol@mcptt.example.org"`,
		`sip.Method == "REFER" && sip.Resource-Priority`,
		`sip.Method == "CANCEL"`,
		`sip.Method == "BYE"`,
		`rtp`,
	} {
		if strings.TrimSpace(tshark(t, capture, filter, "frame.number")) == "" {
			t.Errorf("no packet matches %s", filter)
		}
	}
}
