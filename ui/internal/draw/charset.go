package draw

import (
	"strings"
	"unicode"

	"github.com/charmbracelet/x/ansi"
)

// Inert makes foreign text one line that cannot steer the terminal. Control
// characters and bidirectional overrides become U+FFFD, and so stay visible.
func Inert(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.In(r, unicode.Cc, unicode.Bidi_Control):
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// The screen's own symbols, and what stands for each in ASCII.
const (
	symbols = "─│╭╮╰╯▮▶◀→↑↓↕·…×←═╌●•▁▂▃▄▅▆▇█"
	plain   = "-|++++#><>^v#-~x<=.**_.-=+*%#"
)

// ASCII redraws styled text in ASCII, cell for cell. What has no likeness there
// becomes question marks.
func ASCII(s string) string {
	var b strings.Builder
	for s != "" {
		piece, width, n, _ := ansi.DecodeSequence(s, ansi.NormalState, nil)
		s = s[n:]
		switch at := strings.Index(symbols, piece); {
		case piece[0] <= unicode.MaxASCII && (width == 0 || n == 1):
			b.WriteString(piece)
		case at >= 0:
			b.WriteByte(plain[Width(symbols[:at])])
		default:
			b.WriteString(strings.Repeat("?", width))
		}
	}
	return b.String()
}
