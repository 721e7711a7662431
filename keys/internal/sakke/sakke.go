// Package sakke is the key transport of RFC 6508 with parameter set 1 of
// RFC 6509. A KMS holds a [Master], senders call [Public.Encapsulate], and the
// addressee calls [Receiver.Decapsulate]. All are safe for concurrent use.
//
// Timing depends on no secret, with one exception: the leading zeros of a
// pairing value are counted, for the sake of peers that drop them.
package sakke

import (
	"bytes"
	"crypto/subtle"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"filippo.io/bigmod"

	"github.com/mcptt/mcptt/keys/internal/fp"
)

const (
	ssvSize   = 16
	pointSize = 1 + 2*fp.Size

	// plainUses is how often a receiver key is used before it is prepared.
	plainUses = 2
)

// Master is the secret z of a KMS.
type Master struct{ z *bigmod.Nat }

// NewMaster draws a master secret.
func NewMaster() *Master {
	return &Master{reduce(random(fp.Size + 16))} // the surplus makes the bias negligible
}

// Public returns the encoding of Z = [z]P.
func (m *Master) Public() []byte { return must(timesP(m.z).affine()).bytes() }

// Issue returns the receiver secret key of an identity (RFC 6508 6.1.1).
func (m *Master) Issue(id []byte) ([]byte, error) {
	q := order()
	qMinus2 := reduce(nil).SubOne(q).SubOne(q).Bytes(q)
	rsk, err := timesP(bigmod.NewNat().Exp(reduce(id).Add(m.z, q), qMinus2, q)).affine()
	if err != nil {
		return nil, errors.New("this identity has no key under this master secret")
	}
	return rsk.bytes(), nil
}

func timesP(n *bigmod.Nat) *point { return multiply(term{toScalar(n), generator()}) }

// Public is the public key Z of a KMS.
type Public struct {
	z    *affine
	comb func() (*comb, error)
}

// ParsePublic reads Z. That it has the right order is checked on first use.
func ParsePublic(encoded []byte) (*Public, error) {
	z, err := parsePoint(encoded)
	if err != nil {
		return nil, err
	}
	return &Public{z, sync.OnceValues(func() (*comb, error) {
		c := newComb(z)
		if !multiply(term{(*scalar)(unhex(hexQ)), c}).isInfinity() {
			return nil, errors.New("the KMS's public key is not in the SAKKE group")
		}
		return c, nil
	})}, nil
}

// Prepare builds the tables that the first encapsulation otherwise has to.
func (p *Public) Prepare() {
	generator()
	powersOfG()
	_, _ = p.comb() // each use reports the error
}

// commit returns R = [r]([b]P + Z), computed as [rb]P + [r]Z.
func (p *Public) commit(r *bigmod.Nat, id []byte) (*point, error) {
	z, err := p.comb()
	if err != nil {
		return nil, err
	}
	return multiply(term{toScalar(reduce(id).Mul(r, order())), generator()}, term{toScalar(r), z}), nil
}

// Encapsulate draws a 16-byte shared secret value and returns it with the data
// that only the holder of the identity's key can open (RFC 6508 6.2.1).
func (p *Public) Encapsulate(id []byte) (ssv, data []byte, err error) {
	return p.encapsulate(id, func() []byte { return random(ssvSize) })
}

// Seal is Encapsulate for a given value, such as one that a group shares. Its
// g^r may start with a zero.
func (p *Public) Seal(ssv, id []byte) ([]byte, error) {
	if len(ssv) != ssvSize {
		return nil, errors.New("a shared secret value must have 16 bytes")
	}
	r := ephemeral(ssv, id)
	return p.seal(ssv, id, r, powersOfG().raise(toScalar(r)).Bytes())
}

func (p *Public) encapsulate(id []byte, draw func() []byte) (ssv, data []byte, err error) {
	for {
		ssv = draw()
		r := ephemeral(ssv, id)
		// Some peers hash g^r without its leading zeros, so it must have none.
		if w := powersOfG().raise(toScalar(r)).Bytes(); w[0] != 0 {
			data, err = p.seal(ssv, id, r, w)
			return ssv, data, err
		}
	}
}

