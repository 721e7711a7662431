// Package fp is the 1024-bit prime field of SAKKE parameter set 1. Start at
// [Element].
//
// Running time and memory accesses depend on no operand's value, except that
// SetBytes reveals whether its input is in range. Arithmetic does not allocate,
// and a result may be stored over an operand.
package fp

import (
	"encoding/binary"
	"errors"
)

const (
	// Size is the length of an encoded element in bytes.
	Size = 128
	// TableSize is the number of elements in a [Table].
	TableSize = 64

	limbs = Size / 8
)

// Element is a number below p, in Montgomery form, least significant limb
// first. The zero value is 0.
type Element [limbs]uint64

// Table holds elements to be read at a secret index.
type Table [TableSize]Element

// One returns 1.
func One() Element { return one }

// SetBytes sets z to a big-endian number of Size bytes, which must be below p.
func (z *Element) SetBytes(b []byte) (*Element, error) {
	if len(b) != Size {
		return nil, errors.New("a field element must have 128 bytes")
	}
	var x, scratch Element
	for i := range x {
		x[i] = binary.BigEndian.Uint64(b[Size-8*(i+1):])
	}
	if subLimbs(&scratch, &x, &modulus) == 0 {
		return nil, errors.New("a coordinate is not below the field's prime")
	}
	return z.Mul(&x, &rr), nil
}

// Bytes returns z as Size big-endian bytes.
func (z *Element) Bytes() []byte {
	var x Element
	x.Mul(z, &Element{1})
	b := make([]byte, Size)
	for i, limb := range x {
		binary.BigEndian.PutUint64(b[Size-8*(i+1):], limb)
	}
	return b
}

// Add sets z = x + y.
func (z *Element) Add(x, y *Element) *Element { add(z, x, y); return z }

// Sub sets z = x - y.
func (z *Element) Sub(x, y *Element) *Element { sub(z, x, y); return z }

// Neg sets z = -x.
func (z *Element) Neg(x *Element) *Element { return z.Sub(&Element{}, x) }

// Triple sets z = 3x.
func (z *Element) Triple(x *Element) *Element {
	var twice Element
	add(&twice, x, x)
	add(z, &twice, x)
	return z
}

// Mul sets z = x * y.
func (z *Element) Mul(x, y *Element) *Element { mul(z, x, y); return z }

// Square sets z = x * x.
func (z *Element) Square(x *Element) *Element { mul(z, x, x); return z }

// IsZero returns 1 if z is 0, and 0 otherwise.
//
//go:norace
func (z *Element) IsZero() int {
	var set uint64
	for _, limb := range z {
		set |= limb
	}
	return int(1 ^ (set|-set)>>63)
}

// Equal returns 1 if z equals x, and 0 otherwise.
func (z *Element) Equal(x *Element) int { return new(Element).Sub(z, x).IsZero() }

// SetIf sets z = x if condition is 1, and leaves z alone if it is 0.
//
//go:norace
func (z *Element) SetIf(x *Element, condition int) {
	mask := -uint64(condition)
	for i := range z {
		z[i] ^= mask & (z[i] ^ x[i])
	}
}

// Lookup sets z = table[index], reading the whole table.
func (z *Element) Lookup(table *Table, index int) *Element { lookup(z, table, index); return z }

// InvertAll inverts every element at the price of one inversion. If one of
// them is 0, all become 0.
func InvertAll(elements []Element) {
	before := make([]Element, len(elements))
	product := one
	for i := range elements {
		before[i] = product
		product.Mul(&product, &elements[i])
	}
	product.Invert(&product)
	for i := len(elements) - 1; i >= 0; i-- {
		x := elements[i]
		elements[i].Mul(&product, &before[i])
		product.Mul(&product, &x)
	}
}
