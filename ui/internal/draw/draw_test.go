package draw

import (
	"slices"
	"testing"
)

func TestText(t *testing.T) {
	for _, c := range [][2]string{
		{Fit("東京消防", 6), "東京… "},
		{Fit("\x1b[1mab\x1b[0m", 3), "\x1b[1mab\x1b[0m "},
		{Spread("a long left", "right", 12), "a lon… right"},
		{Inert("a\tb\x1b[0m\u202e\xff"), "a b\ufffd[0m\ufffd\ufffd"},
		{ASCII("\x1b[2m╭─\x1b[0m東é ──▶ ▮·×"), "\x1b[2m+-\x1b[0m??? --> #-x"},
		{ASCII("e\u0301\u200b."), "e."},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestWrapBreaksOnlyWordsThatCannotFit(t *testing.T) {
	got := Wrap("install lib-amr-wb 東京消防庁第三方面 now", 11)
	if want := []string{"install", "lib-amr-wb", "東京消防庁", "第三方面", "now"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestBox(t *testing.T) {
	got := Box{Title: "Call", Note: "1", Lines: []string{"much too long a line", "left out"}}.Render(14, 3)
	if want := []string{"╭ Call ─── 1 ╮", "│ much too … │", "╰────────────╯"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestPlot(t *testing.T) {
	lines, top := Plot([]float64{99, 0, 0.1, 10, 20}, 5, 4, 2)
	if got := lines[0] + "|" + lines[1]; got != "  ▁█|▁▁██" || top != 20 {
		t.Errorf("got %q up to %v", got, top)
	}
	if lines, top := Plot([]float64{1}, 5, -1, 1); lines[0] != "" || top != 5 {
		t.Errorf("with no room: %q up to %v", lines, top)
	}
}
