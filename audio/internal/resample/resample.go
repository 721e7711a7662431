// Package resample converts 16-bit mono sound between sample rates with a
// polyphase windowed-sinc filter. Make a Resampler with New and feed it with
// Append.
package resample

import "math"

const (
	zeroCrossings = 32   // of the sinc on each side, at the lower rate
	cutoff        = 0.92 // as a part of the lower rate's Nyquist frequency
	maxPhases     = 1024 // odd ratios round to the nearest phase below
)

// Resampler converts one stream of sound. Its output is aligned in time with
// its input, so it holds a few milliseconds back until Flush.
type Resampler struct {
	up, down int
	taps     int
	filters  []float32 // taps coefficients for each phase; nil if the rates are equal
	history  []float32 // input that later output still depends on
	position int       // of the next output in history, in 1/up of a sample
}

// New returns a Resampler between two rates, in Hz.
func New(from, to int) *Resampler {
	if from == to {
		return &Resampler{}
	}
	divisor := gcd(from, to)
	scale := min(1, float64(to)/float64(from))
	half := int(math.Ceil(zeroCrossings / scale))
	r := &Resampler{up: to / divisor, down: from / divisor, taps: 2 * half, history: make([]float32, half-1)}

	phases := min(r.up, maxPhases)
	r.filters = make([]float32, 0, phases*r.taps)
	for phase := range phases {
		for tap := range r.taps {
			x := float64(tap-half+1) - float64(phase)/float64(phases)
			r.filters = append(r.filters, float32(cutoff*scale*sinc(cutoff*scale*x)*blackman(x/float64(half))))
		}
	}
	return r
}

// NewLive returns a Resampler that delays its output instead of holding it
// back, so that equal blocks in give equal blocks out from the first on.
func NewLive(from, to int) *Resampler {
	r := New(from, to)
	r.Flush(nil)
	return r
}

// Append converts src and appends the result to dst.
func (r *Resampler) Append(dst, src []int16) []int16 {
	if r.filters == nil {
		return append(dst, src...)
	}
	for _, s := range src {
		r.history = append(r.history, float32(s))
	}
	phases := len(r.filters) / r.taps
	for ; r.position/r.up+r.taps <= len(r.history); r.position += r.down {
		window := r.history[r.position/r.up:][:r.taps]
		filter := r.filters[r.position%r.up*phases/r.up*r.taps:][:r.taps]
		var sum float32
		for i, s := range window {
			sum += s * filter[i]
		}
		dst = append(dst, Clip(float64(sum)))
	}
	r.history = r.history[:copy(r.history, r.history[r.position/r.up:])]
	r.position %= r.up
	return dst
}

// Flush appends what has been held back to dst.
func (r *Resampler) Flush(dst []int16) []int16 {
	return r.Append(dst, make([]int16, r.taps/2))
}

// Clip rounds v to the nearest sample value. NaN is silence.
func Clip(v float64) int16 {
	if math.IsNaN(v) {
		return 0
	}
	return int16(math.Round(max(math.MinInt16, min(math.MaxInt16, v))))
}

func sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(math.Pi*x) / (math.Pi * x)
}

// blackman is the Blackman window over -1 to 1.
func blackman(x float64) float64 {
	return 0.42 + 0.5*math.Cos(math.Pi*x) + 0.08*math.Cos(2*math.Pi*x)
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
