package text_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func TestDecode(t *testing.T) {
	for input, want := range map[string]string{
		"":                              "",
		"é\n":                           "é\n",
		"\xef\xbb\xbfa\r\nb\rc":         "a\nb\nc",
		"\xff\xfea\x00\r\x00\n\x00":     "a\n",
		"\xfe\xff\x00a\x00\xe9":         "aé",
		"a\x00\x16\x04":                 "aЖ",
		"\x00a\x04\x16":                 "aЖ",
		"\xff\xfe\x3d\xd8\x92\xde.\x00": "🚒.",
	} {
		got, err := text.Decode([]byte(input))
		if err != nil || got != want {
			t.Errorf("Decode(%q) = %q, %v; want %q", input, got, err, want)
		}
	}
}

func TestDecodeRefuses(t *testing.T) {
	for input, words := range map[string]string{
		"one\ntw\xf6\n":                 "line 2 is not valid UTF-8",
		"\x7fELF\x02\x01\x00":           "binary",
		"\xff\xfe\x00\x00a\x00\x00\x00": "binary", // UTF-32
		"\xff\xfea\x00b":                "cut short",
		"\xff\xfe\x3d\xd8":              "cut short",
		"\xff\xfe\x3d\xd8a\x00":         "damaged",
	} {
		_, err := text.Decode([]byte(input))
		wiretest.Refused(t, err, words)
	}
}

func TestPrintable(t *testing.T) {
	for input, want := range map[string]string{
		"Zoë 消防 🚒":        "Zoë 消防 🚒",
		"a\r\nVia: b\tc":  "a  Via: b c",
		"\x1b[2J\u009b\a": "\uFFFD[2J\uFFFD\uFFFD",
		"a\u202eb\u2028":  "a\uFFFDb ",
		"\xff":            "\uFFFD",
	} {
		wiretest.Equal(t, text.Printable(input), want)
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return copy(p, strings.Repeat("a", len(p))), nil }

func TestReadStopsAtTheLimit(t *testing.T) {
	_, err := text.Read(endless{}, 100)
	wiretest.Refused(t, err, "limit of 100 bytes")
	got, err := text.Read(strings.NewReader("abc"), 3)
	wiretest.OK(t, err)
	wiretest.Equal(t, got, "abc")
}

func TestReadFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "a.txt")
	_, err := text.ReadFile(path, 10)
	if wiretest.Refused(t, err, "cannot read "+path); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("%v does not match fs.ErrNotExist", err)
	}
	_, err = text.ReadFile(dir, 10)
	wiretest.Refused(t, err, "it is a folder")

	wiretest.OK(t, os.WriteFile(path, []byte("\xef\xbb\xbfa\r\n"), 0o600))
	got, err := text.ReadFile(path, 10)
	wiretest.OK(t, err)
	wiretest.Equal(t, got, "a\n")
}

func FuzzText(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfea\x00\x3d\xd8\x92\xde", "\x00a\x00\r", "\x1b]0;x\a"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if s, err := text.Decode(data); err == nil && (!utf8.ValidString(s) || strings.ContainsAny(s, "\r\x00")) {
			t.Errorf("Decode gave %q", s)
		}
		if s := text.Printable(string(data)); !utf8.ValidString(s) || strings.ContainsFunc(s, unicode.IsControl) {
			t.Errorf("Printable gave %q", s)
		}
	})
}
