package eccsi

import (
	"bytes"

	"filippo.io/bigmod"
	"filippo.io/nistec"
)

// Verification handles public values only, so unlike signing it may branch on
// them. Its time also tells whether the signer was seen lately.

// recentSigners is how many signers a Public remembers, at up to 25 kB each.
const recentSigners = 16

// knownSigner is one whose signature was valid.
type knownSigner struct {
	hs []byte // binds the identity, the PVT and the KMS
	y  *comb  // nil until a second valid signature
}

// Verify reports whether the identity signed the message (RFC 6507 5.2.2).
// Signatures are malleable: s and q-s are both valid.
func (p *Public) Verify(id, message, signature []byte) bool {
	if len(signature) != signatureSize {
		return false
	}
	r, s, pvt := signature[:scalarSize], signature[scalarSize:2*scalarSize], signature[2*scalarSize:]
	token, err := parsePoint(pvt)
	if err != nil || reduce(r).IsZero() == 1 {
		return false
	}
	hs := p.hs(id, pvt)
	slot := &p.signers[hs[0]%recentSigners]
	known := slot.Load()
	if known != nil && !bytes.Equal(known.hs, hs) {
		known = nil
	}

	// J = [s]([HE]G + [r]Y), with s multiplied into the scalars.
	q := order()
	j, rs := timesG(reduce(hash(hs, r, message)).Mul(reduce(s), q)), reduce(r).Mul(reduce(s), q)
	if known != nil && known.y != nil {
		j.Add(j, known.y.times(rs))
	} else { // Y = [HS]PVT + KPAK
		j.Add(j, p.comb().times(rs)).Add(j, times(reduce(hs).Mul(rs, q), token))
	}
	if x, err := j.BytesX(); err != nil || !bytes.Equal(x, r) {
		return false
	}

	if known == nil {
		slot.Store(&knownSigner{hs: hs})
	} else if known.y == nil {
		slot.Store(&knownSigner{hs, newComb(p.userKey(hs, token))})
	}
	return true
}

// A scalar is cut into teeth rows of columns bits (the comb of Lim and Lee).
const (
	teeth   = 8
	columns = 8 * scalarSize / teeth
)

// comb holds the sums of the rows' bases, and makes a multiplication three times as fast.
type comb [1 << teeth]nistec.P256Point

func newComb(base *nistec.P256Point) *comb {
	c, row := new(comb), nistec.NewP256Point().Set(base)
	c[0].Set(nistec.NewP256Point())
	for tooth := range teeth {
		for rest := range 1 << tooth {
			c[1<<tooth|rest].Add(&c[rest], row)
		}
		for range columns {
			row.Double(row)
		}
	}
	return c
}

// times is for public scalars: its memory accesses depend on n.
func (c *comb) times(n *bigmod.Nat) *nistec.P256Point {
	sum, scalar := nistec.NewP256Point(), n.Bytes(order())
	for column := columns - 1; column >= 0; column-- {
		index := 0
		for tooth := range teeth {
			bit := tooth*columns + column
			index |= int(scalar[scalarSize-1-bit/8]>>(bit%8)&1) << tooth
		}
		sum.Double(sum).Add(sum, &c[index])
	}
	return sum
}
