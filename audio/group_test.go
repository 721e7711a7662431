package audio

import (
	"math"
	"testing"
	"testing/synctest"
	"time"
)

// groupKeys is for a member who knows every group key.
func groupKeys(gmk, talker byte) *Protection {
	derive := func(mki []byte) (MasterKey, bool) { return masterKey(mki[3]<<4 | mki[7]), true }
	p := &Protection{MKI: []byte{0, 0, 0, gmk, 0, 0, 0, talker}, Talker: derive}
	p.Send, _ = derive(p.MKI)
	return p
}

func asMember(gmk, talker byte) func(*Session) {
	return func(s *Session) { s.Protection = groupKeys(gmk, talker) }
}

func TestGroupKeyChangesInMidBurst(t *testing.T) {
	inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
		alice.configure(t, asMember(1, 1))
		bob.configure(t, asMember(1, 2))
		alice.Talk(Samples(babble(1)), 0, nil)
		pass(310 * time.Millisecond)
		alice.configure(t, asMember(2, 1))
		pass(300 * time.Millisecond)
		bob.configure(t, asMember(2, 2))
		pass(time.Second)
		wantSpeech(t, "across the change", babble(1), bob.phone.heard.take(), 0.9)
		last := alice.socket.packets()[49]
		if burst := <-bob.ended; burst.Packets != 50 || burst.Lost != 0 || last[len(last)-9] != 2 {
			t.Errorf("%+v; the last packet ends in %x", burst, last[len(last)-12:])
		}

		alice.configure(t, asMember(2, 3)) // as the server relays it, another talker
		alice.Talk(Samples(babble(2)), 7, nil)
		pass(2 * time.Second)
		wantSpeech(t, "the next talker", babble(2), bob.phone.heard.take(), 0.9)
	})
}

func TestLateEntryIsHeardWithin100ms(t *testing.T) {
	for _, speaker := range []bool{false, true} {
		inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
			if speaker {
				bob.phone.plugSpeaker(t)
			}
			bob.Suspend()
			alice.configure(t, asMember(1, 1))
			alice.Talk(new(toneSource), 0, nil)
			pass(502 * time.Millisecond)
			bob.configure(t, asMember(1, 2))
			joined := time.Now()
			if <-bob.heard; time.Since(joined) > 100*time.Millisecond {
				t.Errorf("speaker %v: heard after %v", speaker, time.Since(joined))
			}
		})
	}
}

func TestCallsAreMixedAndOneCanGiveWay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		carol := newPhone(t, Options{})
		speaker := carol.plugSpeaker(t)
		alice, routine := connect(t, newPhone(t, Options{}), carol, pcmu)
		bob, _ := connect(t, newPhone(t, Options{}), carol, pcmu)
		for _, gain := range []float64{1, 0.25, 0} {
			routine.SetGain(gain)
			alice.Talk(Samples(babble(1)), 0, nil)
			bob.say(babble(2))
			want := babble(2)
			for i, s := range babble(1) {
				want[i] += int16(gain * float64(s))
			}
			wantSpeech(t, "the speaker", want, speaker.take(), 0.99)
			// The monitor lays bursts side by side only to within a frame.
			if share := (energy(carol.heard.take()) - energy(babble(2))) / energy(babble(1)); math.Abs(share-gain*gain) > 0.04+gain/10 {
				t.Errorf("gain %v: the monitor has %.2f of the call's energy", gain, share)
			}
		}
		if len(routine.heard) != 3 {
			t.Errorf("the call that gave way was heard %d times of 3", len(routine.heard))
		}
	})
}

func energy(samples []int16) float64 { return math.Pow(loudness(samples), 2) * float64(len(samples)) }
