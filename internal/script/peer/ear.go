package peer

import (
	"slices"
	"sync"
	"time"

	"github.com/mcptt/mcptt/audio"
)

const (
	// faint and loud are sample magnitudes: recording starts above the first
	// (-54 dBFS), and the second (-30 dBFS) is taken for speech.
	faint = 64
	loud  = 1000
	// pause is the quiet that ends a turn without floor control.
	pause = 700 * time.Millisecond
	// longestTurn ends a turn that has no pause, such as a steady tone.
	longestTurn = 5 * time.Second
	// memory is how much an ear keeps: less than the time that a talker is granted.
	memory = 25 * time.Second
)

// ear records what a peer hears, and notices when the talker has paused.
type ear struct {
	mu       sync.Mutex
	samples  []int16
	lastLoud time.Time // zero until speech is heard
}

// Write implements audio.Sink.
func (e *ear) Write(samples []int16) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if exceeds(samples, loud) {
		e.lastLoud = time.Now()
	}
	if len(e.samples) == 0 && !exceeds(samples, faint) || duration(len(e.samples)) >= memory {
		return nil
	}
	e.samples = append(e.samples, samples...)
	return nil
}

// paused reports whether a turn has been spoken and is over. Until there is
// speech, it forgets all but the last moment of background noise.
func (e *ear) paused() bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.lastLoud.IsZero() {
		e.samples = e.samples[max(0, len(e.samples)-audio.SampleRate/5):]
		return false
	}
	return time.Since(e.lastLoud) >= pause || duration(len(e.samples)) >= longestTurn
}

// take returns the recording and starts a new one.
func (e *ear) take() []int16 {
	e.mu.Lock()
	defer e.mu.Unlock()
	heard := e.samples
	e.samples, e.lastLoud = nil, time.Time{}
	return heard
}

func exceeds(samples []int16, level int16) bool {
	return slices.ContainsFunc(samples, func(s int16) bool { return s > level || s < -level })
}

func duration(samples int) time.Duration {
	return time.Duration(samples) * time.Second / audio.SampleRate
}
