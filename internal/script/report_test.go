package script

import (
	"encoding/json"
	"errors"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/client"
)

func sampleResult() Result {
	at := time.Date(2030, 1, 2, 14, 1, 58, 204e6, time.UTC)
	ended := client.CallEnded{Stamp: client.Stamp{Time: at}, Call: 1, Peer: "bob",
		Outcome: client.Outcome{Reason: client.Busy, Status: 486, Text: `"bob" is busy`}}
	return Result{
		Script: &Script{Name: "a.mcptt", Summary: "A call."}, Status: Failed, Duration: 1500 * time.Millisecond,
		Err: &LineError{"a.mcptt", 4, errors.New("expected <this>, but got:\n    that")},
		Log: []Record{{Time: at, Caption: "Alice calls."}, {Time: at, User: "alice", Command: "call bob"}, {Time: at, User: "alice", Event: ended}},
	}
}

const sampleVerdict = "FAIL a.mcptt (1.5s)\nmcptt: a.mcptt: line 4: expected <this>, but got:\n    that\n"

func TestTextReport(t *testing.T) {
	var out strings.Builder
	sampleResult().replay(NewText(&out, &out))
	want := `=== a.mcptt: A call.

# Alice calls.
14:01:58.204  alice  > call bob
14:01:58.204  alice    call.ended call=1 peer=bob reason=busy status=486 text="\"bob\" is busy"
` + sampleVerdict
	if out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}

func TestFailuresOnly(t *testing.T) {
	var out, whole strings.Builder
	failed, passed := sampleResult(), sampleResult()
	passed.Status, passed.Err = Passed, nil
	reporter := FailuresOnly(NewText(&out, &out))
	passed.replay(reporter)
	failed.replay(reporter)
	failed.replay(NewText(&whole, &whole))
	if want := "PASS a.mcptt (1.5s)\n" + whole.String(); out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}

func TestJSONReport(t *testing.T) {
	var events, verdicts strings.Builder
	sampleResult().replay(NewJSON(&events, &verdicts))
	want := `{"time":"2030-01-02T14:01:58.204Z","user":"alice","event":"call.ended","call":1,"peer":"bob",` +
		`"hidden":false,"reason":"busy","status":486,"text":"\"bob\" is busy"`
	if !strings.HasPrefix(events.String(), want) || strings.Count(events.String(), "\n") != 1 || verdicts.String() != sampleVerdict {
		t.Errorf("got\n%s%swant\n%s%s", &events, &verdicts, want, sampleVerdict)
	}
}

func TestJSONHasEachEventsOwnFields(t *testing.T) {
	for _, e := range client.EventTypes() {
		var got, want map[string]json.RawMessage
		if err := errors.Join(json.Unmarshal(must(marshalEvent("bob", e)), &got), json.Unmarshal(must(json.Marshal(e)), &want)); err != nil {
			t.Fatal(err)
		}
		own := len(want)
		want["user"], want["event"] = []byte(`"bob"`), must(json.Marshal(e.Name()))
		if len(want) != own+2 || !maps.EqualFunc(got, want, func(a, b json.RawMessage) bool { return string(a) == string(b) }) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestJUnit(t *testing.T) {
	failed := sampleResult()
	failed.Log = failed.Log[:1]
	var out strings.Builder
	err := WriteJUnit(&out, []Result{
		{Script: &Script{Name: "b&c"}, Duration: time.Second},
		failed,
		{Script: &Script{Name: "d"}, Status: BadInput, Err: errors.New("bad")},
		{Script: &Script{Name: "e"}, Skipped: errors.New("no codec")},
	})
	want := `<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="mcptt" tests="4" failures="1" errors="1" skipped="1" time="2.500">
    <testcase name="b&amp;c" classname="mcptt" time="1.000"></testcase>
    <testcase name="a.mcptt" classname="mcptt" time="1.500">
      <failure message="a.mcptt: line 4: expected &lt;this&gt;, but got: that">a.mcptt: line 4: expected &lt;this&gt;, but got:&#xA;    that</failure>
      <system-out># Alice calls.&#xA;</system-out>
    </testcase>
    <testcase name="d" classname="mcptt" time="0.000">
      <error message="bad">bad</error>
    </testcase>
    <testcase name="e" classname="mcptt" time="0.000">
      <skipped message="no codec">no codec</skipped>
    </testcase>
  </testsuite>
</testsuites>
`
	if err != nil || out.String() != want {
		t.Errorf("got %v and\n%swant\n%s", err, &out, want)
	}
}
