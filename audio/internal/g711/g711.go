// Package g711 holds the two companding laws of ITU-T G.711, one sample at a
// time, and a Concealer for the packets that go missing.
package g711

import "math/bits"

// SampleRate is the rate of G.711 sound, in Hz.
const SampleRate = 8000

const (
	signBit    = 0x80
	muLawBias  = 0x84
	aLawToggle = 0x55 // A-law inverts every other bit
)

// EncodeMuLaw compresses a sample by the µ-law.
func EncodeMuLaw(sample int16) byte {
	magnitude, sign := int(sample), 0
	if magnitude < 0 {
		magnitude, sign = -magnitude, signBit
	}
	magnitude = min(magnitude+muLawBias, 0x7fff)
	segment := bits.Len(uint(magnitude)) - 8
	return ^byte(sign | segment<<4 | magnitude>>(segment+3)&0xf)
}

// DecodeMuLaw expands a µ-law octet.
func DecodeMuLaw(code byte) int16 {
	code = ^code
	magnitude := (int16(code&0xf)<<3+muLawBias)<<(code>>4&7) - muLawBias
	if code&signBit != 0 {
		return -magnitude
	}
	return magnitude
}

// EncodeALaw compresses a sample by the A-law.
func EncodeALaw(sample int16) byte {
	magnitude, sign := int(sample), signBit
	if magnitude < 0 {
		magnitude, sign = ^magnitude, 0
	}
	segment := max(bits.Len(uint(magnitude))-8, 0)
	return byte(sign|segment<<4|magnitude>>(max(segment, 1)+3)&0xf) ^ aLawToggle
}

// DecodeALaw expands an A-law octet.
func DecodeALaw(code byte) int16 {
	code ^= aLawToggle
	magnitude := int16(code&0xf)<<4 + 8
	if segment := code >> 4 & 7; segment > 0 {
		magnitude = (magnitude + 0x100) << (segment - 1)
	}
	if code&signBit == 0 {
		return -magnitude
	}
	return magnitude
}
