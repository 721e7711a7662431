package audio

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// mixer is the state of a Device's loudspeaker.
type mixer struct {
	speaker atomic.Pointer[output] // the one whose sound card is playing, if any
	meter   meter

	mu     sync.Mutex
	voices []*voice
	volume fader
}

// live reports whether a sound card is asking for sound.
func (m *mixer) live() bool { return m.speaker.Load() != nil }

// Play starts a tone, unless it is playing already.
func (d *Device) Play(tone Tone) {
	m := &d.mixer
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.live() && !slices.ContainsFunc(m.voices, func(v *voice) bool { return v.tone == tone }) {
		notes, repeats := tone.score()
		m.voices = append(m.voices, &voice{tone: tone, notes: notes, repeats: repeats})
	}
}

// Stop ends a tone, if it is playing.
func (d *Device) Stop(tone Tone) {
	m := &d.mixer
	m.mu.Lock()
	defer m.mu.Unlock()
	m.voices = slices.DeleteFunc(m.voices, func(v *voice) bool { return v.tone == tone })
}

// fill adds the speech of every stream and the tones to the sound card's next block.
func (d *Device) fill(o *output, out []int16) {
	m := &d.mixer
	if o != m.speaker.Load() {
		return
	}
	now := time.Now()
	for _, s := range d.currentStreams() {
		s.player.mixInto(out, now)
	}
	m.mu.Lock()
	m.voices = slices.DeleteFunc(m.voices, func(v *voice) bool { return !v.mixInto(out) })
	m.volume.apply(out)
	m.mu.Unlock()
	m.meter.observe(loudness(out))
}

// speakerChanged has the streams carry on by themselves if the sound card has gone.
func (d *Device) speakerChanged() {
	m := &d.mixer
	if m.live() {
		return
	}
	m.mu.Lock()
	m.voices = nil
	m.mu.Unlock()
	for _, s := range d.currentStreams() {
		s.player.wake()
	}
}

// mix adds src to dst as far as both reach, and returns how far that is.
func mix(dst, src []int16) int {
	n := min(len(dst), len(src))
	for i := range n {
		dst[i] = mixSamples(dst[i], src[i])
	}
	return n
}

func mixSamples(a, b int16) int16 {
	return int16(max(math.MinInt16, min(math.MaxInt16, int(a)+int(b))))
}
