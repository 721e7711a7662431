//go:build interop

package floor

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

// tshark has no dissector for the fields of call control, so there it can vouch
// for the framing only.
func TestInteropTsharkReadsEveryMessage(t *testing.T) {
	type values = map[string]string // by the end of the field's name
	cases := []struct {
		message Message
		info    string
		want    values
	}{
		{
			Message{Kind: Request, Priority: 200, UserID: "sip:a@x", Indicator: EmergencyCall, FunctionalAlias: "sip:f@x"},
			"Floor Request", values{"priority": "200", "user_id": "sip:a@x", "floor_ind": "4096", "func_alias": "sip:f@x"},
		},
		{
			Message{Kind: Granted, AckRequired: true, Duration: 300 * time.Second, TalkerSSRC: 77, Priority: 7, Indicator: NormalCall},
			"Floor Granted(ack req)", values{"duration": "300", "rtcp": "77", "priority": "7", "floor_ind": "32768"},
		},
		{
			Message{Kind: Taken, GrantedParty: "sip:bob@x", Sequence: 513, TalkerSSRC: 78, Indicator: BroadcastCall},
			"Floor Taken", values{"granted_partys_id": "sip:bob@x", "perm_to_req_floor": "1", "msg_seq_num": "513", "rtcp": "78", "floor_ind": "16384"},
		},
		{Message{Kind: Taken, MayNotRequest: true, AckRequired: true}, "Floor Taken(ack req)", values{"perm_to_req_floor": "0", "msg_seq_num": "0"}},
		{Message{Kind: Deny, Cause: DenyQueueFull, Phrase: "later"}, "Floor Deny - Queue full", values{"floor_deny": "7", "rej_phrase": "later"}},
		{Message{Kind: Release, Indicator: ImminentPerilCall}, "Floor Release", values{"floor_ind": "2048"}},
		{Message{Kind: Idle, Sequence: 65535}, "Floor Idle", values{"msg_seq_num": "65535"}},
		{Message{Kind: Revoke, Cause: RevokePreempted}, "Floor Revoke", values{"floor_revoke": "4"}},
		{Message{Kind: QueuePositionRequest}, "Floor Queue Position Request", nil},
		{Message{Kind: QueuePositionInfo, Position: 3, Priority: 9}, "Floor Queue Position Info", values{"queue_pos_inf": "3", "queue_pri_lev": "9"}},
		{Message{Kind: Ack, Source: FromControlling, Acked: Release}, "Floor Ack", values{"source": "2", "msg_type": "4"}},
		{Message{Kind: ReleaseMultiTalker, UserID: "sip:a@x"}, "Floor Release Multi Talker", values{"user_id": "sip:a@x"}},
		{Message{Kind: Connect, AckRequired: true, SessionIdentity: "sip:s@x", MIKEY: make([]byte, 500)}, "MCPC", values{"subtype": "16"}},
		{Message{Kind: Disconnect, SessionIdentity: "sip:s@x", Warning: "110"}, "MCPC", values{"subtype": "1"}},
		{Message{Kind: Acknowledgement}, "MCPC", values{"subtype": "2"}},
	}
	var dump []byte
	for _, c := range cases {
		c.message.SSRC = 0x0a0b0c0d
		dump = fmt.Appendf(dump, "0000 % x\n", c.message.Marshal())
	}
	capture := wiretest.Run(t, dump, "text2pcap", "-q", "-u", "5000,5002", "-", "-")
	arguments := []string{"-n", "-r", "-", "-d", "udp.port==5002,rtcp", "-T", "json"}
	for _, name := range strings.Fields(`_ws.col.Info _ws.expert _ws.malformed rtcp.ssrc.identifier rtcp.app.subtype
		rtcp.mcptt.granted_partys_id rtcp.mcptt.rej_phrase rtcp.mcptt.func_alias`) {
		arguments = append(arguments, "-e", name)
	}
	for _, name := range strings.Fields(`priority user_id duration floor_ind rej_cause.floor_deny rej_cause.floor_revoke
		queue_pos_inf queue_pri_lev perm_to_req_floor msg_seq_num source rtcp msg_type`) {
		arguments = append(arguments, "-e", "rtcp.app_data.mcptt."+name)
	}
	var packets []struct {
		Source struct{ Layers map[string][]string } `json:"_source"`
	}
	wiretest.OK(t, json.Unmarshal(wiretest.Run(t, capture, "tshark", arguments...), &packets))
	if len(packets) != len(cases) {
		t.Fatalf("tshark saw %d packets", len(packets))
	}
	for i, c := range cases {
		got := values{}
		for name, all := range packets[i].Source.Layers {
			got[strings.ToLower(name[strings.LastIndexByte(name, '.')+1:])] = strings.Join(all, ",")
		}
		if !strings.Contains(got["info"], c.info) || got["identifier"] != "0x0a0b0c0d" || got["expert"]+got["malformed"] != "" {
			t.Errorf("%v: tshark says %q", c.message, got)
		}
		for name, want := range c.want {
			if got[name] != want {
				t.Errorf("%v: %s is %q, want %q", c.message, name, got[name], want)
			}
		}
	}
}
