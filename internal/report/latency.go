package report

import (
	"time"

	"github.com/mcptt/mcptt/client"
)

// Latency is the samples of one kind of delay.
type Latency struct {
	Measure
	Samples Histogram
}

// Measure says what a delay is, and how long it may be.
type Measure struct {
	Name    string
	Meaning string        // from when to when
	Limit   time.Duration // 0 if there is none
	Percent float64       // of the samples must stay within the limit
}

// Met reports whether enough samples are within the limit, if there is one.
func (l Latency) Met() bool { return l.Limit == 0 || l.Samples.Percentile(l.Percent) <= l.Limit }

// SetUp is the time that a call takes to come about, if nobody has to answer it.
func SetUp() Measure {
	return Measure{Name: "Call set-up", Meaning: "from placing a call that is answered automatically until it is established"}
}

// Access is KPI 1 of TS 22.179 6.15.
func Access() Measure {
	return Measure{"Access time", "from pressing PTT in a call until the floor is granted (KPI 1)", 300 * time.Millisecond, 95}
}

// Timings gathers set-up and access times from events. It leaves out the waits
// that are no fault of the system: for a call that rings, for a floor that
// another holds. The zero value is ready. It is not safe for concurrent use.
type Timings struct {
	setUp, access     Histogram
	calling, pressing map[userCall]bool
}

type userCall struct {
	user string
	call client.CallID
}

// Observe takes each of a user's events, in order.
func (t *Timings) Observe(user string, event client.Event) {
	if t.calling == nil {
		t.calling, t.pressing = map[userCall]bool{}, map[userCall]bool{}
	}
	const ringing = 180
	switch e := event.(type) {
	case client.CallOutgoing:
		t.calling[userCall{user, e.Call}] = e.Type != client.FirstToAnswer // it rings unseen
	case client.CallProgress:
		if e.Status == ringing {
			delete(t.calling, userCall{user, e.Call})
		}
	case client.CallEstablished:
		finish(t.calling, userCall{user, e.Call}, &t.setUp, e.SetupMS)
	case client.FloorRequested:
		t.pressing[userCall{user, e.Call}] = !e.Implicit
	case client.FloorQueued:
		delete(t.pressing, userCall{user, e.Call})
	case client.FloorGranted:
		finish(t.pressing, userCall{user, e.Call}, &t.access, e.AccessMS)
	case client.CallEnded:
		delete(t.calling, userCall{user, e.Call})
		delete(t.pressing, userCall{user, e.Call})
	}
}

func finish(waiting map[userCall]bool, k userCall, h *Histogram, ms float64) {
	if waiting[k] {
		h.Add(time.Duration(ms * float64(time.Millisecond)))
	}
	delete(waiting, k)
}

// Latencies returns what has been gathered.
func (t *Timings) Latencies() []Latency { return []Latency{{SetUp(), t.setUp}, {Access(), t.access}} }
