package history

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/mcptt/mcptt/client"
)

// The JSON is what earlier runs have left on disk, so it must not change.
func TestRecord(t *testing.T) {
	tracker := NewTracker("sip:alice@example.org")
	info := client.CallInfo{Call: 1, Type: client.FirstToAnswer}
	urgent := info
	urgent.Emergency = true
	var c *Call
	for _, e := range []client.Event{
		client.CallOutgoing{Stamp: client.Stamp{Time: time.Date(2026, 1, 5, 14, 2, 0, 0, time.UTC)}, CallInfo: info, Targets: []string{"bob", "carol"}},
		client.CallEstablished{CallInfo: info, Peer: "carol", Encrypted: true, SetupMS: 80},
		client.CallUpdated{CallInfo: urgent}, client.CallUpdated{CallInfo: info},
		client.FloorGranted{Call: 1, AccessMS: 41}, client.FloorGranted{Call: 1, AccessMS: 12},
		client.CallEnded{Call: 1, Outcome: client.Outcome{Reason: client.HungUp, Text: "you hung up"}, DurationMS: 7000, Sent: 5, Received: 9, Lost: 1, JitterMS: 2},
	} {
		c = tracker.See(e)
	}
	const want = `{"time":"2026-01-05T14:02:00Z","user":"sip:alice@example.org","outgoing":true,"type":"first-to-answer","peers":["carol"],` +
		`"emergency":true,"connected":true,"encrypted":true,"reason":"hangup","text":"you hung up","setup_ms":80,"access_ms":41,` +
		`"duration_ms":7000,"sent":5,"received":9,"lost":1,"jitter_ms":2}`
	if got, _ := json.Marshal(c); string(got) != want || len(tracker.live) > 0 {
		t.Errorf("got  %s\nwant %s\nand %d calls are left", got, want, len(tracker.live))
	}
	for reason, missed := range map[client.Reason]bool{client.Busy: true, client.Declined: false} {
		if c := tracker.See(client.CallEnded{Call: 2, Peer: "dave", Outcome: client.Outcome{Reason: reason}}); c.Missed() != missed || c.Peers[0] != "dave" {
			t.Errorf("%+v: missed is %v", c, c.Missed())
		}
	}
}

func TestListIsBoundedAndByUser(t *testing.T) {
	var list []Call
	for i := range maxCalls + 10 {
		list = Append(list, Call{User: []string{"alice", "bob"}[i%2], Sent: i})
	}
	if own := Of("alice", list); len(own) != maxCalls/2 || own[0].Sent != maxCalls+8 || own[len(own)-1].Sent != 10 {
		t.Errorf("%d calls, from %d back to %d", len(own), own[0].Sent, own[len(own)-1].Sent)
	}
}
