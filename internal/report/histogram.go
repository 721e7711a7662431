package report

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"
)

// Limits on what a Histogram reads, which keep its sums from overflowing.
const (
	longestSample = 1000 * time.Hour
	mostSamples   = 1e12
)

// Histogram counts durations in bounded memory. Each is rounded up to whole
// microseconds and three digits, so a percentile is never too low and at most 1 %
// too high, and histograms merge without further loss. The zero value is empty.
type Histogram struct {
	counts map[time.Duration]int
	total  int
}

// Add counts one sample.
func (h *Histogram) Add(d time.Duration) { h.add(d, 1) }

func (h *Histogram) add(d time.Duration, n int) {
	step := time.Microsecond
	for d > 1000*step {
		step *= 10
	}
	if h.counts == nil {
		h.counts = map[time.Duration]int{}
	}
	d = max(d, 1) + step - 1
	h.counts[d.Truncate(step)] += n
	h.total += n
}

// Merge adds all of another's samples.
func (h *Histogram) Merge(other Histogram) {
	for d, n := range other.counts {
		h.add(d, n)
	}
}

// Count returns the number of samples.
func (h Histogram) Count() int { return h.total }

// Percentile returns the least sample that so many percent do not exceed, or 0 if
// there are none.
func (h Histogram) Percentile(percent float64) time.Duration {
	rank := math.Ceil(percent * float64(h.total) / 100)
	for _, s := range h.steps() {
		if float64(s.upTo) >= rank {
			return s.value
		}
	}
	return 0
}

// step is a value, with the number of samples that do not exceed it.
type step struct {
	value time.Duration
	upTo  int
}

func (h Histogram) steps() []step {
	steps, sum := make([]step, 0, len(h.counts)), 0
	for _, d := range slices.Sorted(maps.Keys(h.counts)) {
		sum += h.counts[d]
		steps = append(steps, step{d, sum})
	}
	return steps
}

// MarshalJSON writes pairs of milliseconds and a count, in ascending order.
func (h Histogram) MarshalJSON() ([]byte, error) {
	pairs := [][2]float64{}
	for _, s := range h.steps() {
		pairs = append(pairs, [2]float64{milliseconds(s.value), float64(h.counts[s.value])})
	}
	return json.Marshal(pairs)
}

// UnmarshalJSON undoes MarshalJSON.
func (h *Histogram) UnmarshalJSON(data []byte) error {
	var pairs [][2]float64
	if err := json.Unmarshal(data, &pairs); err != nil {
		return err
	}
	*h = Histogram{}
	for _, pair := range pairs {
		ms, n := pair[0], pair[1]
		if ms <= 0 || ms > milliseconds(longestSample) || n < 1 || n != math.Trunc(n) || n+float64(h.total) > mostSamples {
			return fmt.Errorf("%v is not a time in milliseconds with a count", pair)
		}
		h.add(time.Duration(math.Round(ms*1000))*time.Microsecond, int(n))
	}
	return nil
}
