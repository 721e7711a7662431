package audio

import (
	"math"
	"slices"
)

// Tone is a signal to the user. Only a sound device plays it.
type Tone int

// The tones.
const (
	ToneRing      Tone = iota // a call is waiting to be answered; repeats until Stop
	ToneRingback              // the far end is ringing; repeats until Stop
	ToneGoAhead               // the floor is granted
	ToneDeny                  // the floor is denied or revoked
	ToneEmergency             // an emergency has begun
)

const (
	toneAmplitude = 8000
	toneRamp      = SampleRate / 200 // samples in which a note swells and dies, to avoid clicks
	inputToneHz   = 440
)

// note is a sine wave, or a rest if hz is 0.
type note struct{ hz, milliseconds int }

// score returns the tone's notes, and whether they repeat.
func (t Tone) score() (notes []note, repeats bool) {
	switch t {
	case ToneRing:
		trill := slices.Repeat([]note{{880, 50}, {1109, 50}}, 4)
		return slices.Concat(trill, []note{{0, 200}}, trill, []note{{0, 2000}}), true
	case ToneRingback:
		return []note{{425, 1000}, {0, 4000}}, true
	case ToneGoAhead:
		return []note{{880, 40}, {1319, 60}}, false
	case ToneDeny:
		return []note{{330, 150}, {0, 50}, {247, 250}}, false
	case ToneEmergency:
		return slices.Repeat([]note{{960, 250}, {720, 250}}, 3), false
	}
	return nil, false
}

// voice is a Tone being played.
type voice struct {
	tone           Tone
	notes          []note
	repeats        bool
	note, position int
}

// mixInto adds the next samples to out, and reports whether more will follow.
func (v *voice) mixInto(out []int16) bool {
	for i := range out {
		if v.note == len(v.notes) {
			if !v.repeats {
				return false
			}
			v.note = 0
		}
		n := v.notes[v.note]
		length := n.milliseconds * SampleRate / 1000
		ramp := min(v.position, length-v.position, toneRamp)
		out[i] = mixSamples(out[i], int16(int(sine(n.hz, v.position))*ramp/toneRamp))
		if v.position++; v.position == length {
			v.note, v.position = v.note+1, 0
		}
	}
	return true
}

func sine(hz, position int) int16 {
	return int16(toneAmplitude * math.Sin(2*math.Pi*float64(hz*position)/SampleRate))
}

// toneSource is the input "tone".
type toneSource struct{ position int }

func (s *toneSource) Read(samples []int16) (int, error) {
	for i := range samples {
		samples[i] = sine(inputToneHz, s.position)
		s.position = (s.position + 1) % SampleRate
	}
	return len(samples), nil
}
