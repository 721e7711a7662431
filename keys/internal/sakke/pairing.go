package sakke

import (
	"slices"
	"sync"

	"github.com/mcptt/mcptt/keys/internal/fp"
)

// value is re + i*im in F_p², up to a factor in F_p (RFC 6508 2.1).
type value struct{ re, im fp.Element }

func (v *value) square() {
	var sum, difference fp.Element
	sum.Add(&v.re, &v.im)
	difference.Sub(&v.re, &v.im)
	v.im.Mul(&v.re, &v.im).Add(&v.im, &v.im)
	v.re.Mul(&sum, &difference)
}

func (v *value) mul(w *value) {
	var re, im, s, t fp.Element
	re.Mul(&v.re, &w.re)
	im.Mul(&v.im, &w.im)
	v.im.Mul(s.Add(&v.re, &v.im), t.Add(&w.re, &w.im)).Sub(&v.im, &re).Sub(&v.im, &im)
	v.re.Sub(&re, &im)
}

// representative returns im/re, the number that RFC 6508 writes for v.
func (v *value) representative() *fp.Element {
	t := new(fp.Element).Invert(&v.re)
	return t.Mul(t, &v.im)
}

// finish applies the final power, the cofactor 4, to a product of lines.
func (v *value) finish() *fp.Element {
	v.square()
	v.square()
	return v.representative()
}

// line is a factor of the pairing: at Q it is slope*Qx + constant + i*scale*Qy.
// The product is squared before each tangent.
type line struct {
	slope, constant, scale fp.Element
	tangent                bool
}

// setTangent sets l to the tangent at c: 3(x² - z²), y² + 6xz and 2yz.
func (l *line) setTangent(c *point) {
	var t, u fp.Element
	l.tangent = true
	l.slope.Mul(t.Add(&c.x, &c.z), u.Sub(&c.x, &c.z)).Triple(&l.slope)
	l.constant.Square(&c.y).Add(&l.constant, t.Mul(&c.x, &c.z).Add(&t, &t).Triple(&t))
	l.scale.Mul(&c.y, &c.z).Add(&l.scale, &l.scale)
}

// setChord sets l to the line through c and r.
func (l *line) setChord(c *point, r *affine) {
	var t, u fp.Element
	l.tangent = false
	l.slope.Sub(&c.y, t.Mul(&r.y, &c.z))
	l.scale.Sub(&c.x, t.Mul(&r.x, &c.z))
	l.constant.Sub(t.Mul(&l.slope, &r.x), u.Mul(&l.scale, &r.y))
}

// steps is q-1 in non-adjacent form, from below the leading 1 downwards. It has
// a third fewer chords than the binary form of RFC 6508 3.2; the two products
// differ by vertical lines, which lie in F_p.
var steps = sync.OnceValue(func() []int {
	n := scalar(unhex(hexQ))
	n[len(n)-1]--
	bit := func(i int) int { return int(n[len(n)-1-i/8] >> (i % 8) & 1) }
	var digits []int
	for i, carry := 0, 0; i < order().BitLen() || carry != 0; i++ {
		next := (bit(i) + bit(i+1) + carry) / 2
		digits = append(digits, bit(i)+carry-2*next)
		carry = next
	}
	slices.Reverse(digits)
	return digits[1:]
})

// walk visits the lines of Miller's algorithm for r, and reports whether r has
// order q. Its course depends on q alone.
func walk(r *affine, visit func(*line)) bool {
	minus := r.negated()
	c := r.projective()
	var l line
	for _, digit := range steps() {
		l.setTangent(&c)
		visit(&l)
		c.double()
		if digit == 0 {
			continue
		}
		addend := r
		if digit < 0 {
			addend = minus
		}
		l.setChord(&c, addend)
		visit(&l)
		c.add(addend)
	}
	return c.equal(minus)
}

// pair returns <r, q>, and whether r has the order that makes it meaningful.
func pair(r, q *affine) (*fp.Element, bool) {
	product := value{re: fp.One()}
	var factor value
	inGroup := walk(r, func(l *line) {
		if l.tangent {
			product.square()
		}
		factor.re.Mul(&l.slope, &q.x).Add(&factor.re, &l.constant)
		factor.im.Mul(&l.scale, &q.y)
		product.mul(&factor)
	})
	return product.finish(), inGroup
}

// prepared holds the lines of one point, divided by their scale. It takes
// 350 kB and makes a pairing three times as fast.
type prepared []preparedLine

type preparedLine struct {
	slope, constant fp.Element
	tangent         bool
}

func prepare(r *affine) prepared {
	count := len(steps())
	for _, digit := range steps() {
		count += digit * digit
	}
	lines, scales := make(prepared, 0, count), make([]fp.Element, 0, count)
	walk(r, func(l *line) {
		lines = append(lines, preparedLine{l.slope, l.constant, l.tangent})
		scales = append(scales, l.scale)
	})
	fp.InvertAll(scales)
	for i := range lines {
		lines[i].slope.Mul(&lines[i].slope, &scales[i])
		lines[i].constant.Mul(&lines[i].constant, &scales[i])
	}
	return lines
}

func (lines prepared) pair(q *affine) *fp.Element {
	product, factor := value{re: fp.One()}, value{im: q.y}
	for i := range lines {
		l := &lines[i]
		if l.tangent {
			product.square()
		}
		factor.re.Mul(&l.slope, &q.x).Add(&factor.re, &l.constant)
		product.mul(&factor)
	}
	return product.finish()
}
