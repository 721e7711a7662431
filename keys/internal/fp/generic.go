package fp

import (
	"crypto/subtle"
	"math/bits"
)

// These are the portable twins of the assembly. Like it, they are hidden from
// the race detector, which would otherwise take most of their time.

// mulGeneric sets z = x * y / 2^1024 mod p, reducing after each limb of y.
//
//go:norace
func mulGeneric(z, x, y *Element) {
	var t Element
	var top uint64
	for _, limb := range y {
		product, low := mulAdd(x[0], limb, t[0], 0)
		m := low * negInverse
		reduction, _ := mulAdd(modulus[0], m, low, 0)
		for j := 1; j < limbs; j++ {
			product, low = mulAdd(x[j], limb, t[j], product)
			reduction, t[j-1] = mulAdd(modulus[j], m, low, reduction)
		}
		t[limbs-1], top = bits.Add64(product, reduction, top)
	}
	reduceOnce(z, &t, top)
}

// mulAdd returns a*b + c + d, which always fits two limbs.
func mulAdd(a, b, c, d uint64) (high, low uint64) {
	high, low = bits.Mul64(a, b)
	low, carry := bits.Add64(low, c, 0)
	high, _ = bits.Add64(high, 0, carry)
	low, carry = bits.Add64(low, d, 0)
	high, _ = bits.Add64(high, 0, carry)
	return high, low
}

//go:norace
func addGeneric(z, x, y *Element) {
	var t Element
	reduceOnce(z, &t, addLimbs(&t, x, y))
}

//go:norace
func subGeneric(z, x, y *Element) {
	var wrapped Element
	borrow := subLimbs(z, x, y)
	addLimbs(&wrapped, z, &modulus)
	z.SetIf(&wrapped, int(borrow))
}

//go:norace
func lookupGeneric(z *Element, table *Table, index int) {
	for i := range table {
		z.SetIf(&table[i], subtle.ConstantTimeEq(int32(i), int32(index)))
	}
}

// reduceOnce sets z to top*2^1024 + t mod p, given that this is below 2p.
//
//go:norace
func reduceOnce(z, t *Element, top uint64) {
	_, below := bits.Sub64(top, 0, subLimbs(z, t, &modulus))
	z.SetIf(t, int(below))
}

//go:norace
func addLimbs(z, x, y *Element) (carry uint64) {
	for i := range z {
		z[i], carry = bits.Add64(x[i], y[i], carry)
	}
	return carry
}

//go:norace
func subLimbs(z, x, y *Element) (borrow uint64) {
	for i := range z {
		z[i], borrow = bits.Sub64(x[i], y[i], borrow)
	}
	return borrow
}
