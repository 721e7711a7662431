package mikey

import (
	"errors"
	"fmt"
	"time"
)

const (
	algorithmAES128GCM = 1
	ivSize             = 16
	plainWrapperTag    = 0x79
)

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
	p := Protected{IV: r.bytes(ivSize)}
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
	if p.KeyType == 0 && len(r.rest) > 0 {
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

func optionalTime(unixSeconds uint64) time.Time {
	if unixSeconds == 0 {
		return time.Time{}
	}
	return time.Unix(int64(unixSeconds), 0).UTC()
}
