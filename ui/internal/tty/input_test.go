package tty

import (
	"fmt"
	"os"
	"slices"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
)

// read returns the messages that input gives, in words.
func read(t *testing.T, input string) []string {
	t.Helper()
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	defer w.Close()
	messages := make(chan tea.Msg, 64)
	in, err := readInput(r, func(msg tea.Msg) { messages <- msg })
	if err != nil {
		t.Fatal(err)
	}
	defer func() { in.stop(); <-in.ended }()
	if _, err := w.WriteString(input + "$"); err != nil {
		t.Fatal(err)
	}
	var words []string
	for {
		switch msg := (<-messages).(type) {
		case tea.KeyMsg:
			if msg.String() == "$" {
				return words
			}
			words = append(words, msg.String())
		case tea.MouseMsg:
			words = append(words, fmt.Sprintf("%v at %d,%d", tea.MouseEvent(msg), msg.X, msg.Y))
		default:
			words = append(words, fmt.Sprintf("%T%q", msg, msg))
		}
	}
}

func TestInput(t *testing.T) {
	for input, want := range map[string][]string{
		"ey!Y東 ":                       {"e", "y", "!", "Y", "東", " "},
		"\r\t\x7f\x03\x01\n":           {"enter", "tab", "backspace", "ctrl+c", "ctrl+a", "ctrl+j"},
		"\x1b[A\x1bOB\x1b[6~\x1b[H":    {"up", "down", "pgdown", "home"},
		"\x1bb\x1b[1;5D\x1b[3~":        {"alt+b", "ctrl+left", "delete"},
		"\x1b[200~e\ry\x1b[201~":       {"[e\ry]"},
		"\x1b[<0;41;5M\x1b[<0;41;5m":   {"left press at 40,4", "left release at 40,4"},
		"\x1b[<65;1;1M\x1b[<32;2;2M":   {"wheel down at 0,0"},
		"\x1b[I\x1b[Oq":                {"tea.BlurMsg{}", "q"},
		"\x1b[?3u\x1b[?1u":             {"tty.ReportsKeyUp{}"},
		" \x1b[32;1:2u\x1b[32;1:3u":    {" ", " ", `tty.KeyUp" "`},
		"\x1b[32;133:3u":               {`tty.KeyUp" "`}, // with Ctrl and Num Lock
		"\x1b[99;5u\x1b[99;133u":       {"ctrl+c", "ctrl+c"},
		"\x1b[27u\x1b[1;129A":          {"esc", "up"},
		"\x1b[57414u\x1b[113;1:3u":     {"enter", `tty.KeyUp"q"`},
		"\x1b[57441;2u\x1b]11;?\x1b\\": nil, // Shift alone, and a stray reply
	} {
		if got := read(t, input); !slices.Equal(got, want) {
			t.Errorf("%q gives %q, want %q", input, got, want)
		}
	}
}
