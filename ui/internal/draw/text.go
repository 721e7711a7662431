// Package draw lays text out in terminal cells. It knows nothing of calls.
// Start with Box; the rest fits styled text, in any script, to a given width.
package draw

import (
	"strings"

	"github.com/charmbracelet/x/ansi"
)

// Width returns the number of cells that s takes.
func Width(s string) int { return ansi.StringWidth(s) }

// Cut shortens s to at most width cells, and marks the cut with an ellipsis.
func Cut(s string, width int) string {
	if width <= 0 {
		return ""
	}
	return ansi.Truncate(s, width, "…")
}

// CutLeft takes about so many cells off the start of s, and marks the cut.
func CutLeft(s string, cells int) string { return ansi.TruncateLeft(s, cells+1, "…") }

// Fit cuts or pads s to exactly width cells.
func Fit(s string, width int) string {
	s = Cut(s, width)
	return s + strings.Repeat(" ", max(0, width-Width(s)))
}

// Spread puts left and right at the two ends of a line of exactly width cells.
// If they do not both fit, left is cut.
func Spread(left, right string, width int) string {
	if right == "" {
		return Fit(left, width)
	}
	return Fit(Fit(left, width-Width(right)-1)+" "+right, width)
}

// Wrap breaks unstyled text into lines of at most width cells. It breaks at
// spaces only, unless a word is longer than a line, so that a command or a
// package name in a remedy can be copied whole.
func Wrap(s string, width int) []string {
	var lines []string
	line := ""
	for word := range strings.FieldsSeq(s) {
		if line != "" && Width(line)+1+Width(word) <= width {
			line += " " + word
			continue
		}
		if line != "" {
			lines = append(lines, line)
		}
		pieces := strings.Split(ansi.Hardwrap(word, width, false), "\n")
		last := len(pieces) - 1
		lines, line = append(lines, pieces[:last]...), pieces[last]
	}
	if line != "" {
		lines = append(lines, line)
	}
	return lines
}

// Hang puts lead before the first of lines, and indents the others to match.
func Hang(lead string, lines []string) []string {
	hung := make([]string, len(lines))
	for i, line := range lines {
		hung[i] = lead + line
		if i == 0 {
			lead = strings.Repeat(" ", Width(lead))
		}
	}
	return hung
}

// Fold breaks unstyled text into lines of at most width cells, and keeps its spaces.
func Fold(s string, width int) []string { return strings.Split(ansi.Hardwrap(s, width, true), "\n") }

// Flow joins styled pieces with a gap, in as few lines of at most width cells as
// keep each piece whole.
func Flow(pieces []string, gap string, width int) (lines []string) {
	for _, piece := range pieces {
		if last := len(lines) - 1; last >= 0 && Width(lines[last]+gap+piece) <= width {
			lines[last] += gap + piece
		} else {
			lines = append(lines, piece)
		}
	}
	return lines
}