func (p *Public) seal(ssv, id []byte, r *bigmod.Nat, w []byte) ([]byte, error) {
	projective, err := p.commit(r, id)
	if err != nil {
		return nil, err
	}
	commitment, err := projective.affine()
	if err != nil {
		return nil, err
	}
	hint := mask(w)
	subtle.XORBytes(hint, hint, ssv)
	return append(commitment.bytes(), hint...), nil
}

// Receiver is the receiver secret key (RSK) of one identity.
type Receiver struct {
	public *Public
	id     []byte
	rsk    *affine
	uses   atomic.Int64
	once   sync.Once
	tables atomic.Pointer[tables]
}

// tables make decapsulation three times as fast, for 400 kB.
type tables struct {
	lines    prepared // of the RSK
	identity *comb    // of [b]P + Z
}

// NewReceiver reads an RSK. Call [Receiver.Validate] before relying on it.
func NewReceiver(public *Public, id, rsk []byte) (*Receiver, error) {
	key, err := parsePoint(rsk)
	if err != nil {
		return nil, err
	}
	return &Receiver{public: public, id: slices.Clone(id), rsk: key}, nil
}

// Prepare builds the receiver's tables, which otherwise delays its third
// decapsulation. Those before it do not wait for Prepare.
func (r *Receiver) Prepare() {
	r.once.Do(func() {
		// Without tables, Decapsulate reports what is wrong with the KMS's key.
		if _, err := r.public.comb(); err != nil {
			return
		}
		if identity, err := r.identity(); err == nil {
			r.tables.Store(&tables{prepare(r.rsk), newComb(identity)})
		}
	})
}

// identity returns [b]P + Z.
func (r *Receiver) identity() (*affine, error) {
	sum := timesP(reduce(r.id))
	sum.add(r.public.z)
	return sum.affine()
}

// Validate checks that the KMS issued this key for this identity
// (RFC 6508 6.1.2). It takes one pairing.
func (r *Receiver) Validate() error {
	identity, err := r.identity()
	if err != nil {
		return err
	}
	w, inGroup := pair(r.rsk, identity)
	if !inGroup {
		return errSubgroup
	}
	if w.Equal(parameterG()) == 0 {
		return errors.New("the key does not belong to this identity and KMS")
	}
	return nil
}

// Decapsulate returns the shared secret value in data (RFC 6508 6.2.2). It also
// opens the data of peers that drop the leading zeros of the hint or of g^r.
func (r *Receiver) Decapsulate(data []byte) ([]byte, error) {
	if len(data) <= pointSize || len(data) > pointSize+ssvSize {
		return nil, errors.New("the SAKKE data does not have 273 bytes")
	}
	commitment, err := parsePoint(data[:pointSize])
	if err != nil {
		return nil, err
	}
	hint := make([]byte, ssvSize)
	copy(hint[pointSize+ssvSize-len(data):], data[pointSize:])

	// The second try is made even if it is the same as the first, so that the
	// time of a refusal does not tell whether w starts with 0.
	w := r.pair(commitment).Bytes()
	for _, form := range [][]byte{w, bytes.TrimLeft(w, "\x00")} {
		ssv := mask(form)
		subtle.XORBytes(ssv, ssv, hint)
		expected, err := r.commit(ephemeral(ssv, r.id))
		if err != nil {
			return nil, err
		}
		if expected.equal(commitment) {
			return ssv, nil
		}
	}
	return nil, errors.New("the SAKKE data is damaged or was made for another key")
}

// commit is [Public.commit] for the receiver's own identity.
func (r *Receiver) commit(n *bigmod.Nat) (*point, error) {
	if t := r.tables.Load(); t != nil {
		return multiply(term{toScalar(n), t.identity}), nil
	}
	return r.public.commit(n, r.id)
}

// pair returns <R, RSK> as <RSK, R>: the pairing is symmetric, and this way
// the peer's point never enters the curve arithmetic.
func (r *Receiver) pair(commitment *affine) *fp.Element {
	if r.uses.Add(1) > plainUses {
		r.Prepare()
	}
	if t := r.tables.Load(); t != nil {
		return t.lines.pair(commitment)
	}
	w, _ := pair(r.rsk, commitment)
	return w
}
