package script

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/mcptt/mcptt/audio"
)

func TestRecordMuteAndAnswerMode(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	play(t, mustParse(t, filepath.Join(dir, "test"), `lab alice bob
		bob:   expect received 200 method=PUBLISH
		mark changed
		bob:   answer-mode auto
		bob:   expect sent PUBLISH xml.answer-mode=automatic since changed
		bob:   expect received 200 method=PUBLISH since changed
		alice: call bob
		bob:   expect call.incoming commencement=auto
		alice: mute on
		bob:   record muted.wav
		alice: talk 300ms
		bob:   record off
		bob:   expect no speech.heard
		alice: mute off
		bob:   record heard.wav
		alice: talk 300ms
		bob:   expect speech.ended since changed
		bob:   expect speech.heard`, nil), Options{})
	for name, wantSound := range map[string]bool{"muted.wav": false, "heard.wav": true} {
		samples, err := audio.ReadWAVFile(filepath.Join(dir, name))
		if loud := slices.ContainsFunc(samples, func(s int16) bool { return s > 1000 }); err != nil || loud != wantSound {
			t.Errorf("%s: sound %t, %v", name, loud, err)
		}
	}
}
