package ui

import (
	"cmp"
	"io"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"
)

// theme is the screen's styles. It uses only the terminal's own foreground and
// its red, green and cyan, which read on light and dark backgrounds alike, so
// the background need not be known. Colour never carries meaning alone.
type theme struct {
	plain, strong, dim, key lipgloss.Style
	good, bad               lipgloss.Style
	// Badges, in reverse video.
	badge, goodBadge, busyBadge, badBadge lipgloss.Style
	ascii                                 bool // the locale has no other characters
}

// newTheme follows the environment, and asks the terminal nothing. It keeps
// bold and reverse video even without colour, as NO_COLOR allows.
func newTheme(getenv func(string) string) theme {
	colour := getenv("NO_COLOR") == ""
	// No locale at all is what containers and many SSH servers give, on
	// terminals that nearly always take UTF-8.
	locale := strings.ToLower(cmp.Or(getenv("LC_ALL"), getenv("LC_CTYPE"), getenv("LANG"), "utf8"))
	r := lipgloss.NewRenderer(io.Discard)
	r.SetColorProfile(termenv.ANSI)
	tint := func(s lipgloss.Style, c lipgloss.Color) lipgloss.Style {
		if !colour {
			return s
		}
		return s.Foreground(c)
	}
	const red, green, cyan = "1", "2", "6"
	plain := r.NewStyle()
	strong := plain.Bold(true)
	badge := strong.Reverse(true)
	return theme{
		ascii: !strings.Contains(strings.ReplaceAll(locale, "-", ""), "utf8"),
		plain: plain, strong: strong, dim: plain.Faint(true), key: tint(strong, cyan),
		good: tint(plain, green), bad: tint(strong, red),
		badge: badge, goodBadge: tint(badge, green), busyBadge: tint(badge, cyan), badBadge: tint(badge, red),
	}
}

// paint styles each line by itself, so that a line can be cut or left out.
func paint(style lipgloss.Style, lines []string) []string {
	painted := make([]string, len(lines))
	for i, line := range lines {
		painted[i] = style.Render(line)
	}
	return painted
}
