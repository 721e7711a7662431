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

// The script draws each message that client and lab exchange in a call.
func TestInteropTsharkDecodesFloorControl(t *testing.T) {
	capture := filepath.Join(t.TempDir(), "floor.pcapng")
	startProcess(t, `lab alice bob carol
		bob:   set floor.priority 4
		carol: set floor.queueing false
		lab-group fire-1 priority=bob:4
		timer talk-limit 20s

		alice: group fire-1
		alice: press
		bob:   expect floor.taken
		carol: expect floor.taken
		bob:   press
		bob:   expect floor.queued
		carol: press
		carol: expect floor.denied
		alice: release
		bob:   expect floor.granted
		alice: emergency on
		alice: expect state machine=MEGC to~granted
		alice: talk 100ms
		bob:   expect floor.revoked`, nil, "run", "--pcap", capture, "-").wantExit(statusOK)

	for name, values := range map[string]string{
		"Request":             "subtype == 0 && rtcp.app_data.mcptt.priority == 4",
		"Emergency Request":   "subtype == 0 && rtcp.app_data.mcptt.floor_ind & 0x1000",
		"Granted":             "subtype in {1, 17} && rtcp.app_data.mcptt.duration == 20",
		"Taken":               `subtype in {2, 18} && rtcp.mcptt.granted_partys_id == "sip:bob@mcptt.example.org"`,
		"Deny":                "subtype in {3, 19} && rtcp.app_data.mcptt.rej_cause.floor_deny == 1",
		"Release":             "subtype in {4, 20}",
		"Idle":                "subtype in {5, 21} && rtcp.app_data.mcptt.msg_seq_num > 0",
		"Revoke":              "subtype == 6 && rtcp.app_data.mcptt.rej_cause.floor_revoke == 4",
		"Queue Position Info": "subtype in {9, 25} && rtcp.app_data.mcptt.queue_pos_inf == 1 && rtcp.app_data.mcptt.queue_pri_lev == 4",
	} {
		if tshark(t, capture, `rtcp.app.name == "MCPT" && rtcp.app.`+values, "frame.number") == "" {
			t.Errorf("tshark finds no Floor %s with %s", name, values)
		}
	}
	if faults := tshark(t, capture, "_ws.malformed || rtcp && _ws.expert", "_ws.expert.message"); faults != "" {
		t.Errorf("tshark finds faults:\n%s", faults)
	}
}
