// Package speechtest helps tests to show that speech arrives. [Babble] and
// [Speak] make it, [Correlate] compares a recording with it, and [StartPulse]
// stands in for a sound card. All sound is mono, 16 bits a sample, at 16 kHz.
//
// It shares no code with the audio package, which it is there to check.
package speechtest

import (
	"math"
	"math/bits"
	"math/cmplx"
)

const sampleRate = 16000

// Correlate looks for source in recording. It returns their highest normalised
// cross-correlation, from 0 to 1, and the sample of recording at which source
// then starts, which is negative if its start is missing. Sound before and
// after that stretch, such as a ring tone, does not count.
//
// Speech that has come through a codec gives 0.8 or more, and 0.6 or more with
// packet loss. Garbled speech, or another sentence, stays under 0.4.
func Correlate(source, recording []int16) (peak float64, lag int) {
	size := 1 << bits.Len(uint(len(source)+len(recording)))
	x, y := spectrum(source, size), spectrum(recording, size)
	for i := range x {
		x[i] *= cmplx.Conj(y[i])
	}
	transform(x) // the real parts are now size times the sums of products, by lag

	sourceEnergy, energy := runningEnergy(source)[len(source)], runningEnergy(recording)
	for at := 1 - len(source); at < len(recording); at++ {
		window := energy[min(at+len(source), len(recording))] - energy[max(at, 0)]
		if window == 0 || sourceEnergy == 0 {
			continue
		}
		sum := real(x[(at+size)%size]) / float64(size)
		if c := sum / math.Sqrt(float64(sourceEnergy)*float64(window)); c > peak {
			peak, lag = c, at
		}
	}
	return min(peak, 1), lag
}

// runningEnergy returns the sum of the squares of the first n samples, for each n.
func runningEnergy(samples []int16) []int64 {
	sums := make([]int64, len(samples)+1)
	for i, s := range samples {
		sums[i+1] = sums[i] + int64(s)*int64(s)
	}
	return sums
}

func spectrum(samples []int16, size int) []complex128 {
	x := make([]complex128, size)
	for i, s := range samples {
		x[i] = complex(float64(s), 0)
	}
	transform(x)
	return x
}

// transform replaces x, whose length is a power of two, by its Fourier transform.
// The race detector would find nothing here, and take most of the tests' time.
//
//go:norace
func transform(x []complex128) {
	shift := bits.LeadingZeros(uint(len(x))) + 1
	for i := range x {
		if j := int(bits.Reverse(uint(i)) >> shift); i < j {
			x[i], x[j] = x[j], x[i]
		}
	}
	for half := 1; half < len(x); half *= 2 {
		step := cmplx.Rect(1, -math.Pi/float64(half))
		for start := 0; start < len(x); start += 2 * half {
			turn := complex(1, 0)
			for i := start; i < start+half; i++ {
				even, odd := x[i], x[i+half]*turn
				x[i], x[i+half] = even+odd, even-odd
				turn *= step
			}
		}
	}
}
