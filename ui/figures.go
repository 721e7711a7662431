package ui

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/ui/internal/draw"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// figures is how well a call has gone. Loss and jitter get a value for each
// second in which speech came, so their plots stand still while nobody talks.
type figures struct {
	stats        audio.Stats
	sampled      time.Time
	access       series // ms, for each grant
	loss, jitter series // per cent, and ms
}

// series is the latest values of a figure, oldest first.
type series []float64

const (
	sampleTime   = time.Second
	seriesLength = 60

	// A plot's top is at least this, so that trifles look small.
	accessScale = 100 // ms
	lossScale   = 5   // per cent
	jitterScale = 20  // ms
)

func (s *series) add(v float64) { *s = append((*s)[max(0, len(*s)+1-seriesLength):], v) }

func (f *figures) sample(now time.Time, read func() audio.Stats) {
	if now.Sub(f.sampled) < sampleTime {
		return
	}
	stats := read()
	if stats == (audio.Stats{}) { // nothing yet, or the call has just ended
		return
	}
	received, lost := stats.Received-f.stats.Received, max(0, stats.Lost-f.stats.Lost)
	if received+lost > 0 {
		f.loss.add(percent(lost, received+lost))
		f.jitter.add(inMillis(stats.Jitter))
	}
	f.stats, f.sampled = stats, now
}

func percent(part, whole int) float64 { return 100 * float64(part) / float64(max(1, whole)) }

func inMillis(d time.Duration) float64 { return d.Seconds() * 1000 }

func lossWords(received, lost int) string {
	return fmt.Sprintf("%.1f %%", percent(lost, received+lost))
}

// qualityLine has the figures in brief, with plots in the room that is left.
func (m *model) qualityLine(c *call, width int) string {
	const longestPlot = 16
	t := m.theme
	access := ""
	if n := len(c.access); n > 0 {
		access = "access " + millis(c.access[n-1]) + " · "
	}
	loss := access + "loss " + lossWords(c.stats.Received, c.stats.Lost)
	jitter := fmt.Sprintf(" · jitter %.0f ms", inMillis(c.stats.Jitter))
	plot := func(s series, scale float64) string {
		lines, _ := draw.Plot(s, scale, min((width-draw.Width(loss+jitter))/2-1, longestPlot), 1)
		return scenario.Flag(lines[0] != "", " "+lines[0])
	}
	return t.dim.Render(loss + plot(c.loss, lossScale) + jitter + plot(c.jitter, jitterScale))
}

func (m *model) openFigures(c *call) {
	m.page = noPage
	m.open(figuresPage)
	m.figuresOf = c
}

// figuresLines describes a call in full.
func (m *model) figuresLines(c *call, width int) []string {
	const column, longestPlot = 10, seriesLength
	t := m.theme
	if c == nil {
		return []string{t.dim.Render("There has been no call yet.")}
	}
	var lines []string
	fact := func(name, text string) {
		lines = append(lines, draw.Hang(t.dim.Render(draw.Fit(name, column)), draw.Wrap(text, width-column))...)
	}
	fact("call", dotted(callTitle(c), scenario.Flag(c.Group == "", c.whom()), c.answer.Codec, scenario.Flag(c.phase == ended, "ended: "+outcomeWords(c.outcome))))
	if c.answer.Call == 0 {
		return lines
	}
	s, far := c.stats, "it has sent no RTCP report"
	if s.Far.Count > 0 {
		far = dotted(fmt.Sprintf("loss %.1f %%", 100*s.Far.Loss), "jitter "+millis(inMillis(s.Far.Jitter)),
			scenario.Flag(s.Far.RoundTrip > 0, "round trip "+millis(inMillis(s.Far.RoundTrip))), "by RTCP")
	}
	fact("set-up", millis(c.answer.SetupMS))
	fact("packets", fmt.Sprintf("%d sent · %d received · %d lost · %d rejected", s.Sent, s.Received, s.Lost, s.Rejected))
	fact("far end", far)
	fact("file", c.recording)
	height := 2
	if m.height >= 40 {
		height = 3
	}
	plot := func(name, now, each, unit string, values series, scale float64) {
		bars, top := draw.Plot(values, scale, min(width-column, longestPlot), height)
		title := t.dim.Render(draw.Fit(name, column)) + t.strong.Render(now) + t.dim.Render("   a bar for each "+each)
		bars = draw.Hang(t.dim.Render(fmt.Sprintf("%*s ", column-1, fmt.Sprintf("%.0f %s", top, unit))), paint(t.key, bars))
		lines = slices.Concat(lines, []string{"", title}, bars)
	}
	access := "none yet"
	if n := len(c.access); n > 0 {
		access = millis(c.access[n-1]) + ", at worst " + millis(slices.Max(c.access))
	}
	plot("access", access, "floor grant", "ms", c.access, accessScale)
	plot("loss", lossWords(s.Received, s.Lost), "second of speech heard", "%", c.loss, lossScale)
	plot("jitter", millis(inMillis(s.Jitter)), "second of speech heard", "ms", c.jitter, jitterScale)
	if len(c.users) > 0 {
		lines = append(lines, "")
		fact(fmt.Sprint(len(c.users), " users"), strings.Join(c.users, ", "))
	}
	return lines
}
