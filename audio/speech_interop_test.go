//go:build interop

package audio

import (
	"slices"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/speechtest"
)

func sentences(t *testing.T) (bursts [][]int16) {
	check(t, AMRWB.Available())
	for _, text := range []string{"Engine four is on scene.", "Smoke is showing from the rear.", "Send a second ambulance.", "Copy that, standing by."} {
		bursts = append(bursts, speechtest.Speak(t, text))
	}
	return bursts
}

func TestInteropSpokenWordsSurviveEachCodec(t *testing.T) {
	bursts := sentences(t)
	eachFormat(t, func(t *testing.T, session Session) {
		inCall(t, session, func(t *testing.T, alice, bob *end) {
			for _, speech := range bursts {
				alice.say(speech)
				wantSpeech(t, "with no loss", speech, bob.phone.heard.take(), 0.8)
			}
		})
	})
}

func TestInteropSpokenWordsSurviveLossAndJitter(t *testing.T) {
	bursts := sentences(t)
	for _, codec := range []Codec{AMRWB, PCMU} {
		var peaks []float64
		for seed := range uint64(25) {
			peaks = append(peaks, overRoughNetwork(t, Session{Codec: codec}, seed, 40*time.Millisecond, bursts)...)
		}
		slices.Sort(peaks)
		t.Logf("%s, %d bursts: correlation %.2f at worst, %.2f in the median", codec, len(peaks), peaks[0], peaks[len(peaks)/2])
	}
}
