package script

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mcptt/mcptt/client"
)

// listener is a console that has events but no client.
func listener(t *testing.T, events ...client.Event) *Console {
	t.Helper()
	c := &Console{config: ownConfig(t), journal: newJournal()}
	c.journal.selected = func() client.CallID { return client.Current }
	for _, e := range events {
		c.journal.add(e)
	}
	return c
}

func TestExpectMatches(t *testing.T) {
	outgoing := client.CallOutgoing{CallInfo: client.CallInfo{Call: 2, Floor: true}, Targets: []string{"bob", "sip:carol@other.org"}}
	established := client.CallEstablished{Peer: "bob", PeerID: "sip:bob@example.org", Codec: "AMR-WB", SetupMS: 1.5}
	ended := client.CallEnded{Outcome: client.Outcome{Reason: client.Busy, Status: 486, Text: "Bob is busy"}}
	for conditions, want := range map[string]bool{
		"call.outgoing call=2 floor=true emergency=false": true,
		"call.outgoing call=2 floor=false":                false,
		"call.outgoing targets=bob,carol@other.org":       true,
		"call.outgoing targets=bob,carol":                 false,
		"call.outgoing targets=bob":                       false,
		"call.outgoing targets~bob":                       true,
		"call.established peer=sip:bob@example.org":       true,
		"call.established peer=sip:bob@other.org":         false,
		"call.established peer_id=bob":                    true,
		"call.established peer=bo":                        false,
		"call.established codec=amr-wb setup_ms=1.50":     true,
		"call.established codec=AMR-WB@example.org":       false,
		"call.ended reason=busy status=486 warning=0":     true,
		`call.ended peer="" text~"IS BUSY" text~bob`:      true,
		"call.ended text=busy":                            false,
		"call.incoming":                                   false,
	} {
		err := listener(t, outgoing, established, ended).Exec(t.Context(), "expect "+conditions+" within 0s")
		if (err == nil) != want {
			t.Errorf("%s: got %v, want a match: %t", conditions, err, want)
		}
	}
}

func TestExpectConsumesOnlyTheEarliestMatch(t *testing.T) {
	c := listener(t, client.FloorTaken{Call: 1, By: "bob"}, client.FloorIdle{Call: 1}, client.FloorTaken{Call: 2, By: "bob"})
	for _, line := range []string{
		"expect floor.taken by=bob",
		"expect no floor.taken call=1",
		"expect floor.taken call=2",
		"expect no floor.taken",
		"expect floor.idle",
	} {
		if err := c.Exec(t.Context(), line); err != nil {
			t.Errorf("%s: %v", line, err)
		}
	}
	wantError(t, c.Exec(t.Context(), "expect floor.idle within 0s"), "no event came")
}

func TestFailedExpectationSaysWhatCame(t *testing.T) {
	c := listener(t, client.FloorIdle{Call: 1}, client.CallEnded{Call: 1, Outcome: client.Outcome{Reason: client.Busy, Text: "it is busy"}})
	for line, want := range map[string]string{
		"expect call.ended warning=110 within 0s": "expected call.ended warning=110 within 0s, but got instead:\n" +
			`    call.ended call=1 reason=busy warning=0 text="it is busy"`,
		"expect ready within 0s": "expected ready within 0s, but got instead:\n    floor.idle call=1\n" +
			`    call.ended call=1 reason=busy text="it is busy"`,
		"expect no floor.idle": "expected no floor.idle, but got:\n    floor.idle call=1",
	} {
		if err := c.Exec(t.Context(), line); err == nil || err.Error() != want {
			t.Errorf("%s: got\n%v\nwant\n%s", line, err, want)
		}
	}
}

func TestExpectWaits(t *testing.T) {
	const never = time.Hour
	for _, test := range []struct {
		line         string
		comes, takes time.Duration
		passes       bool
	}{
		{"expect ready", 4 * time.Second, 4 * time.Second, true},
		{"expect ready", never, 5 * time.Second, false},
		{"expect ready within 1m", 50 * time.Second, 50 * time.Second, true},
		{"expect no ready", time.Second, 0, true},
		{"expect no ready within 2s", time.Second, time.Second, false},
		{"expect no ready within 2s", never, 2 * time.Second, true},
		{"wait 90s", time.Second, 90 * time.Second, true},
	} {
		synctest.Test(t, func(t *testing.T) {
			c, start := listener(t), time.Now()
			defer time.AfterFunc(test.comes, func() { c.journal.add(client.Ready{}) }).Stop()
			err := c.Exec(t.Context(), test.line)
			if took := time.Since(start); (err == nil) != test.passes || took != test.takes {
				t.Errorf("%+v: got %v after %v", test, err, took)
			}
		})
	}
}

func TestExpectEndsWithItsContextOrClient(t *testing.T) {
	c := listener(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := c.Exec(ctx, "expect no ready within 1h"); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
	c.journal.close()
	if err := c.Exec(t.Context(), "expect ready within 1h"); !errors.Is(err, errClosed) {
		t.Errorf("got %v, want %v", err, errClosed)
	}
}

func TestJournalForgetsTheOldest(t *testing.T) {
	c := listener(t, client.Ready{}, client.Notice{})
	for range maxUnconsumed - 1 {
		c.journal.add(client.FloorIdle{})
	}
	if err := errors.Join(c.Exec(t.Context(), "expect no ready"), c.Exec(t.Context(), "expect notice")); err != nil {
		t.Error(err)
	}
}

func TestPromptRefuses(t *testing.T) {
	for line, want := range map[string]string{
		"lab alice":    "lab works only in a script",
		"fault x":      "fault works only in a script",
		"bob: hangup":  `unknown user "bob"`,
		"answer":       "there is no call to answer",
		"reject":       "there is no ringing call to reject",
		"hangup":       "there is no call to hang up",
		"talk 1s":      "there is no call",
		"emergency on": "there is no call",
	} {
		wantError(t, listener(t).Exec(t.Context(), line), want)
	}
	if err := listener(t).Exec(t.Context(), " # nothing"); err != nil {
		t.Error(err)
	}
}
