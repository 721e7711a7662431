package xmlguard

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/xmlsig"
)

const (
	keySize = 16
	ivSize  = 12
)

// Key is the pair of keys that one client shares with its server. It is safe
// for concurrent use, and prints as its name.
type Key struct {
	name    string // the XPK-ID in base64
	aead    cipher.AEAD
	signing *string // fmt does not follow a pointer to a string
}

// NewKey takes the XPK-ID, which is the CSK-ID, and the two keys that
// TS 33.180 F.1.4 derives from the CSK and the client's MCPTT ID.
func NewKey(id uint32, cipherKey, signingKey []byte) (*Key, error) {
	if len(cipherKey) != keySize || len(signingKey) != keySize {
		return nil, errors.New("the keys for XML protection must have 16 bytes each")
	}
	block, err := aes.NewCipher(cipherKey)
	if err != nil {
		return nil, err
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	if err != nil {
		return nil, err
	}
	return &Key{encode(binary.BigEndian.AppendUint32(nil, id)), aead, new(string(signingKey))}, nil
}

func (k *Key) String() string { return "XPK " + k.name }

func (k *Key) signer() xmlsig.Key { return xmlsig.Key{Name: k.name, Secret: []byte(*k.signing)} }

// seal returns the IV, the ciphertext and the tag.
func (k *Key) seal(plain string) []byte { return k.aead.Seal(nil, nil, []byte(plain), nil) }

type keyRing []*Key

// named returns the key of that name. F.1.3 lets the name be left out, and then
// any of the keys may be meant.
func (r keyRing) named(name string) (keyRing, error) {
	if len(r) == 0 {
		return nil, errNoKey
	} else if name == "" {
		return r, nil
	}
	for _, k := range r {
		if encode(decode(name)) == k.name {
			return keyRing{k}, nil
		}
	}
	return nil, fmt.Errorf("it names the key %.20q, but the CSK in use is %q", name, r[0].name)
}

func (r keyRing) unseal(keyName string, sealed []byte) (string, error) {
	keys, err := r.named(keyName)
	if err != nil {
		return "", err
	}
	for _, k := range keys {
		if plain, err := k.aead.Open(nil, nil, sealed, nil); err == nil {
			return string(plain), nil
		}
	}
	return "", errors.New("it is damaged, or was encrypted under another key or for another MCPTT ID")
}

func encode(data []byte) string { return base64.StdEncoding.EncodeToString(data) }

// decode reads base64 in either alphabet, padded or not, or returns nil.
func decode(s string) []byte {
	s = strings.TrimRight(strings.Join(strings.Fields(s), ""), "=")
	data, err := base64.RawStdEncoding.DecodeString(strings.ReplaceAll(strings.ReplaceAll(s, "-", "+"), "_", "/"))
	if err != nil {
		return nil
	}
	return data
}
