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
	live  atomic.Bool // a sound card is calling Device.fill
	meter meter

	mu     sync.Mutex
	voices []*voice
}

// Play starts a tone, unless it is playing already.
func (d *Device) Play(tone Tone) {
	m := &d.mixer
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.live.Load() && !slices.ContainsFunc(m.voices, func(v *voice) bool { return v.tone == tone }) {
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
func (d *Device) fill(out []int16) {
	m := &d.mixer
	if !m.live.Load() {
		return
	}
	now := time.Now()
	for _, s := range d.currentStreams() {
		s.player.mixInto(out, now)
	}
	m.mu.Lock()
	m.voices = slices.DeleteFunc(m.voices, func(v *voice) bool { return !v.mixInto(out) })
	m.mu.Unlock()
	m.meter.observe(loudness(out))
}

// loseSpeaker has the streams carry on without the sound card's clock.
func (d *Device) loseSpeaker() {
	d.mixer.live.Store(false)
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
