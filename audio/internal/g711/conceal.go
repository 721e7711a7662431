package g711

import "math"

// Lengths in samples.
const (
	minPitch    = 40  // 200 Hz; a multiple of the period serves for higher voices
	maxPitch    = 120 // 66 Hz
	matchLength = 160
	fadeLength  = 480 // a loss falls silent after 60 ms
	blendLength = 32
)

// Concealer fills gaps in decoded sound by repeating its last pitch period and
// fading it out. The zero value is ready for use.
type Concealer struct {
	history [matchLength + maxPitch]int16
	period  int
	made    int // samples invented since the last real one
}

// Observe takes note of real sound. After a gap it changes the first samples,
// so that they join what was invented without a click.
func (c *Concealer) Observe(samples []int16) {
	if c.made > 0 {
		for i := range min(blendLength, len(samples)) {
			samples[i] = int16((int(c.next())*(blendLength-i) + int(samples[i])*i) / blendLength)
		}
		c.made = 0
	}
	samples = samples[max(0, len(samples)-len(c.history)):]
	kept := copy(c.history[:], c.history[len(samples):])
	copy(c.history[kept:], samples)
}

// Append invents n samples and appends them to dst.
func (c *Concealer) Append(dst []int16, n int) []int16 {
	if c.made == 0 {
		c.period = c.pitch()
	}
	for range n {
		dst = append(dst, c.next())
	}
	return dst
}

func (c *Concealer) next() int16 {
	sample := int(c.history[len(c.history)-c.period+c.made%c.period])
	gain := max(0, fadeLength-c.made)
	c.made++
	return int16(sample * gain / fadeLength)
}

// pitch returns the lag at which the latest sound is most like itself.
func (c *Concealer) pitch() int {
	best, bestScore := minPitch, 0.0
	for lag := minPitch; lag <= maxPitch; lag++ {
		product, energy := 0.0, 1.0
		for i := maxPitch; i < len(c.history); i++ {
			earlier := float64(c.history[i-lag])
			product += earlier * float64(c.history[i])
			energy += earlier * earlier
		}
		if score := product / math.Sqrt(energy); score > bestScore {
			best, bestScore = lag, score
		}
	}
	return best
}
