package audio

import (
	"math/rand/v2"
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

// overRoughNetwork plays the bursts to a speaker, whose every slip lowers the correlation.
func overRoughNetwork(t *testing.T, session Session, spread time.Duration, bursts [][]int16) {
	inCall(t, session, func(t *testing.T, alice, bob *end) {
		speaker, worst := bob.phone.plugSpeaker(t), 1.0
		alice.socket.wire(bob.socket, rough(uint64(session.PayloadType), spread))
		for _, speech := range bursts {
			alice.say(speech)
			peak, _ := speechtest.Correlate(speech, speaker.take())
			worst = min(worst, peak)
		}
		stats := bob.Stats()
		t.Logf("delays up to %v: worst correlation %.2f; %d of %d lost", spread, worst, stats.Lost, alice.Stats().Sent)
		if worst < 0.6 || len(bob.ended) != len(bursts) || stats.Lost == 0 || stats.Jitter < spread/6 {
			t.Errorf("%d bursts came as %d; %+v", len(bursts), len(bob.ended), stats)
		}
	})
}

// Jitter of 40 ms can mean delays spread over 40 ms, or 40 ms either way.
func TestSpeechStaysWholeUnderLossAndJitter(t *testing.T) {
	var bursts [][]int16
	for seed := range uint64(3) {
		bursts = append(bursts, speechtest.Babble(seed, 2*time.Second))
	}
	eachFormat(t, func(t *testing.T, session Session) {
		overRoughNetwork(t, session, 40*time.Millisecond, bursts)
		overRoughNetwork(t, session, 80*time.Millisecond, bursts)
	})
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
