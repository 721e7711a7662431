package load

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/report"
)

// Limits is what a run must stay within.
type Limits struct {
	Access, EndToEnd, MouthToEar, LateEntry time.Duration
	Percentile                              float64 // of each delay's samples
	Loss, Failed                            float64 // in percent, of packets and of calls
}

// DefaultLimits returns those of TS 22.179 6.15, with little loss and no failure.
func DefaultLimits() Limits {
	access := report.Access()
	return Limits{
		Access: access.Limit, EndToEnd: time.Second, MouthToEar: 300 * time.Millisecond, LateEntry: 350 * time.Millisecond,
		Percentile: access.Percent, Loss: 0.1,
	}
}

// Set changes one limit, as in "access=100ms" or "loss=0.5%".
func (l *Limits) Set(setting string) error {
	name, value, _ := strings.Cut(strings.ToLower(strings.ReplaceAll(setting, " ", "")), "=")
	name = strings.ReplaceAll(name, "_", "-")
	delays := map[string]*time.Duration{"access": &l.Access, "end-to-end": &l.EndToEnd, "mouth-to-ear": &l.MouthToEar, "late-entry": &l.LateEntry}
	shares := map[string]*float64{"percentile": &l.Percentile, "loss": &l.Loss, "failed": &l.Failed}
	switch {
	case delays[name] != nil:
		d, err := time.ParseDuration(value)
		if err != nil || d <= 0 {
			return fmt.Errorf("--limit %s needs a time, such as %[1]s=100ms", name)
		}
		*delays[name] = d
	case shares[name] != nil:
		share, err := strconv.ParseFloat(strings.TrimSuffix(value, "%"), 64)
		if err != nil {
			return fmt.Errorf("--limit %s needs a percentage, such as %[1]s=%v", name, *shares[name])
		}
		*shares[name] = share
		return within("--limit "+name, share, 0, 100)
	default:
		return fmt.Errorf("--limit %.40q is unknown; use access, end-to-end, mouth-to-ear, late-entry, percentile, loss or failed", name)
	}
	return nil
}

// latencies is in the order of Delays.all.
func (l Limits) latencies(d *Delays) []report.Latency {
	access := report.Access()
	access.Limit = l.Access
	var latencies []report.Latency
	for i, m := range []report.Measure{
		{Name: "Start-up", Meaning: "from a client's start until it is registered, authorised and affiliated"},
		{Name: "Call set-up", Meaning: "from placing a call until the last member is in it"},
		access,
		{Name: "End-to-end access", Meaning: "from placing a call until the floor is granted (KPI 2)", Limit: l.EndToEnd},
		{Name: "Mouth to ear", Meaning: "of a burst's slowest packet at each listener, without sound devices (KPI 3)", Limit: l.MouthToEar},
		{Name: "Late entry", Meaning: "from joining a running call until speech is heard (KPI 4)", Limit: l.LateEntry},
	} {
		m.Percent = l.Percentile
		latencies = append(latencies, report.Latency{Measure: m, Samples: d.all()[i].Histogram})
	}
	return latencies
}

// Check is the verdict on one limit.
type Check struct {
	Name   string `json:"name"`
	Passed bool   `json:"passed"`
	Text   string `json:"text"`
}

const callsCheck = "Calls"

// Checks judges a result. A delay of which there are no samples is left out.
func (r *Result) Checks(l Limits) []Check {
	clients, calls := r.Clients, r.Calls
	failed := percent(calls.Failed, calls.Failed+calls.Completed)
	checks := []Check{
		{"Clients", clients.Ready == clients.Wanted && clients.Dropped == 0,
			fmt.Sprintf("%d of %d ready, %d registrations lost", clients.Ready, clients.Wanted, clients.Dropped)},
		{callsCheck, calls.Completed > 0 && failed <= l.Failed,
			fmt.Sprintf("%d completed (%d encrypted), %d failed; limit %v %%", calls.Completed, calls.Encrypted, calls.Failed, l.Failed)},
	}
	if s := r.Speech; s.Expected > 0 {
		checks = append(checks, Check{"Loss", s.loss() <= l.Loss, fmt.Sprintf("%.3f %%, %d of %d packets; limit %v %%", s.loss(), s.Lost, s.Expected, l.Loss)})
	}
	for _, d := range l.latencies(&r.Delays) {
		if d.Limit > 0 && d.Samples.Count() > 0 {
			checks = append(checks, Check{d.Name, d.Met(),
				fmt.Sprintf("%v %% within %s; limit %s", d.Percent, report.Brief(d.Samples.Percentile(d.Percent)), report.Brief(d.Limit))})
		}
	}
	if slices.ContainsFunc(r.Runs, func(run Run) bool { return run.Interrupted }) {
		checks = append(checks, Check{"Run", false, "it was interrupted"})
	}
	return checks
}

// Passed reports whether every check has.
func (r *Result) Passed(l Limits) bool {
	return !slices.ContainsFunc(r.Checks(l), func(c Check) bool { return !c.Passed })
}
