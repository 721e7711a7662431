package speechtest

import (
	"math"
	"slices"
	"testing"
	"time"
)

func TestCorrelate(t *testing.T) {
	source, other := Babble(1, time.Second), Babble(2, time.Second)
	quiet, swapped := slices.Clone(source), slices.Clone(source)
	for i := range source {
		quiet[i] /= 8
		swapped[i] = source[i/640*640+(i+320)%640]
	}
	for _, c := range []struct {
		name      string
		recording []int16
		low, high float64
		lag       int
	}{
		{"itself", source, 0.999, 1, 0},
		{"quieter", quiet, 0.999, 1, 0},
		{"between other sounds", slices.Concat(other[:777], source, other), 0.999, 1, 777},
		{"its second half", source[8000:], 0.5, 0.85, -8000},
		{"other speech", other, 0, 0.3, 0},
		{"silence", make([]int16, 100), 0, 0, 0},
		{"nothing", nil, 0, 0, 0},
		{"frames swapped", swapped, 0, 0.58, 0},
	} {
		peak, lag := Correlate(source, c.recording)
		if peak < c.low || peak > c.high || c.low > 0 && lag != c.lag {
			t.Errorf("%s: %.3f at %d, want %v to %v at %d", c.name, peak, lag, c.low, c.high, c.lag)
		}
	}
}

func TestCorrelateIsThePlainSum(t *testing.T) {
	// At lag 1 the products add up to 2+2+9; the squares to 14 on both sides.
	peak, lag := Correlate([]int16{1, 2, 3}, []int16{-5, 2, 1, 3, -4})
	if math.Abs(peak-13.0/14) > 1e-9 || lag != 1 {
		t.Errorf("got %v at %d, want 13/14 at 1", peak, lag)
	}
}
