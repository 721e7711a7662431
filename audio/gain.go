package audio

import (
	"math"
	"sync/atomic"

	"github.com/mcptt/mcptt/audio/internal/resample"
)

const maxGain = 4

// SetMuted has all the Device's streams send silence in place of their sound.
// Packets still flow, so a talker keeps the floor.
func (d *Device) SetMuted(muted bool) { d.input.muted.Store(muted) }

// SetVolume scales what a sound device plays, speech and tones, by a factor
// from 0 to 4. It starts at 1. Files and the Monitor are not affected.
func (d *Device) SetVolume(volume float64) { d.mixer.volume.set(volume) }

// SetGain scales the Stream's share of the Device's output and Monitor by a
// factor from 0 to 4, so that one call can give way to another. Each call starts
// at 1. Hooks, Stats and the Stream's own recording are not affected.
func (s *Stream) SetGain(gain float64) { s.player.gain.set(gain) }

// fader scales sound. Its factors are kept less one, so the zero value changes nothing.
type fader struct {
	target  atomic.Uint64 // the bits of a float64
	current float64       // belongs to whoever calls apply
}

func (f *fader) set(gain float64) {
	if !math.IsNaN(gain) {
		f.target.Store(math.Float64bits(max(0, min(gain, maxGain)) - 1))
	}
}

// settle skips the glide, for sound that starts from silence.
func (f *fader) settle() { f.current = math.Float64frombits(f.target.Load()) }

// apply scales the samples. It glides to a new factor over their length, since
// a step would click.
func (f *fader) apply(samples []int16) {
	from := f.current
	if f.settle(); from == 0 && f.current == 0 {
		return
	}
	step := (f.current - from) / float64(len(samples))
	for i, s := range samples {
		samples[i] = resample.Clip(float64(s) * (1 + from + step*float64(i+1)))
	}
}
