package fp

// Inversion is the constant-time greatest common divisor of Bernstein and Yang
// (2019). Their theorem 11.2 bounds the division steps that 1024 bits need.
const (
	batch   = 62 // steps that one limb decides, and whose matrix fits int64
	batches = ((49*8*Size+57)/17 + batch - 1) / batch
)

// wide is a number in two's complement, with room for an element times 2^(batch+7).
type wide [limbs + 2]uint64

func widen(x *Element) (w wide) {
	copy(w[:], x[:])
	return w
}

// Invert sets z = 1/x, or 0 if x is 0.
//
//go:norace
func (z *Element) Invert(x *Element) *Element {
	// Throughout, d*x = f*rr and e*x = g*rr mod p. At the end f is 1 or -1, and
	// the factor rr has kept the Montgomery form.
	p := widen(&modulus)
	f, g, d, e := p, widen(x), wide{}, widen(&rr)
	delta := int64(1)
	for range batches {
		var u, v, q, r int64
		delta, u, v, q, r = divisionSteps(delta, f[0], g[0])
		next := [4]wide{combine(u, &f, v, &g), combine(q, &f, r, &g), combine(u, &d, v, &e), combine(q, &d, r, &e)}
		for i := 2; i < len(next); i++ { // the multiple of p that makes the division exact
			next[i].addMultiple(int64(next[i][0]*negInverse&(1<<batch-1)), &p)
		}
		f, g, d, e = next[0].shifted(), next[1].shifted(), next[2].shifted(), next[3].shifted()
	}
	// Each batch has moved d by less than p, so it lies between -64p and 64p.
	d = combine(f.sign()|1, &d, 64, &p)
	for multiple := int64(64); multiple > 0; multiple /= 2 {
		d.addMultiple(-multiple, &p)
		d.addMultiple(multiple&d.sign(), &p)
	}
	copy(z[:], d[:])
	return z
}

// divisionSteps takes a batch of steps on the lowest limbs of f and g. They turn
// the whole numbers into (uf + vg) / 2^batch and (qf + rg) / 2^batch.
func divisionSteps(delta int64, f, g uint64) (newDelta, u, v, q, r int64) {
	u, r = 1, 1
	for range batch {
		odd, positive := -int64(g&1), -delta>>63
		// An odd g has f added, or subtracted if delta is positive.
		g += (f ^ uint64(positive) - uint64(positive)) & uint64(odd)
		q += (u ^ positive - positive) & odd
		r += (v ^ positive - positive) & odd
		// After a subtraction, f becomes the old g.
		swap := odd & positive
		f += g & uint64(swap)
		u += q & swap
		v += r & swap
		delta = delta ^ swap - swap + 1
		g, u, v = g>>1, u<<1, v<<1
	}
	return delta, u, v, q, r
}

// combine returns a*x + b*y.
//
//go:norace
func combine(a int64, x *wide, b int64, y *wide) (sum wide) {
	sum.addMultiple(a, x)
	sum.addMultiple(b, y)
	return sum
}

// addMultiple adds factor*x, as |factor| times x or its complement.
//
//go:norace
func (w *wide) addMultiple(factor int64, x *wide) {
	negative := uint64(factor >> 63)
	magnitude := uint64(factor) ^ negative - negative
	carry := magnitude & negative
	for i := range w {
		carry, w[i] = mulAdd(x[i]^negative, magnitude, w[i], carry)
	}
}

// sign returns -1 if w is negative, and 0 otherwise.
//
//go:norace
func (w *wide) sign() int64 { return int64(w[len(w)-1]) >> 63 }

// shifted returns w / 2^batch.
//
//go:norace
func (w *wide) shifted() (quotient wide) {
	for i := range len(w) - 1 {
		quotient[i] = w[i]>>batch | w[i+1]<<(64-batch)
	}
	quotient[len(w)-1] = uint64(int64(w[len(w)-1]) >> batch)
	return quotient
}
