package mikey

import (
	"errors"
	"fmt"
	"slices"
	"time"
)

const (
	protectedPayload   = 0x43 // the message type
	algorithmAES128GCM = 1
	plainWrapperTag    = 0x79
	groupTag           = 0x7b
	keyTypeGMK         = 0
)

// IVSize is the length of Protected.IV.
const IVSize = 16

// StatusNotRevoked is the bit of KeyParameters.Status that a usable key has.
const StatusNotRevoked = 1

var errUnfit = errors.New("the key parameters have a time, text or group list that does not fit")

// Protected is the data of an ExtKeyParameters extension: AES-128-GCM with a
// 16-byte IV (TS 33.180 E.6).
type Protected struct {
	Associated []byte // authenticated, not encrypted
	IV         []byte
	Ciphertext []byte // with the tag
}

// ParseProtected reads the data of an ExtKeyParameters extension. Vendors
// disagree on its message type and element tag, so neither is checked.
func ParseProtected(data []byte) (Protected, error) {
	r := reader{rest: data}
	r.bytes(1 + 5 + 4 + 1) // message type, time, payload ID, sequence number
	algorithm := r.byte()
	p := Protected{IV: r.bytes(IVSize)}
	r.bytes(4) // key ID
	p.Associated = data[:len(data)-len(r.rest)]
	r.byte() // element tag
	if p.Ciphertext = r.sized(2); r.short {
		return Protected{}, errors.New("the key parameters are cut short")
	}
	if algorithm != algorithmAES128GCM {
		return Protected{}, fmt.Errorf("the key parameters are encrypted with the unknown algorithm %d", algorithm)
	}
	return p, nil
}

// NewProtected returns a Protected that lacks only its Ciphertext.
func NewProtected(now time.Time, iv [IVSize]byte, csbID uint32) Protected {
	w := writer{out: []byte{protectedPayload}}
	w.time(now)
	w.number(4+1, 0) // payload ID, sequence number
	w.out = append(append(w.out, algorithmAES128GCM), iv[:]...)
	w.number(4, uint64(csbID))
	return Protected{Associated: w.out, IV: iv[:]}
}

// Marshal writes the data of an ExtKeyParameters extension.
func (p Protected) Marshal() ([]byte, error) {
	w := writer{out: slices.Concat(p.Associated, []byte{0})} // the element tag
	if w.sized(2, p.Ciphertext); w.unfit {
		return nil, errUnfit
	}
	return w.out, nil
}

// KeyParameters describe the transported key (TS 33.180 E.6).
type KeyParameters struct {
	KeyType            byte // the purpose tag
	Status             uint32
	Activation, Expiry time.Time // zero if not set
	Text               string
	Groups             []string // for a GMK
}

// ParseKeyParameters reads the decrypted Ciphertext of a [Protected].
func ParseKeyParameters(plain []byte) (KeyParameters, error) {
	r := reader{rest: plain}
	if len(plain) > 0 && plain[0] == plainWrapperTag { // some vendors add it
		r.bytes(3)
	}
	p := KeyParameters{
		KeyType:    r.byte(),
		Status:     uint32(r.number(4)),
		Activation: optionalTime(r.number(5)),
		Expiry:     optionalTime(r.number(5)),
		Text:       string(r.sized(2)),
	}
	var groups reader
	if p.KeyType == keyTypeGMK && len(r.rest) > 0 {
		groups.rest = r.sized(2)
	}
	if len(groups.rest) > 0 {
		for range groups.byte() {
			groups.byte() // element tag
			p.Groups = append(p.Groups, string(groups.sized(2)))
		}
	}
	if r.short || groups.short {
		return KeyParameters{}, errors.New("the decrypted key parameters are cut short")
	}
	return p, nil
}

// Marshal writes what is to be encrypted. Times lose their fractions of a second.
func (p KeyParameters) Marshal() ([]byte, error) {
	w := writer{out: []byte{p.KeyType}}
	w.number(4, uint64(p.Status))
	w.time(p.Activation)
	w.time(p.Expiry)
	w.sized(2, []byte(p.Text))
	var groups writer
	if p.KeyType == keyTypeGMK {
		groups.number(1, uint64(len(p.Groups)))
		for _, group := range p.Groups {
			groups.number(1, groupTag)
			groups.sized(2, []byte(group))
		}
		w.sized(2, groups.out)
	}
	if w.unfit || groups.unfit {
		return nil, errUnfit
	}
	return w.out, nil
}

// time writes Unix seconds, or 0 for the zero Time.
func (w *writer) time(t time.Time) {
	var seconds int64
	if !t.IsZero() {
		seconds = t.Unix()
	}
	w.number(5, uint64(seconds))
}

func optionalTime(unixSeconds uint64) time.Time {
	if unixSeconds == 0 {
		return time.Time{}
	}
	return time.Unix(int64(unixSeconds), 0).UTC()
}
