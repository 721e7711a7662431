package eccsi

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"slices"
	"sync"

	"filippo.io/bigmod"
	"filippo.io/nistec"
)

const (
	scalarSize = 32
	pointSize  = 1 + 2*scalarSize

	hexQ = "ffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551"
)

// order is q, the order of the base point G.
var order = sync.OnceValue(func() *bigmod.Modulus {
	return must(bigmod.NewModulus(must(hex.DecodeString(hexQ))))
})

var encodedG = sync.OnceValue(func() []byte { return nistec.NewP256Point().SetGenerator().Bytes() })

// reduce reads a number of up to 32 bytes modulo q.
func reduce(b []byte) *bigmod.Nat { return must(bigmod.NewNat().SetOverflowingBytes(b, order())) }

func invert(n *bigmod.Nat) *bigmod.Nat {
	q := order()
	return bigmod.NewNat().Exp(n, reduce(nil).SubOne(q).SubOne(q).Bytes(q), q)
}

// randomScalar draws from 1 to q-1 by rejection, since any bias in a
// signature's j gives away the signing key.
func randomScalar() *bigmod.Nat {
	b := make([]byte, scalarSize)
	for {
		rand.Read(b)
		if n, err := bigmod.NewNat().SetBytes(b, order()); err == nil && n.IsZero() == 0 {
			return n
		}
	}
}

// parsePoint takes the uncompressed form only, which rules out infinity.
func parsePoint(b []byte) (*nistec.P256Point, error) {
	if len(b) != pointSize {
		return nil, errors.New("a P-256 point must have 65 bytes")
	}
	point, err := nistec.NewP256Point().SetBytes(b)
	if err != nil {
		return nil, errors.New("the point is not on the P-256 curve")
	}
	return point, nil
}

func timesG(n *bigmod.Nat) *nistec.P256Point {
	return must(nistec.NewP256Point().ScalarBaseMult(n.Bytes(order())))
}

func times(n *bigmod.Nat, point *nistec.P256Point) *nistec.P256Point {
	return must(nistec.NewP256Point().ScalarMult(point, n.Bytes(order())))
}

func hash(parts ...[]byte) []byte {
	sum := sha256.Sum256(slices.Concat(parts...))
	return sum[:]
}

// must is for calls whose arguments rule out an error.
func must[T any](value T, err error) T {
	if err != nil {
		panic("eccsi: " + err.Error())
	}
	return value
}
