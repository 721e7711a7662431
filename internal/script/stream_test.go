package script

import (
	"io"
	"strings"
	"testing"
)

func TestConversationEndsAtAMistake(t *testing.T) {
	t.Parallel()
	for line, want := range map[string]string{
		"alice: set audio.input none\n": "line 2: set is a set-up line, and the users have started",
		"alice: group night\n":          `send "lab-group night"`,
		"repeat 2\n":                    "line 2: this repeat has no end",
		"say \xe9\n":                    "line 2 is not valid UTF-8",
	} {
		in, feed := io.Pipe()
		go func() { _, _ = io.WriteString(feed, "\uFEFFlab alice\r\n") }()
		s, err := Load("-", in, nil)
		if err != nil {
			t.Fatal(err)
		}
		_, _ = io.WriteString(feed, line)
		feed.Close()
		result := Run(t.Context(), s, Options{})
		if wantError(t, result.Err, want); result.Status != BadInput {
			t.Errorf("%q: status %d", line, result.Status)
		}
	}
}

func TestStandardInputMayBeUTF16(t *testing.T) {
	s, err := Load("-", strings.NewReader("\xff\xfel\x00a\x00b\x00 \x00a\x00\r\x00\n\x00"), nil)
	if err != nil || strings.Join(s.Users(), ",") != "a" {
		t.Errorf("got %+v, %v", s, err)
	}
}
