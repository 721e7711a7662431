package fp

import (
	"bytes"
	"encoding/binary"
	"math"
	"testing"

	"filippo.io/bigmod"
	"pgregory.net/rapid"
)

// limbBytes writes the limbs as they are, without leaving the Montgomery form.
func limbBytes(x *Element) (b []byte) {
	for i := limbs - 1; i >= 0; i-- {
		b = binary.BigEndian.AppendUint64(b, x[i])
	}
	return b
}

// elements favours the limbs that make carries run far, and values near p.
func elements() *rapid.Generator[Element] {
	return rapid.Custom(func(t *rapid.T) (x Element) {
		style := rapid.IntRange(0, 4).Draw(t, "style")
		for i := range x {
			choices := []uint64{0, math.MaxUint64, modulus[i], rapid.Uint64().Draw(t, "limb") * 0x9e3779b97f4a7c15}
			x[i] = choices[style%4]
			if style == 4 || i == 0 {
				x[i] = rapid.SampledFrom(append(choices, 1, modulus[i]-1)).Draw(t, "choice")
			}
		}
		var reduced Element
		reduceOnce(&reduced, &x, 0)
		return reduced
	})
}

func TestArithmeticAgreesWithTwinAndBigmod(t *testing.T) {
	p, err := bigmod.NewModulus(limbBytes(&modulus))
	if err != nil {
		t.Fatal(err)
	}
	operations := []struct {
		name       string
		fast, twin func(z, x, y *Element)
		reference  func(x, y *bigmod.Nat, p *bigmod.Modulus) *bigmod.Nat
	}{
		{"add", add, addGeneric, (*bigmod.Nat).Add},
		{"sub", sub, subGeneric, (*bigmod.Nat).Sub},
		{"mul", mul, mulGeneric, (*bigmod.Nat).Mul},
	}
	for _, op := range operations {
		t.Run(op.name, rapid.MakeCheck(func(t *rapid.T) {
			nat := func(x *Element) *bigmod.Nat {
				n, err := bigmod.NewNat().SetBytes(x.Bytes(), p)
				if err != nil {
					t.Fatal(err)
				}
				return n
			}
			pool := rapid.SliceOfN(elements(), 4, 4).Draw(t, "operands")
			for _, x := range pool {
				for _, y := range pool {
					var want Element
					if _, err := want.SetBytes(op.reference(nat(&x), nat(&y), p).Bytes(p)); err != nil {
						t.Fatal(err)
					}
					for _, f := range []func(z, x, y *Element){op.fast, op.twin} {
						apart, overX, overY := Element{}, x, y
						f(&apart, &x, &y)
						f(&overX, &overX, &y)
						f(&overY, &x, &overY)
						if apart != want || overX != want || overY != want {
							t.Fatalf("%x, %x: got %x, %x and %x, want %x", x, y, apart, overX, overY, want)
						}
					}
				}
			}
		}))
	}
}

func TestInvert(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		xs := rapid.SliceOfN(elements().Filter(func(x Element) bool { return x != Element{} }), 1, 3).Draw(t, "xs")
		inverses := append([]Element(nil), xs...)
		InvertAll(inverses)
		for i := range xs {
			if product := new(Element).Mul(&xs[i], &inverses[i]); *product != One() {
				t.Fatalf("x * 1/x = %x", product.Bytes())
			}
		}
	})
	if zero := new(Element); zero.Invert(zero).IsZero() != 1 {
		t.Error("1/0 is not 0")
	}
}

// Powers of two and their neighbours make the longest runs of like steps.
func TestInvertAgreesWithFermat(t *testing.T) {
	p, err := bigmod.NewModulus(limbBytes(&modulus))
	if err != nil {
		t.Fatal(err)
	}
	exponent := modulus
	exponent[0] -= 2
	for bit := 0; bit < 8*Size; bit += 31 {
		var power Element
		power[bit/64] = 1 << (bit % 64)
		for _, x := range []*Element{&power, new(Element).Neg(&power), new(Element).Sub(&power, &Element{1})} {
			n, err := bigmod.NewNat().SetBytes(x.Bytes(), p)
			if err != nil {
				t.Fatal(err)
			}
			want := bigmod.NewNat().Exp(n, limbBytes(&exponent), p).Bytes(p)
			if got := new(Element).Invert(x); !bytes.Equal(got.Bytes(), want) || subLimbs(new(Element), got, &modulus) == 0 {
				t.Fatalf("1/%x is %x, want %x", x.Bytes(), got.Bytes(), want)
			}
		}
	}
}

func TestEncoding(t *testing.T) {
	unit := One()
	if want := limbBytes(&Element{1}); !bytes.Equal(unit.Bytes(), want) {
		t.Errorf("1 is written as %x", unit.Bytes())
	}
	largest := modulus
	largest[0]--
	if x, err := new(Element).SetBytes(limbBytes(&largest)); err != nil || x.Equal(unit.Neg(&unit)) != 1 {
		t.Errorf("p-1 is not read as -1: %v", err)
	}
	for _, b := range [][]byte{limbBytes(&modulus), bytes.Repeat([]byte{0xff}, Size), make([]byte, Size-1), nil} {
		if _, err := new(Element).SetBytes(b); err == nil {
			t.Errorf("SetBytes accepted %x", b)
		}
	}
}

func TestEveryBitCountsInIsZero(t *testing.T) {
	for bit := range 8 * Size {
		var x Element
		if x[bit/64] = 1 << (bit % 64); x.IsZero() != 0 {
			t.Fatalf("2^%d is taken for 0", bit)
		}
	}
}

func TestLookup(t *testing.T) {
	var table Table
	table[0] = rr
	for i := 1; i < TableSize; i++ {
		table[i].Square(&table[i-1])
	}
	for i, want := range table {
		fast, twin := one, one
		fast.Lookup(&table, i)
		lookupGeneric(&twin, &table, i)
		if fast != want || twin != want {
			t.Errorf("entry %d: got %x and %x, want %x", i, fast, twin, want)
		}
	}
}

func TestArithmeticDoesNotAllocate(t *testing.T) {
	if n := testing.AllocsPerRun(1, func() {
		x, y := rr, one
		x.Mul(&x, &y).Add(&x, &y).Sub(&x, &y).Triple(&x).Neg(&x).Invert(&x).Equal(&y)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkMul(b *testing.B) {
	x := rr
	for b.Loop() {
		x.Square(&x)
	}
}

func BenchmarkInvert(b *testing.B) {
	x := rr
	for b.Loop() {
		x.Invert(&x)
	}
}

func BenchmarkAdd(b *testing.B) {
	x := rr
	for b.Loop() {
		x.Add(&x, &x)
	}
}
