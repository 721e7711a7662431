package load

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/report"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// busy is the share of its cores above which a generator's own delays show.
const busy = 0.85

// WriteText writes the result for a terminal.
func (r *Result) WriteText(w io.Writer, l Limits) error {
	var b strings.Builder
	for _, fact := range r.facts() {
		fmt.Fprintf(&b, "%-10s %s\n", fact.Name, text.Printable(fact.Value))
	}
	const row = "%-18s %9v %9s %9s %9s %9s\n"
	if r.Clients.Ready > 0 {
		fmt.Fprintf(&b, "\n"+row, "", "samples", "median", "95 %", "99 %", "longest")
	}
	for _, d := range l.latencies(&r.Delays) {
		if at := func(p float64) string { return report.Brief(d.Samples.Percentile(p)) }; d.Samples.Count() > 0 {
			fmt.Fprintf(&b, row, d.Name, d.Samples.Count(), at(50), at(95), at(99), at(100))
		}
	}
	b.WriteByte('\n')
	for _, c := range r.Checks(l) {
		verdict := "FAIL"
		if c.Passed {
			verdict = "PASS"
		}
		fmt.Fprintf(&b, "%s  %-18s %s\n", verdict, c.Name, c.Text)
	}
	if notes := r.notes(); len(notes) > 0 {
		fmt.Fprintf(&b, "\n%s\n", strings.Join(notes, "\n"))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// Page returns the result as a report.
func (r *Result) Page(l Limits) report.Page {
	page := report.Page{Title: "mcptt load", Facts: r.facts(), Latencies: l.latencies(&r.Delays), Series: r.series()}
	page.Time = slices.MinFunc(r.Runs, func(a, b Run) int { return a.Started.Compare(b.Started) }).Started
	for _, check := range r.Checks(l) {
		c := report.Case{Name: check.Name, Summary: check.Text}
		if !check.Passed {
			c.Outcome = report.Failed
		}
		if check.Name == callsCheck {
			c.Problem, c.Trace = strings.Join(r.notes(), "\n"), r.sample
		}
		page.Cases = append(page.Cases, c)
	}
	return page
}

func (r *Result) facts() (facts []report.Fact) {
	add := func(name, value string) {
		if fact := (report.Fact{Name: name, Value: value}); !slices.Contains(facts, fact) {
			facts = append(facts, fact)
		}
	}
	var seconds float64
	for _, run := range r.Runs {
		add("Server", run.Server)
		add("Calls", run.Pattern)
		seconds = max(seconds, run.Seconds)
	}
	add("Traffic", fmt.Sprintf("%d calls and %d bursts in %.1f s", r.Calls.Completed+r.Calls.Failed, r.Speech.Bursts, seconds))
	for _, run := range r.Runs {
		add("Generator", fmt.Sprintf("%s, users %s: %d talking at most, %.2f of %d cores, %.0f MiB",
			run.Host, run.Users, run.PeakTalking, run.coresUsed(), run.Cores, run.PeakMiB))
	}
	return facts
}

func (r Run) coresUsed() float64 { return r.CPUSeconds / max(r.Seconds, 1) }

// notes lists the problems, the most frequent first.
func (r *Result) notes() (notes []string) {
	for _, p := range slices.SortedStableFunc(slices.Values(r.Problems), func(a, b Problem) int { return b.Count - a.Count }) {
		notes = append(notes, fmt.Sprintf("%d × %s", p.Count, p.Text))
	}
	for _, run := range r.Runs {
		if run.coresUsed() > busy*float64(run.Cores) {
			notes = append(notes, text.Printable(run.Host)+" was short of CPU, which adds to the delays; share the users among more machines")
		}
	}
	return notes
}

// series lays the runs' timelines over each other, by their machines' clocks.
func (r *Result) series() []report.Series {
	type entry struct {
		Moment
		run int
	}
	var entries []entry
	for i, run := range r.Runs {
		for _, m := range run.Timeline {
			entries = append(entries, entry{m, i})
		}
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return a.Time.Compare(b.Time) })
	series := []report.Series{{Name: "Calls in progress"}, {Name: "Users talking"}, {Name: "Longest access time", Unit: "ms"}}
	latest := make([]Moment, len(r.Runs))
	var calls, talking int
	for _, e := range entries {
		calls, talking = calls+e.Calls-latest[e.run].Calls, talking+e.Talking-latest[e.run].Talking
		latest[e.run] = e.Moment
		at := e.Time.Sub(entries[0].Time).Round(time.Millisecond)
		for i, value := range []float64{float64(calls), float64(talking), e.AccessMS} {
			if i < 2 || value > 0 {
				series[i].Points = append(series[i].Points, report.Point{At: at, Value: value})
			}
		}
	}
	return series
}
