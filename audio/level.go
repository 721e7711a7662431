package audio

import (
	"math"
	"sync"
	"time"
)

const (
	// audible is the loudness, about -54 dBFS, below which sound counts as
	// silence. It is above what the codecs make of digital silence.
	audible = 64
	// meterHold is how long a meter shows a peak.
	meterHold = 120 * time.Millisecond
	// meterWatch is how long after a reading another is expected.
	meterWatch = 5 * time.Second
)

// loudness returns the root mean square of the samples.
func loudness(samples []int16) float64 {
	var sum int64
	for _, s := range samples {
		sum += int64(s) * int64(s)
	}
	return math.Sqrt(float64(sum) / float64(max(1, len(samples))))
}

// meter holds the loudest of the recent sound. It falls to zero by itself.
type meter struct {
	mu   sync.Mutex
	peak float64
	at   time.Time
	read time.Time
}

func (m *meter) observe(loudness float64) {
	now := time.Now()
	m.mu.Lock()
	defer m.mu.Unlock()
	if loudness >= m.peak || now.Sub(m.at) > meterHold/2 {
		m.peak, m.at = loudness, now
	}
}

func (m *meter) watched(now time.Time) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return now.Sub(m.read) < meterWatch
}

func (m *meter) level() float64 {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.read = time.Now(); m.peak <= audible || m.read.Sub(m.at) > meterHold {
		return 0
	}
	return min(1, math.Log(m.peak/audible)/math.Log(math.MaxInt16/math.Sqrt2/audible))
}
