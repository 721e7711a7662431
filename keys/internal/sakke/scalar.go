package sakke

import (
	"crypto/rand"
	"crypto/sha256"
	"slices"

	"filippo.io/bigmod"

	"github.com/mcptt/mcptt/keys/internal/fp"
)

// reduce reads a big-endian number modulo q. Only its length is public.
func reduce(b []byte) *bigmod.Nat {
	above := make([]byte, max(len(b), fp.Size)+1)
	above[0], above[len(above)-1] = 1, 1
	wide := must(bigmod.NewNat().SetBytes(b, must(bigmod.NewModulus(above))))
	return bigmod.NewNat().Mod(wide, order())
}

func random(size int) []byte {
	b := make([]byte, size)
	rand.Read(b)
	return b
}

func toScalar(n *bigmod.Nat) *scalar { return (*scalar)(n.Bytes(order())) }

// expand is HashToIntegerRange of RFC 6508 5.1, short of the last reduction.
func expand(s []byte, rounds int) []byte {
	a := sha256.Sum256(s)
	var h [sha256.Size]byte
	var out []byte
	for range rounds {
		h = sha256.Sum256(h[:])
		v := sha256.Sum256(slices.Concat(h[:], a[:]))
		out = append(out, v[:]...)
	}
	return out
}

// ephemeral returns the r that binds an SSV to an identity.
func ephemeral(ssv, id []byte) *bigmod.Nat {
	return reduce(expand(slices.Concat(ssv, id), fp.Size/sha256.Size))
}

// mask returns what an SSV is hidden under, given the bytes of g^r.
func mask(w []byte) []byte { return expand(w, 1)[sha256.Size-ssvSize:] }
