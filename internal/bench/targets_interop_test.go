//go:build interop && linux

package bench

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"text/tabwriter"
	"time"
)

// row is one figure of the table.
type row struct {
	figure   string
	ours     float64
	unit     string
	peer     string // "" if nothing else does the same work
	theirs   float64
	target   float64 // the most that meets it: a ratio if relative is set
	relative bool
	aside    bool // it has no target
}

// BenchmarkTargets takes -benchtime 1x, as each part chooses its own number of samples.
func BenchmarkTargets(b *testing.B) {
	var table []row
	for _, part := range []struct {
		name    string
		measure func(*testing.B) []row
	}{
		{"MouthToEar", mouthToEar}, {"Access", access}, {"SetUp", setUp}, {"LateEntry", lateEntry},
		{"Invite", invite}, {"Start", start}, {"CallCPU", callCPU}, {"Memory", memory}, {"Keys", cryptography},
		{"Calls", manyCalls}, {"Group", largeGroup},
	} {
		b.Run(part.name, func(b *testing.B) {
			var rows []row
			for b.Loop() {
				rows = part.measure(b)
			}
			b.ReportMetric(0, "ns/op")
			for _, r := range rows {
				b.ReportMetric(r.ours, strings.ReplaceAll(r.unit+":"+r.figure, " ", "_"))
			}
			table = append(table, rows...)
		})
	}
	w := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "\nfigure\tmcptt\tbeside\tratio\ttarget\t")
	for _, r := range table {
		fmt.Fprintln(w, r)
	}
	must(b, w.Flush())
}

func (r row) String() string {
	amount := func(v float64) string { return strings.TrimSpace(digits(v) + " " + r.unit) }
	var beside, ratio, target, verdict string
	if r.peer != "" {
		beside, ratio = r.peer+" "+amount(r.theirs), digits(r.ours/r.theirs)
	}
	if !r.aside {
		judged := r.ours
		if target = "≤ " + amount(r.target); r.relative {
			judged, target = r.ours/r.theirs, fmt.Sprintf("≤ %v ×", r.target)
		}
		if verdict = "MISSED"; judged <= r.target {
			verdict = "met"
		}
	}
	return strings.Join([]string{r.figure, amount(r.ours), beside, ratio, target, verdict}, "\t")
}

func digits(v float64) string {
	if v >= 999.5 {
		return fmt.Sprintf("%.0f", v)
	}
	return fmt.Sprintf("%.3g", v)
}

func ms(d time.Duration) float64 { return d.Seconds() * 1000 }

func percentile(samples []time.Duration, percent float64) float64 {
	return ms(slices.Sorted(slices.Values(samples))[int(math.Ceil(percent*float64(len(samples))/100))-1])
}

func must(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}
