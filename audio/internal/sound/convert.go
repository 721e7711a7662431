//go:build portaudio && cgo

package sound

import "github.com/mcptt/mcptt/audio/internal/resample"

// cardFormat is the format of a device's interleaved 16-bit samples.
type cardFormat struct{ rate, channels int }

// capture returns a callback that hands process the device's sound as mono at rate.
func (f cardFormat) capture(rate int, process func([]int16)) func([]int16) {
	resampler := resample.NewLive(f.rate, rate)
	var mono, converted []int16
	return func(in []int16) {
		mono = mono[:0]
		for ; len(in) >= f.channels; in = in[f.channels:] {
			sum := 0
			for _, sample := range in[:f.channels] {
				sum += int(sample)
			}
			mono = append(mono, int16(sum/f.channels))
		}
		converted = resampler.Append(converted[:0], mono)
		process(converted)
	}
}

// playback returns a callback that gives the device what process makes as mono at rate.
func (f cardFormat) playback(rate int, process func([]int16)) func([]int16) {
	resampler := resample.NewLive(rate, f.rate)
	block := make([]int16, rate/blocksPerSecond)
	var ready []int16
	return func(out []int16) {
		frames := len(out) / f.channels
		for len(ready) < frames {
			clear(block)
			process(block)
			ready = resampler.Append(ready, block)
		}
		for i := range out {
			out[i] = ready[i/f.channels]
		}
		ready = ready[:copy(ready, ready[frames:])]
	}
}
