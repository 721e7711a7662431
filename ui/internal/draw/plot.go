package draw

import (
	"math"
	"slices"
	"strings"
)

// Plot draws the last values as bars, one to a cell and the latest at the right,
// in so many lines. The top stands for the largest of them, or for least if that
// is more; Plot returns that too. Zero gets the lowest bar.
func Plot(values []float64, least float64, cells, height int) (lines []string, top float64) {
	bars := []rune(" ▁▂▃▄▅▆▇█")
	const steps = 8
	values = values[max(0, len(values)-max(0, cells)):]
	top = slices.Max(append([]float64{least}, values...))
	for row := height - 1; row >= 0; row-- {
		var line strings.Builder
		for _, v := range values {
			level := 1 + int(math.Round(v/top*float64(height*steps-1)))
			line.WriteRune(bars[min(max(level-row*steps, 0), steps)])
		}
		lines = append(lines, line.String())
	}
	return lines, top
}
