package ladder

import (
	"context"
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/internal/trace/explain"
)

// burstPoll is how often a talk burst is looked at. It is longer than the
// silence that ends a burst, so one that has not grown meanwhile is over.
const burstPoll = 1100 * time.Millisecond

// Follow delivers a row for each entry of the log, checked, until ctx ends. A
// talk burst is delivered again while it grows.
func Follow(ctx context.Context, log *trace.Log, deliver func([]Row)) {
	var (
		parties = trace.NewLadder()
		checker explain.Explainer
		last    uint64
		talking []Row
		poll    <-chan time.Time
	)
	for {
		var rows []Row
		select {
		case <-ctx.Done():
			return
		case <-poll:
			talking, poll = grown(log, talking), nil
			rows = slices.Clone(talking)
		case <-log.Changed():
			for _, e := range log.Since(last) {
				checked, _ := e.Explain(&checker) // no key files, no error
				r := Row{Rung: parties.Place(e), Findings: len(checked.Findings)}
				r.From, r.To = nil, nil // they go on changing in this goroutine
				rows, last = append(rows, r), e.ID
				if e.Burst.Packets > 0 {
					talking = append(talking, r)
				}
			}
		}
		if len(talking) > 0 && poll == nil {
			poll = time.After(burstPoll)
		}
		if len(rows) > 0 {
			deliver(rows)
		}
	}
}

// grown returns the bursts that have grown or are too young to tell, as they are now.
func grown(log *trace.Log, bursts []Row) (growing []Row) {
	for _, e := range log.Since(bursts[0].ID - 1) {
		i := slices.IndexFunc(bursts, func(r Row) bool { return r.ID == e.ID })
		if i >= 0 && (e.Burst != bursts[i].Burst || time.Since(e.Time) < burstPoll) {
			bursts[i].Entry, bursts[i].Label = e, e.Summary()
			growing = append(growing, bursts[i])
		}
	}
	return growing
}
