//go:build interop

package audio

import (
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/speechtest"
)

func TestInteropSpokenWordsSurviveEachCodec(t *testing.T) {
	check(t, AMRWB.Available())
	var bursts [][]int16
	for _, text := range []string{"Engine four is on scene.", "Smoke is showing from the rear.", "Send a second ambulance.", "Copy that, standing by."} {
		bursts = append(bursts, speechtest.Speak(t, text))
	}
	eachFormat(t, func(t *testing.T, session Session) {
		inCall(t, session, func(t *testing.T, alice, bob *end) {
			for _, speech := range bursts {
				alice.say(speech)
				wantSpeech(t, "with no loss", speech, bob.phone.heard.take(), 0.8)
			}
		})
		overRoughNetwork(t, session, 40*time.Millisecond, bursts)
	})
}
