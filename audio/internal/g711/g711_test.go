package g711

import (
	"math"
	"slices"
	"testing"
)

type law struct {
	name   string // as sox has it
	encode func(int16) byte
	decode func(byte) int16
	values map[byte]int16 // the ends of G.711's tables 1 and 2, scaled to 16 bits
}

func laws() []law {
	return []law{
		{"mu-law", EncodeMuLaw, DecodeMuLaw, map[byte]int16{0xff: 0, 0xfe: 2 << 2, 0x80: 8031 << 2, 0x00: -8031 << 2}},
		{"a-law", EncodeALaw, DecodeALaw, map[byte]int16{0xd5: 1 << 3, 0x55: -1 << 3, 0xaa: 4032 << 3, 0x2a: -4032 << 3}},
	}
}

func TestLaws(t *testing.T) {
	for _, l := range laws() {
		for code, value := range l.values {
			if l.decode(code) != value || l.encode(value) != code {
				t.Errorf("%s: %#x gives %d, and %d gives %#x", l.name, code, l.decode(code), value, l.encode(value))
			}
		}
		for sample := math.MinInt16; sample <= math.MaxInt16; sample++ {
			if got := int(l.decode(l.encode(int16(sample)))); max(got-sample, sample-got) > 8+max(sample, -sample)/32 {
				t.Fatalf("%s: %d comes back as %d", l.name, sample, got)
			}
		}
	}
}

func TestConcealerCarriesOnThePitchAndFades(t *testing.T) {
	wave := make([]int16, 480)
	for i := range wave {
		wave[i] = int16(8000 * math.Sin(2*math.Pi*float64(i)/67))
	}
	var c Concealer
	c.Observe(wave[:160])
	c.Observe(wave[160:320])
	made := c.Append(c.Append(nil, 160), 480)
	for i, got := range made[:160] {
		if want := int(wave[320+i]) * (fadeLength - i) / fadeLength; math.Abs(float64(int(got)-want)) > 2 {
			t.Fatalf("sample %d is %d, want %d", i, got, want)
		}
	}
	if tail := made[fadeLength:]; slices.Max(tail) != 0 || slices.Min(tail) != 0 {
		t.Error("a long loss does not fall silent")
	}
	resumed := slices.Repeat([]int16{8000}, 160)
	if c.Observe(resumed); resumed[0] != 0 || resumed[blendLength/2] != 4000 || resumed[blendLength] != 8000 {
		t.Errorf("sound resumes with %d", resumed[:blendLength+1])
	}
}
