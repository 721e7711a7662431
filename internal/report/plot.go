package report

import (
	"fmt"
	"math"
	"strings"
	"time"
)

// The edges of a plot's axes within its picture, which page.html makes 460 by 200.
const (
	plotLeft, plotRight = 44, 440
	plotTop, plotBottom = 20, 174
)

// plot is a line over two axes, in the picture's units.
type plot struct {
	Title          string
	XTicks, YTicks []tick
	Line, Area     string // SVG paths
	Limit          *tick
	Mark           *struct{ X, Y float64 } // the point that the limit judges
}

type tick struct {
	At    float64
	Label string
}

type latencyView struct {
	Latency
	Median, P95, P99, Max time.Duration
	Plot                  plot
}

func newLatencyView(l Latency) latencyView {
	at := l.Samples.Percentile
	return latencyView{l, at(50), at(95), at(99), at(100), latencyPlot(l)}
}

// across and up turn a share of an axis into a place in the picture.
func across(share float64) float64 { return math.Round(10*(plotLeft+share*(plotRight-plotLeft))) / 10 }
func up(share float64) float64     { return math.Round(10*(plotBottom-share*(plotBottom-plotTop))) / 10 }

// latencyPlot shows what share of the samples is within each delay, on a
// logarithmic scale, as limits are often a hundred times the samples.
func latencyPlot(l Latency) plot {
	steps := l.Samples.steps()
	first := math.Ceil(math.Log10(milliseconds(steps[0].value))) - 1
	last := math.Floor(math.Log10(milliseconds(max(steps[len(steps)-1].value, l.Limit)))) + 1
	x := func(d time.Duration) float64 { return across((math.Log10(milliseconds(d)) - first) / (last - first)) }

	p := plot{Title: l.Name}
	for decade := first; decade <= last; decade++ {
		label := fmt.Sprintf("%g ms", math.Pow10(int(decade)))
		if decade >= 3 {
			label = fmt.Sprintf("%g s", math.Pow10(int(decade)-3))
		}
		p.XTicks = append(p.XTicks, tick{across((decade - first) / (last - first)), label})
	}
	for percent := 0.0; percent <= 100; percent += 25 {
		p.YTicks = append(p.YTicks, tick{up(percent / 100), fmt.Sprint(percent, " %")})
	}
	var path strings.Builder
	fmt.Fprintf(&path, "M%d %d", plotLeft, plotBottom)
	for _, s := range steps {
		fmt.Fprintf(&path, "H%gV%g", x(s.value), up(float64(s.upTo)/float64(l.Samples.Count())))
	}
	p.Line = fmt.Sprintf("%sH%d", &path, plotRight)
	p.Area = fmt.Sprintf("%sV%dZ", p.Line, plotBottom)
	if l.Limit > 0 {
		p.Limit = &tick{x(l.Limit), "limit"}
		p.Mark = &struct{ X, Y float64 }{x(l.Samples.Percentile(l.Percent)), up(l.Percent / 100)}
	}
	return p
}

func seriesPlot(s Series) plot {
	highest := 1.0
	for _, point := range s.Points {
		highest = max(highest, min(point.Value, math.MaxInt32)) // so that the axis has an end
	}
	end := max(s.Points[len(s.Points)-1].At, time.Second)
	rise := roundStep(highest)
	top := math.Ceil(highest/rise) * rise

	p := plot{Title: strings.TrimSuffix(s.Name+", "+s.Unit, ", ")}
	for i := 0.0; i*rise < top+rise/2; i++ {
		p.YTicks = append(p.YTicks, tick{up(i * rise / top), fmt.Sprintf("%.6g", i*rise)})
	}
	length, unit := end.Seconds(), "s"
	if end > 5*time.Minute {
		length, unit = end.Minutes(), "min"
	}
	for i, run := 0.0, roundStep(length); i*run <= length; i++ {
		p.XTicks = append(p.XTicks, tick{across(i * run / length), fmt.Sprintf("%.6g %s", i*run, unit)})
	}
	var path strings.Builder
	for _, point := range s.Points {
		fmt.Fprintf(&path, "L%g %g", across(point.At.Seconds()/end.Seconds()), up(point.Value/top))
	}
	p.Line = "M" + path.String()[1:]
	p.Area = fmt.Sprintf("%sV%dH%gZ", p.Line, plotBottom, across(s.Points[0].At.Seconds()/end.Seconds()))
	return p
}

// roundStep returns 1, 2 or 5 times a power of ten that parts a span into five or fewer.
func roundStep(span float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(span / 5))))
	for _, factor := range []float64{1, 2, 5} {
		if 5*factor*power >= span {
			return factor * power
		}
	}
	return 10 * power
}
