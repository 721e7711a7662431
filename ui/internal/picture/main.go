// Command picture turns a terminal's screen into an SVG image, for the manual.
// It reads the screen's lines with their colours, as "tmux capture-pane -e -p"
// prints them, and writes the image to standard output.
//
// Every run of letters is placed at its cell, and lines and bars are shapes, so
// the image lines up whichever monospaced font its viewer has.
package main

import (
	"fmt"
	"html"
	"io"
	"os"
	"strings"

	uv "github.com/charmbracelet/ultraviolet"
	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/vt"
)

// In pixels.
const (
	cellWidth, cellHeight = 9, 20
	fontSize, baseline    = 15, 15
	margin                = 14
)

const background, foreground, faint = "#15181e", "#dde1e8", "#858c99"

func main() {
	screen, err := io.ReadAll(os.Stdin)
	if err == nil {
		_, err = io.WriteString(os.Stdout, picture(string(screen)))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "picture:", err)
		os.Exit(1)
	}
}

func picture(screen string) string {
	lines := strings.Split(strings.TrimSuffix(screen, "\n"), "\n")
	columns := 80
	for _, line := range lines {
		columns = max(columns, ansi.StringWidth(line))
	}
	terminal := vt.NewEmulator(columns+1, len(lines))
	_, _ = terminal.WriteString(strings.Join(lines, "\r\n")) // it cannot fail

	var svg strings.Builder
	width, height := columns*cellWidth+2*margin, len(lines)*cellHeight+2*margin
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="%d %[3]d %[1]d %[2]d" `, width, height, -margin)
	fmt.Fprintf(&svg, `font-family="'DejaVu Sans Mono',Menlo,Consolas,monospace" font-size="%d">`+"\n", fontSize)
	fmt.Fprintf(&svg, `<rect x="%d" y="%[1]d" width="%d" height="%d" rx="10" fill="%s"/>`+"\n", -margin, width, height, background)
	for y := range lines {
		for x := 0; x < columns; {
			var run []*uv.Cell
			end := x
			for style := terminal.CellAt(x, y).Style; end < columns && terminal.CellAt(end, y).Style.Equal(&style); {
				run = append(run, terminal.CellAt(end, y))
				end += max(1, terminal.CellAt(end, y).Width)
			}
			drawRun(&svg, run, x*cellWidth, y*cellHeight, (end-x)*cellWidth)
			x = end
		}
		svg.WriteString("\n")
	}
	return svg.String() + "</svg>\n"
}

// drawRun draws cells of one style.
func drawRun(svg *strings.Builder, run []*uv.Cell, x, y, width int) {
	style, ink := run[0].Style, foreground
	if colour, ok := style.Fg.(ansi.BasicColor); ok {
		ink = [...]string{background, "#f2636b", "#7ccf7f", "#e5c07b", "#61afef", "#c678dd", "#56c2d6", foreground}[colour%8]
	} else if style.Attrs&uv.AttrFaint != 0 {
		ink = faint
	}
	if style.Attrs&uv.AttrReverse != 0 {
		fmt.Fprintf(svg, `<rect x="%d" y="%d" width="%d" height="%d" fill="%s"/>`, x, y, width, cellHeight, ink)
		ink = background
	}
	weight := ""
	if style.Attrs&uv.AttrBold != 0 {
		weight = ` font-weight="bold"`
	}
	var strokes, fills, word string
	start := x
	endWord := func() {
		if word != "" {
			fmt.Fprintf(svg, `<text x="%d" y="%d" textLength="%d" fill="%s"%s>%s</text>`, start, y+baseline, x-start, ink, weight, html.EscapeString(word))
		}
		word = ""
	}
	for _, cell := range run {
		stroke, fill := shape(cell.Content)
		if stroke+fill != "" || strings.TrimSpace(cell.Content) == "" {
			endWord()
		} else if word += cell.Content; word == cell.Content {
			start = x
		}
		if corner := fmt.Sprintf("M%d %d", x, y); stroke != "" {
			strokes += corner + stroke
		} else if fill != "" {
			fills += corner + fill
		}
		x += max(1, cell.Width) * cellWidth
	}
	if endWord(); strokes != "" {
		fmt.Fprintf(svg, `<path d="%s" fill="none" stroke="%s"/>`, strokes, ink)
	}
	if fills != "" {
		fmt.Fprintf(svg, `<path d="%s" fill="%s"/>`, fills, ink)
	}
}

// shape returns a symbol as a path to stroke or to fill, from its cell's corner.
func shape(symbol string) (stroke, fill string) {
	if bar := strings.Index("▁▂▃▄▅▆▇█", symbol); bar >= 0 && symbol != "" {
		return "", fmt.Sprintf("m0 20h8v-%gh-8z", 2.5*float64(bar/len(symbol)+1))
	}
	stroke = map[string]string{
		"─": "m0 10.5h9", "│": "m4.5 0v20", "╌": "m2 10.5h5", "═": "m0 8.5h9m-9 4h9",
		"╭": "m9 10.5q-4.5 0-4.5 4.5v5", "╮": "m0 10.5q4.5 0 4.5 4.5v5", "╰": "m9 10.5q-4.5 0-4.5-4.5v-6", "╯": "m0 10.5q4.5 0 4.5-4.5v-6",
	}[symbol]
	return stroke, map[string]string{"▮": "m1 5h7v11h-7z", "▶": "m0 6l9 4.5-9 4.5z", "◀": "m9 6l-9 4.5 9 4.5z"}[symbol]
}
