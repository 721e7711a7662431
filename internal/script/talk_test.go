package script

import (
	"io"
	"path/filepath"
	"testing"

	"github.com/mcptt/mcptt/client"
)

// interrupter has bob hang up at an event.
type interrupter struct {
	Reporter
	at  func(Record) bool
	bob *client.Client
}

func (i *interrupter) attach(user string, c *client.Client) {
	if user == "bob" {
		i.bob = c
	}
}

func (i *interrupter) Record(r Record) {
	if i.at(r) {
		go func() { _ = i.bob.Hangup(client.Current) }() // the script expects its effect
	}
}

func TestHangUpFailsOnlyAnUnfinishedTalk(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeFile(t, dir, "said.wav", toneWAV())
	run := func(what string, at func(Record) bool) Result {
		i := &interrupter{Reporter: NewText(io.Discard, io.Discard), at: at}
		// As floor messages are lost, alice still waits for an answer to her release when the call ends.
		return Run(t.Context(), mustParse(t, filepath.Join(dir, "test"), `lab alice bob
alice: call bob --auto --implicit
bob:   expect floor.taken
alice: expect floor.granted
link floor loss=100%
alice: talk `+what+`
alice: expect call.ended reason=remote-hangup
`, nil), Options{Reporter: i, Attach: i.attach})
	}
	for _, what := range []string{"100ms", "said.wav"} {
		result := run(what, func(r Record) bool {
			_, released := r.Event.(client.FloorReleased)
			return released
		})
		if result.Status != Passed {
			t.Errorf("after talk %s: %v", what, result.Err)
		}
	}
	wantError(t, run("1m", func(r Record) bool { return r.Command == "talk 1m" }).Err, "line 6")
}
