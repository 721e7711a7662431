package script

import (
	"context"
	"errors"
	"net"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client"
)

func TestTalkPlaysAFileBesideTheScript(t *testing.T) {
	t.Parallel()
	for _, flag := range []string{"", "--no-floor", "--implicit"} {
		dir := t.TempDir()
		writeFile(t, dir, "said.wav", toneWAV())
		play(t, mustParse(t, filepath.Join(dir, "test"), `lab alice bob
alice: set audio.input none
bob:   set audio.output heard.wav
alice: call bob `+flag+`
bob:   answer
alice: talk said.wav
alice: expect talk.stopped within 0s
bob:   expect speech.ended from=alice
`, nil), Options{})
		heard, err := audio.ReadWAVFile(filepath.Join(dir, "heard.wav"))
		if err != nil || len(heard) == 0 || slices.Max(heard) < 4000 {
			t.Errorf("%q: bob recorded %d samples without the tone: %v", flag, len(heard), err)
		}
	}
}

func TestRunFails(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		lines  string
		status Status
		want   string
	}{
		{"alice: expect call.incoming within 0s", Failed, "test: line 2: alice: expected call.incoming within 0s, but got instead:"},
		{`alice: call "b b"`, Failed, `test: line 2: alice: call "b b": `},
		{"alice: call bob\nbob: reject\nalice: expect call.ended\nalice: expect no ready", Failed, "line 5: alice: expected no ready"},
		{"bob: set floor.queueing false\nalice: call bob --auto --implicit\nbob: expect floor.taken\nbob: talk 1s", Failed,
			"line 5: bob: talk 1s: the floor was denied (cause 1)"},
		{"bob: set user.ring_timeout 1s\nalice: call bob\nalice: talk 1s", Failed, "line 4: alice: talk 1s: the call has ended"},
		{"bob: set audio.input absent.wav", BadInput, "absent.wav"},
	} {
		result := Run(t.Context(), mustParse(t, "test", "lab alice bob\n"+test.lines, nil), Options{})
		wantError(t, result.Err, test.want)
		if result.Status != test.status {
			t.Errorf("%q: status %d, want %d", test.lines, result.Status, test.status)
		}
	}
}

func TestSilentServerFailsTheRun(t *testing.T) {
	t.Parallel()
	silent, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer silent.Close()
	cfg := ownConfig(t)
	result := Run(t.Context(), mustParse(t, "test", `set sip.proxy udp://`+silent.LocalAddr().String()+`
set sip.timeout 1s
set security.end_to_end off
set audio.input none
set audio.output none
expect ready`, cfg), Options{})
	if _, inLine := errors.AsType[*LineError](result.Err); result.Status != Failed || inLine {
		t.Errorf("got status %d and %v, want a failure to start", result.Status, result.Err)
	}
	if cfg.Audio.Input != "default" {
		t.Error("the script changed the configuration that other scripts share")
	}
}

func TestInterruptedRunHangsUp(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s := mustParse(t, "test", "lab alice bob\nalice: call bob --auto\ntry alice: talk 1h", nil)
	result := Run(ctx, s, Options{Attach: func(_ string, c *client.Client) {
		events := c.Events()
		go func() {
			for e := range events {
				if _, ok := e.(client.SpeechHeard); ok {
					cancel()
				}
			}
		}()
	}})
	wantError(t, result.Err, "interrupted")
	if ended := eventsOf[client.CallEnded](result.Log, "alice"); result.Status != Failed || len(ended) != 1 {
		t.Errorf("got status %d and the ends %v", result.Status, ended)
	}
}

func TestHoldComesBeforeWhatPeopleWatch(t *testing.T) {
	t.Parallel()
	holds := 0
	s := mustParse(t, "test", "lab alice bob\nsay one\nalice: expect ready\nalice: call bob\nsay two", nil)
	result := Run(t.Context(), s, Options{Hold: func(context.Context) error {
		if holds++; holds == 3 {
			return errors.New("enough")
		}
		return nil
	}})
	wantError(t, result.Err, "line 5: enough")
}

func TestRunAllReportsEachScriptWholeAndInOrder(t *testing.T) {
	t.Parallel()
	var out strings.Builder
	RunAll(t.Context(), []*Script{
		mustParse(t, "slow", "lab alice\nsay one\nwait 300ms\nsay two", nil),
		mustParse(t, "quick", "lab bob\nbob: expect call.incoming within 0s", nil),
	}, 2, Options{Reporter: NewText(&out, &out)})
	got := regexp.MustCompile(`(?m)^(===|#|PASS|FAIL) \w+`).FindAllString(out.String(), -1)
	if want := []string{"=== slow", "# one", "# two", "PASS slow", "=== quick", "FAIL quick"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
