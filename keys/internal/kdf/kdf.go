// Package kdf holds the hash-based derivations of TS 33.180 annex F: the [UID]
// that stands for a user, the [SRTP] keys, and what group and client-server
// keys need.
package kdf

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"math/bits"
	"slices"
)

// Function codes (FC) of TS 33.180 annex F.
const (
	fcUID        = 0x00
	fcUserSalt   = 0x50
	fcXMLCipher  = 0x51
	fcXMLSigning = 0x52
	fcPayload    = 0x53
)

// Label constants of RFC 3830 4.1.3.
const (
	labelTEK  = 0x2ad01c64
	labelSalt = 0x39a2c14b
)

const (
	keySize  = 16
	saltSize = 12
)

// UID returns the identity of a URI during one key period (TS 33.180 F.2.1).
// The KMS URI, period length and offset are those of that user's KMS.
func UID(uri, kmsURI string, period, offset, periodNo uint64) []byte {
	sum := sha256.Sum256(input(fcUID, []byte("MIKEY-SAKKE-UID"), []byte(uri), []byte(kmsURI),
		shortest(period), shortest(offset), shortest(periodNo)))
	return sum[:]
}

// SRTP returns the master key and salt of one crypto session (TS 33.180 7.4.1).
func SRTP(key []byte, csID byte, csbID uint32, rand []byte) (masterKey, masterSalt []byte) {
	prf := func(constant uint32, size int) []byte {
		label := slices.Concat(word(constant), []byte{csID}, word(csbID), rand)
		return mac(key, append(mac(key, label), label...))[:size:size]
	}
	return prf(labelTEK, keySize), prf(labelSalt, saltSize)
}

// GUKID turns a GMK-ID into a user's GUK-ID, and back (TS 33.180 F.1.3).
func GUKID(gmk []byte, id uint32, uri string) uint32 {
	salt := binary.BigEndian.Uint32(mac(gmk, input(fcUserSalt, []byte(uri)))[sha256.Size-4:])
	return id ^ salt&(1<<28-1)
}

// XPK returns the keys that encrypt and sign a user's XML (TS 33.180 F.1.4).
func XPK(csk []byte, cskID uint32, uri string) (cipherKey, signingKey []byte) {
	return derive(csk, fcXMLCipher, []byte(uri), word(cskID)), derive(csk, fcXMLSigning, []byte(uri), word(cskID))
}

// DPCK returns the key that protects the key parameters of an I_MESSAGE.
func DPCK(key []byte, csbID uint32) []byte { return derive(key, fcPayload, word(csbID)) }

func derive(key []byte, fc byte, parameters ...[]byte) []byte {
	return mac(key, input(fc, parameters...))[sha256.Size-keySize:]
}

// input is the string S of TS 33.220 B.2: FC, then each parameter and its length.
func input(fc byte, parameters ...[]byte) []byte {
	s := []byte{fc}
	for _, p := range parameters {
		s = binary.BigEndian.AppendUint16(append(s, p...), uint16(len(p)))
	}
	return s
}

func mac(key, message []byte) []byte {
	h := hmac.New(sha256.New, key)
	h.Write(message)
	return h.Sum(nil)
}

func word(n uint32) []byte { return binary.BigEndian.AppendUint32(nil, n) }

// shortest writes n in the fewest bytes, but at least one.
func shortest(n uint64) []byte {
	return binary.BigEndian.AppendUint64(nil, n)[bits.LeadingZeros64(n|1)/8:]
}
