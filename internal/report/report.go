// Package report writes the outcome of scenarios or of a load run as one HTML
// page, which needs neither a network nor scripts.
//
// Fill in a [Page] and give it to [Write]. Every string in it is plain text,
// wherever it came from. A [Histogram] gathers the samples of a [Latency], and
// [Timings] does so from clients' events.
package report

import (
	"bufio"
	"cmp"
	"embed"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/internal/wire/text"
)

//go:embed page.html style.css
var files embed.FS

// Page is all that a report shows. A section with nothing in it is left out.
type Page struct {
	Title     string
	Time      time.Time // when the run began
	Facts     []Fact
	Cases     []Case
	Latencies []Latency
	Series    []Series
}

// Fact is a figure or a setting, shown at the top.
type Fact struct{ Name, Value string }

// Outcome is the verdict on a [Case].
type Outcome int

// The outcomes.
const (
	Passed Outcome = iota
	Failed
	Skipped
)

func (o Outcome) String() string { return [...]string{"passed", "failed", "skipped"}[o] }

// Case is one scenario or one check.
type Case struct {
	Name, Summary string
	Outcome       Outcome
	Duration      time.Duration
	Problem       string // why it failed or was skipped
	Log           []string
	Trace         []trace.Entry // for its ladder
}

// Series is a figure over the course of a run.
type Series struct {
	Name, Unit string
	Points     []Point // in order of time
}

// Point is a value at a time since the start.
type Point struct {
	At    time.Duration
	Value float64
}

type pageView struct {
	Page
	Style     template.CSS
	Outcome   Outcome
	Tally     string
	Cases     []caseView
	Latencies []latencyView
	Series    []plot
}

type caseView struct {
	Case
	Open   bool
	Ladder ladder
}

// Write writes the page. The cases that failed come first.
func Write(w io.Writer, p Page) error { return write(w, p, roomForMessages) }

func write(w io.Writer, p Page, room int) error {
	page, err := template.New("page.html").Funcs(template.FuncMap{
		"line": text.Printable, "lines": printableLines, "join": strings.Join, "brief": Brief,
	}).ParseFS(files, "page.html")
	if err != nil {
		return err
	}
	style, err := files.ReadFile("style.css")
	if err != nil {
		return err
	}
	view := pageView{Page: p, Style: template.CSS(style), Cases: caseViews(p.Cases, room)}
	view.Outcome, view.Tally = tally(p.Cases)
	for _, l := range p.Latencies {
		if l.Samples.Count() > 0 {
			view.Latencies = append(view.Latencies, newLatencyView(l))
		}
	}
	for _, s := range p.Series {
		if len(s.Points) > 1 {
			view.Series = append(view.Series, seriesPlot(s))
		}
	}
	buffered := bufio.NewWriter(w)
	return cmp.Or(page.Execute(buffered, view), buffered.Flush())
}

func caseViews(cases []Case, room int) []caseView {
	var failed, others []caseView
	for _, c := range cases {
		if c.Outcome == Failed {
			failed = append(failed, caseView{Case: c, Open: true})
		} else {
			others = append(others, caseView{Case: c, Open: len(cases) == 1})
		}
	}
	views := slices.Concat(failed, others)
	for i := range views {
		views[i].Ladder = newLadder(views[i].Trace, &room)
	}
	return views
}

func tally(cases []Case) (Outcome, string) {
	var counts [Skipped + 1]int
	for _, c := range cases {
		counts[c.Outcome]++
	}
	var parts []string
	for _, o := range []Outcome{Failed, Passed, Skipped} {
		if counts[o] > 0 {
			parts = append(parts, fmt.Sprint(counts[o], " ", o))
		}
	}
	overall := Skipped
	if counts[Failed] > 0 {
		overall = Failed
	} else if counts[Passed] > 0 {
		overall = Passed
	}
	return overall, cmp.Or(strings.Join(parts, ", "), "nothing ran")
}

func printableLines(s string) string {
	lines := strings.Split(s, "\n")
	for i, line := range lines {
		lines[i] = text.Printable(line)
	}
	return strings.Join(lines, "\n")
}

// Brief writes a duration with three digits at most, such as "0.42 ms" or "12.3 s".
func Brief(d time.Duration) string {
	value, unit := milliseconds(d), "ms"
	if value >= 999.5 {
		value, unit = d.Seconds(), "s"
	}
	decimals := 0
	if value < 9.995 {
		decimals = 2
	} else if value < 99.95 {
		decimals = 1
	}
	return fmt.Sprintf("%.*f %s", decimals, value, unit)
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }
