// Package eccsi is the identity-based signature of RFC 6507 on P-256 with
// SHA-256. A KMS holds a [Master], a user signs with a [Signer], and anyone
// calls [Public.Verify]. All are safe for concurrent use, and timing depends on
// no secret.
package eccsi

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"filippo.io/bigmod"
	"filippo.io/nistec"
)

const signatureSize = 2*scalarSize + pointSize

// Master is the KMS secret authentication key, KSAK.
type Master struct {
	ksak   *bigmod.Nat
	public *Public
}

// NewMaster draws a KSAK.
func NewMaster() *Master { return newMaster(randomScalar()) }

func newMaster(ksak *bigmod.Nat) *Master {
	return &Master{ksak, newPublic(timesG(ksak))}
}

// Public returns the encoding of KPAK.
func (m *Master) Public() []byte { return slices.Clone(m.public.encoded) }

// Issue returns a secret signing key and its public validation token for an
// identity (RFC 6507 5.1.1).
func (m *Master) Issue(id []byte) (ssk, pvt []byte) {
	for ssk == nil {
		ssk, pvt = m.issue(id, randomScalar())
	}
	return ssk, pvt
}

// issue returns nil if v is unfit.
func (m *Master) issue(id []byte, v *bigmod.Nat) (ssk, pvt []byte) {
	pvt = timesG(v).Bytes()
	hs := reduce(m.public.hs(id, pvt))
	unfit := hs.IsZero()
	key := hs.Mul(v, order()).Add(m.ksak, order())
	if unfit|key.IsZero() == 1 {
		return nil, nil
	}
	return key.Bytes(order()), pvt
}

// Public is the KMS public authentication key, KPAK.
type Public struct {
	kpak    *nistec.P256Point
	encoded []byte
	comb    func() *comb // of kpak
	signers [recentSigners]atomic.Pointer[knownSigner]
}

func newPublic(kpak *nistec.P256Point) *Public {
	return &Public{kpak: kpak, encoded: kpak.Bytes(), comb: sync.OnceValue(func() *comb { return newComb(kpak) })}
}

// ParsePublic reads a KPAK.
func ParsePublic(encoded []byte) (*Public, error) {
	kpak, err := parsePoint(encoded)
	if err != nil {
		return nil, err
	}
	return newPublic(kpak), nil
}

func (p *Public) hs(id, pvt []byte) []byte {
	return hash(encodedG(), p.encoded, id, pvt)
}

// userKey returns Y = [HS]PVT + KPAK, the public half of a user's SSK.
func (p *Public) userKey(hs []byte, pvt *nistec.P256Point) *nistec.P256Point {
	y := times(reduce(hs), pvt)
	return y.Add(y, p.kpak)
}

// Signer is the validated signing key of one identity.
type Signer struct {
	ssk     *bigmod.Nat
	hs, pvt []byte
}

// NewSigner checks that the KMS issued SSK and PVT for the identity
// (RFC 6507 5.1.2). The SSK may lack its leading zeros.
func NewSigner(public *Public, id, ssk, pvt []byte) (*Signer, error) {
	key, err := bigmod.NewNat().SetBytes(ssk, order())
	if err != nil || key.IsZero() == 1 {
		return nil, errors.New("the SSK is out of range")
	}
	token, err := parsePoint(pvt)
	if err != nil {
		return nil, err
	}
	hs := public.hs(id, pvt)
	if timesG(key).Equal(public.userKey(hs, token)) == 0 {
		return nil, errors.New("the key does not belong to this identity and KMS")
	}
	return &Signer{key, hs, slices.Clone(pvt)}, nil
}

// Sign returns the 129 bytes r || s || PVT (RFC 6507 5.2.1).
func (s *Signer) Sign(message []byte) (signature []byte) {
	for signature == nil {
		signature = s.sign(message, randomScalar())
	}
	return signature
}

// sign returns nil if j is unfit.
func (s *Signer) sign(message []byte, j *bigmod.Nat) []byte {
	q := order()
	r := must(timesG(j).BytesX())
	divisor := reduce(r).Mul(s.ssk, q).Add(reduce(hash(s.hs, r, message)), q)
	if divisor.IsZero() == 1 {
		return nil
	}
	return slices.Concat(r, invert(divisor).Mul(j, q).Bytes(q), s.pvt)
}
