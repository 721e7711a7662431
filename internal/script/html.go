package script

import (
	"io"
	"time"

	"github.com/mcptt/mcptt/internal/report"
)

// WriteHTML writes results as one page. A script's ladder diagram is there if
// it ran with [Options.Trace].
func WriteHTML(w io.Writer, began time.Time, results []Result) error {
	page := report.Page{Title: "mcptt scenarios", Time: began}
	var timings report.Timings
	for _, r := range results {
		c := report.Case{Name: r.Script.Name, Summary: r.Script.Summary, Duration: r.Duration, Trace: r.Trace}
		switch {
		case r.Skipped != nil:
			c.Outcome, c.Problem = report.Skipped, r.Skipped.Error()
		case r.Err != nil:
			c.Outcome, c.Problem = report.Failed, r.Err.Error()
		}
		for _, record := range r.Log {
			if c.Log = append(c.Log, record.String()); record.Event != nil {
				timings.Observe(record.User, record.Event)
			}
		}
		page.Cases = append(page.Cases, c)
	}
	page.Latencies = timings.Latencies()
	return report.Write(w, page)
}
