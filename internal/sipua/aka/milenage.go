package aka

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/subtle"
	"slices"
)

type block = [16]byte

// milenage is the algorithm set of TS 35.206 4.1, with its default constants.
type milenage struct {
	k   cipher.Block
	opc block
}

func newMilenage(k, opc block) milenage {
	c, _ := aes.NewCipher(k[:]) // the size is right
	return milenage{c, opc}
}

// OPc derives a subscriber's OPc from the operator's OP.
func OPc(k, op [16]byte) [16]byte { return xor(newMilenage(k, block{}).encrypt(op), op) }

func (m milenage) encrypt(b block) block {
	m.k.Encrypt(b[:], b[:])
	return b
}

func xor(a, b block) block {
	subtle.XORBytes(a[:], a[:], b[:])
	return a
}

func rotate(b block, bits int) block { return block(slices.Concat(b[bits/8:], b[:bits/8])) }

func (m milenage) temp(rand block) block { return m.encrypt(xor(rand, m.opc)) }

// f1 returns the results of f1 and f1*.
func (m milenage) f1(rand block, sqn, amf []byte) (macA, macS []byte) {
	in := block(slices.Concat(sqn, amf, sqn, amf))
	out := xor(m.encrypt(xor(m.temp(rand), rotate(xor(in, m.opc), 64))), m.opc)
	return out[:8], out[8:]
}

// out is OUT2 to OUT5, for their constants r and c.
func (m milenage) out(rand block, r int, c byte) block {
	return xor(m.encrypt(xor(rotate(xor(m.temp(rand), m.opc), r), block{15: c})), m.opc)
}

// f25 returns the results of f2 and f5. Those of f3 and f4 serve only IPsec.
func (m milenage) f25(rand block) (res, ak []byte) {
	out := m.out(rand, 0, 1)
	return out[8:], out[:6]
}

func (m milenage) f5star(rand block) (ak []byte) {
	out := m.out(rand, 96, 8)
	return out[:6]
}
