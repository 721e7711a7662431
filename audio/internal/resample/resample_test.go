package resample

import (
	"math"
	"slices"
	"testing"
)

// sine returns a tenth of a second.
func sine(hz float64, rate int) []int16 {
	samples := make([]int16, rate/10)
	for i := range samples {
		samples[i] = Clip(10000 * math.Sin(2*math.Pi*hz*float64(i)/float64(rate)))
	}
	return samples
}

func TestTonesKeepPitchLevelAndPhase(t *testing.T) {
	for _, c := range []struct {
		from, to   int
		hz, wantHz float64 // 0 is silence
	}{
		{8000, 16000, 3300, 3300}, {11025, 16000, 1000, 1000}, {16000, 16000, 7000, 7000}, {44100, 16000, 6500, 6500},
		{44101, 16000, 1000, 1000}, {16000, 48000, 440, 440}, {384000, 16000, 1000, 1000},
		{48000, 16000, 8200, 0}, {16000, 8000, 4100, 0}, // would alias
	} {
		r := New(c.from, c.to)
		var got []int16
		for block := range slices.Chunk(sine(c.hz, c.from), 37) {
			got = r.Append(got, block)
		}
		got, want := r.Flush(got), sine(c.wantHz, c.to)
		if len(got) != len(want) {
			t.Fatalf("%+v: %d samples, want %d", c, len(got), len(want))
		}
		for i := len(want) / 10; i < len(want)*9/10; i++ {
			if math.Abs(float64(got[i]-want[i])) > 10 {
				t.Fatalf("%+v: sample %d is %d, want %d", c, i, got[i], want[i])
			}
		}
	}
}

func TestLiveBlocksAreEqualFromTheFirst(t *testing.T) {
	for _, c := range [][2]int{{16000, 8000}, {8000, 16000}, {44100, 16000}, {16000, 48000}} {
		r := NewLive(c[0], c[1])
		for block := range 3 {
			if got := len(r.Append(nil, make([]int16, c[0]/50))); got != c[1]/50 {
				t.Errorf("%v: block %d has %d samples", c, block, got)
			}
		}
	}
}

func TestClip(t *testing.T) {
	for v, want := range map[float64]int16{1e9: math.MaxInt16, math.Inf(-1): math.MinInt16, math.NaN(): 0, -1.6: -2} {
		if got := Clip(v); got != want {
			t.Errorf("%v gives %d, want %d", v, got, want)
		}
	}
}
