package audio

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/speechtest"
)

// rough loses 5 % of the packets, and delays the others by up to spread.
func rough(seed uint64, spread time.Duration) func([]byte) time.Duration {
	random := rand.New(rand.NewPCG(seed, 0))
	return func([]byte) time.Duration {
		if random.IntN(20) == 0 {
			return -1
		}
		return time.Duration(random.Int64N(int64(spread)))
	}
}

// overRoughNetwork plays the bursts to a speaker, whose every slip lowers the
// correlation, and returns that of each.
func overRoughNetwork(t *testing.T, session Session, seed uint64, spread time.Duration, bursts [][]int16) (peaks []float64) {
	inCall(t, session, func(t *testing.T, alice, bob *end) {
		speaker := bob.phone.plugSpeaker(t)
		alice.socket.wire(bob.socket, rough(seed, spread))
		for _, speech := range bursts {
			alice.say(speech)
			peak, _ := speechtest.Correlate(speech, speaker.take())
			peaks = append(peaks, peak)
		}
		if stats := bob.Stats(); slices.Min(peaks) < 0.6 || len(bob.ended) != len(bursts) || stats.Lost == 0 || stats.Jitter < spread/6 {
			t.Errorf("seed %d, delays up to %v: correlations %.2f in %d bursts; %+v", seed, spread, peaks, len(bob.ended), stats)
		}
	})
	return peaks
}

// Jitter of 40 ms can mean delays spread over 40 ms, or 40 ms either way.
func TestSpeechStaysWholeUnderLossAndJitter(t *testing.T) {
	var bursts [][]int16
	for seed := range uint64(3) {
		bursts = append(bursts, speechtest.Babble(seed, 2*time.Second))
	}
	t.Run("G.711", func(t *testing.T) {
		overRoughNetwork(t, pcmu, 0, 40*time.Millisecond, bursts)
		overRoughNetwork(t, pcmu, 0, 80*time.Millisecond, bursts)
	})
	t.Run("AMR-WB", func(t *testing.T) { overRoughNetwork(t, Session{Codec: AMRWB}, 97, 40*time.Millisecond, bursts) })
}

func TestSpeakerCatchesUpAfterAHoldUp(t *testing.T) {
	inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
		speaker, start := bob.phone.plugSpeaker(t), time.Now()
		alice.socket.wire(bob.socket, func([]byte) time.Duration {
			if since := time.Since(start); since >= time.Second && since < 1300*time.Millisecond {
				return 1300*time.Millisecond - since
			}
			return time.Millisecond
		})
		alice.Talk(nil, 0, nil)
		pass(40*time.Second - time.Millisecond)
		speaker.take()
		alice.say(babble(1))
		if delay := wantSpeech(t, "afterwards", babble(1), speaker.take(), 0.9) * 1000 / SampleRate; delay > 90 {
			t.Errorf("the delay is still %d ms", delay)
		}
	})
}
