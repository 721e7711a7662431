package report

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

const markup = `</pre></svg>"><img src=x><script>document.title="run"</script>`

// exchange is a refused registration from each of so many users.
func exchange(users int, subject string) []trace.Entry {
	log, server := trace.NewLog(), netip.MustParseAddrPort("192.0.2.9:5060")
	at := time.Date(2030, 1, 2, 12, 0, 0, 0, time.UTC)
	for i := range users {
		user := netip.AddrPortFrom(netip.MustParseAddr("192.0.2.1"), uint16(5070+i))
		rest := fmt.Sprintf("\nVia: SIP/2.0/UDP %s\nFrom: <sip:user%d@x>\nCSeq: 1 REGISTER\nAuthorization: Bearer SECRET\nSubject: %s\n\n", user, i, subject)
		log.Tap(wire.Packet{Time: at, Protocol: wire.SIP, Src: user, Dst: server, Data: []byte(wiretest.CRLF("REGISTER sip:x SIP/2.0" + rest))})
		log.Tap(wire.Packet{Time: at, Protocol: wire.SIP, Src: server, Dst: user, Data: []byte(wiretest.CRLF("SIP/2.0 403 " + markup + rest))})
	}
	log.Note(at, markup)
	return log.Since(0)
}

func samples(values ...time.Duration) (h Histogram) {
	for _, d := range values {
		h.Add(d)
	}
	return h
}

// markedUpPage has markup in every string.
func markedUpPage() Page {
	return Page{
		Title: markup, Facts: []Fact{{markup, markup}},
		Cases: []Case{
			{Name: "good", Summary: strings.Repeat("長", 400), Log: []string{markup}},
			{Name: markup, Summary: "\x1b[2J\u202e", Outcome: Failed, Problem: markup + "\nsecond line", Trace: exchange(2, markup)},
			{Name: "left out", Outcome: Skipped},
		},
		Latencies: []Latency{
			{Measure{markup, markup, time.Second, 95}, samples(time.Millisecond, 3*time.Second)},
			{Access(), samples(time.Millisecond)},
			{Measure: SetUp()},
		},
		Series: []Series{{markup, markup, []Point{{0, 0}, {time.Second, 12}, {2 * time.Second, 7}}}},
	}
}

func render(t *testing.T, p Page) string {
	t.Helper()
	var page strings.Builder
	wiretest.OK(t, Write(&page, p))
	return page.String()
}

func wantCounts(t *testing.T, page string, want map[string]int) {
	t.Helper()
	for part, n := range want {
		if got := strings.Count(page, part); got != n {
			t.Errorf("%q is there %d times, want %d", part, got, n)
		}
	}
}

func TestTextStaysText(t *testing.T) {
	wantCounts(t, render(t, markedUpPage()), map[string]int{
		"<img": 0, "<script": 0, "\x1b": 0, "\u202e": 0, "SECRET": 0, "ZgotmplZ": 0, "NaN": 0,
		"\nsecond line": 1, ">1 failed, 1 passed, 1 skipped<": 1, ">missed<": 1, ">met<": 1, "Call set-up": 0,
		`class="rung refusal"`: 2, `class="rung note"`: 1,
	})
}

func TestEmptyPageDoesNotPass(t *testing.T) {
	wantCounts(t, render(t, Page{}), map[string]int{`class="skipped">nothing ran`: 1, "<h2>": 0})
}

func TestManyPartiesAreNamedInEachRung(t *testing.T) {
	wantCounts(t, render(t, Page{Cases: []Case{{Trace: exchange(maxColumns, "")}}}), map[string]int{"user7 → server": 1, "<path": 0})
}

func TestFailuresGetTheRoomForMessages(t *testing.T) {
	cases := []Case{{Trace: exchange(1, "of the good case")}, {Outcome: Failed, Trace: exchange(2, strings.Repeat("x", 3000))}}
	var page strings.Builder
	wiretest.OK(t, write(&page, Page{Cases: cases}, 10000))
	wantCounts(t, page.String(), map[string]int{"of the good case": 0, "contents are left out": 1, "Click a message": 1})
}

func TestBrief(t *testing.T) {
	for d, want := range map[time.Duration]string{
		420 * time.Microsecond: "0.42 ms", 9999 * time.Microsecond: "10.0 ms", 300 * time.Millisecond: "300 ms",
		999900 * time.Microsecond: "1.00 s", time.Hour: "3600 s",
	} {
		wiretest.Equal(t, Brief(d), want)
	}
}

func TestTimingsLeaveOutWaitsForPeople(t *testing.T) {
	call := func(id client.CallID) client.CallInfo { return client.CallInfo{Call: id} }
	var timings Timings
	for _, e := range []client.Event{
		client.CallOutgoing{CallInfo: call(1)}, client.CallProgress{Call: 1, Status: 183}, client.CallEstablished{CallInfo: call(1), SetupMS: 12},
		client.CallOutgoing{CallInfo: call(2)}, client.CallProgress{Call: 2, Status: 180}, client.CallEstablished{CallInfo: call(2), SetupMS: 5000},
		client.CallIncoming{CallInfo: call(3)}, client.CallEstablished{CallInfo: call(3), SetupMS: 5000},
		client.FloorRequested{Call: 1}, client.FloorGranted{Call: 1, AccessMS: 2},
		client.FloorRequested{Call: 1}, client.FloorQueued{Call: 1}, client.FloorGranted{Call: 1, AccessMS: 5000},
	} {
		timings.Observe("alice", e)
	}
	wiretest.Equal(t, timings.Latencies(), []Latency{{SetUp(), samples(12 * time.Millisecond)}, {Access(), samples(2 * time.Millisecond)}})
}
