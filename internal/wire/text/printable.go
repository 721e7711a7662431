package text

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Printable returns s as one harmless line. Tabs and line breaks become
// spaces. Other control characters, bidirectional overrides and bytes that are
// not UTF-8 become U+FFFD, which leaves an escape sequence visible but inert.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t', r == '\n', r == '\r', r == '\u2028', r == '\u2029':
			return ' '
		case unicode.IsControl(r), unicode.Is(unicode.Bidi_Control, r):
			return utf8.RuneError
		}
		return r
	}, s)
}
