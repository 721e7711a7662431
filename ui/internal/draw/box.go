package draw

import (
	"math"
	"strings"

	"github.com/charmbracelet/lipgloss"
)

// What a Box's border and padding take of its size.
const (
	FrameWidth  = 4
	FrameHeight = 2
)

// Box is a pane with a border.
type Box struct {
	Title  string // at the left of the top border
	Note   string // at its right
	Lines  []string
	Border lipgloss.Style
}

// Render returns exactly height lines of exactly width cells. Content that
// does not fit is cut.
func (b Box) Render(width, height int) []string {
	note := label(b.Note, width/2)
	title := label(b.Title, width-3-Width(note))
	rule := strings.Repeat("─", max(0, width-2-Width(title)-Width(note)))
	rows := []string{b.Border.Render("╭") + title + b.Border.Render(rule) + note + b.Border.Render("╮")}

	side := b.Border.Render("│")
	for i := range height - FrameHeight {
		line := ""
		if i < len(b.Lines) {
			line = b.Lines[i]
		}
		rows = append(rows, side+" "+Fit(line, width-FrameWidth)+" "+side)
	}
	return append(rows, b.Border.Render("╰"+strings.Repeat("─", max(0, width-2))+"╯"))
}

func label(s string, width int) string {
	if s == "" {
		return ""
	}
	return " " + Cut(s, width-2) + " "
}

// Beside joins two columns of the same height.
func Beside(left, right []string) []string {
	rows := make([]string, len(left))
	for i := range rows {
		rows[i] = left[i] + right[i]
	}
	return rows
}

// Meter draws a level from 0 to 1 as a bar of so many cells.
func Meter(level float64, cells int, on, off lipgloss.Style) string {
	lit := min(max(int(math.Round(level*float64(cells))), 0), cells)
	return on.Render(strings.Repeat("▮", lit)) + off.Render(strings.Repeat("·", cells-lit))
}
