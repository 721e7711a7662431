//go:build portaudio && cgo

package sound

import (
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/speechtest"
)

func TestSpeechSurvivesACardsOwnFormat(t *testing.T) {
	speech := speechtest.Babble(1, time.Second/2)
	for _, f := range []cardFormat{{16000, 1}, {48000, 1}, {44100, 2}, {22050, 2}} {
		rest, heard := speech, []int16(nil)
		play := f.playback(16000, func(out []int16) { rest = rest[copy(out, rest):] })
		capture := f.capture(16000, func(in []int16) { heard = append(heard, in...) })
		for range blocksPerSecond {
			block := make([]int16, f.rate/blocksPerSecond*f.channels)
			play(block)
			capture(block)
		}
		if peak, _ := speechtest.Correlate(speech, heard); peak < 0.98 {
			t.Errorf("%+v: correlation %.3f", f, peak)
		}
	}
}
