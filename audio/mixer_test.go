package audio

import (
	"math"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mcptt/mcptt/internal/speechtest"
)

func TestTones(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPhone(t, Options{})
		speaker := p.plugSpeaker(t)
		var openings [][]int16
		for tone, repeats := range []bool{ToneRing: true, ToneRingback: true, ToneGoAhead: false, ToneDeny: false, ToneEmergency: false} {
			p.Play(Tone(tone))
			p.Play(Tone(tone))
			pass(2 * time.Second)
			played := speaker.take()
			if peak := slices.Max(played); peak < toneAmplitude*0.9 || peak > toneAmplitude || played[1] > toneAmplitude/20 {
				t.Errorf("tone %d reaches %d, and starts with %d", tone, peak, played[:3])
			}
			for _, other := range openings {
				if peak, _ := speechtest.Correlate(other, played[:4000]); peak > 0.5 {
					t.Errorf("tone %d is like another: %.2f", tone, peak)
				}
			}
			openings = append(openings, played[:4000])

			if pass(5 * time.Second); (slices.Max(speaker.take()) > 0) != repeats {
				t.Errorf("tone %d: repeating is not %v", tone, repeats)
			}
			p.Stop(Tone(tone))
			pass(5 * time.Second)
			wantSilence(t, "after Stop", speaker.take())
		}
		p.Play(Tone(99))
		pass(time.Second)
		wantSilence(t, "an unknown tone", speaker.take())
		wantSilence(t, "the monitor", p.heard.take())
	})
}

func TestVolumeIsForTheSpeakerAlone(t *testing.T) {
	inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
		speaker := bob.phone.plugSpeaker(t)
		alice.Talk(new(toneSource), 0, nil)
		for _, c := range [][2]float64{{1, 1}, {0.5, 0.5}, {math.NaN(), 0.5}, {-1, 0}, {100, maxGain}} {
			bob.phone.SetVolume(c[0])
			pass(200 * time.Millisecond)
			played, monitored := loudness(speaker.take()[1600:]), loudness(bob.phone.heard.take()[800:])
			if math.Abs(played/monitored-c[1]) > 0.02 {
				t.Errorf("volume %v: %.0f is played as %.0f", c[0], monitored, played)
			}
		}
	})
}

func TestFaderGlidesAndMixClips(t *testing.T) {
	var f fader
	f.set(0)
	samples := []int16{400, 400, 400, 400}
	if f.apply(samples); !slices.Equal(samples, []int16{300, 200, 100, 0}) {
		t.Errorf("the fade is %d", samples)
	}
	loud := []int16{30000, -30000}
	if mix(loud, loud); !slices.Equal(loud, []int16{math.MaxInt16, math.MinInt16}) {
		t.Errorf("the mix is %d", loud)
	}
}

func TestMuteAndLevels(t *testing.T) {
	inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
		alice.Talk(new(toneSource), 0, nil)
		for _, muted := range []bool{false, true, false} {
			alice.phone.SetMuted(muted)
			pass(500 * time.Millisecond)
			mic, _ := alice.phone.Levels()
			_, speaker := bob.phone.Levels()
			if heard := loudness(bob.phone.heard.take()[800:]); (heard == 0) != muted || (mic == 0) != muted || math.Abs(mic-speaker) > 0.01 || mic > 0.8 {
				t.Errorf("muted %v: loudness %.0f, levels %.2f and %.2f", muted, heard, mic, speaker)
			}
		}
		alice.StopTalking()
		pass(time.Second)
		if mic, _ := alice.phone.Levels(); mic != 0 || (<-bob.ended).Packets != 76 {
			t.Errorf("afterwards the level is %v, and %d packets were sent", mic, alice.Stats().Sent)
		}
	})
}
