package load

import (
	"io"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mcptt/mcptt/audio"
)

// A packet carries one frame.
const (
	frameTime    = 20 * time.Millisecond
	frameSamples = audio.SampleRate / 50
)

// newVoice returns a second of a vowel whose pitch and loudness waver, and whose
// end fits its start. It has no pause, so a late listener hears it at once.
func newVoice() []int16 {
	voice := make([]int16, audio.SampleRate)
	for i := range voice {
		turn := 2 * math.Pi * float64(i) / audio.SampleRate
		phase := 130*turn + 8*math.Sin(3*turn)
		var sum float64
		for harmonic := 1.0; harmonic <= 20; harmonic++ {
			sum += math.Sin(harmonic*phase) / harmonic
		}
		voice[i] = int16(sum * (4000 + 1500*math.Cos(4*turn)))
	}
	return voice
}

// speech is the audio.Source of one burst.
type speech struct {
	voice    []int16
	frames   int
	position int
	began    atomic.Pointer[time.Time] // when a microphone would have taken the first sample
}

func (s *speech) Read(samples []int16) (int, error) {
	if s.position == 0 {
		s.began.Store(new(time.Now().Add(-frameTime)))
	}
	left := s.frames*frameSamples - s.position
	n := copy(samples[:min(len(samples), left)], s.voice[s.position%len(s.voice):])
	if s.position += n; n == left {
		return n, io.EOF
	}
	return n, nil
}

// ear is a listener's audio.Sink. It times each decoded frame against the moment
// at which it was spoken, which talker and listener read from one clock.
type ear struct {
	mu      sync.Mutex
	speech  *speech
	samples int
	worst   time.Duration
}

func (e *ear) expect(s *speech) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.speech, e.samples, e.worst = s, 0, 0
}

func (e *ear) Write(samples []int16) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.speech == nil {
		return nil
	}
	if began := e.speech.began.Load(); began != nil {
		e.worst = max(e.worst, time.Since(*began)-time.Duration(e.samples)*time.Second/audio.SampleRate)
		e.samples += len(samples)
	}
	return nil
}

func (e *ear) slowest() time.Duration {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.worst
}
