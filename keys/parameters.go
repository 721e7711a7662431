package keys

import (
	"crypto/aes"
	"crypto/cipher"
	"errors"
	"fmt"
	"time"

	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/keys/internal/kdf"
)

// readParameters returns the key parameters that a message has, if any.
func readParameters(purpose Purpose, m *mikey.Message, key Key) ([]mikey.KeyParameters, error) {
	var all []mikey.KeyParameters
	for _, extension := range m.Extensions {
		if extension.Kind != mikey.ExtKeyParameters {
			continue
		}
		plain, err := decryptParameters(extension.Data, key.bytes(), m.CSBID)
		if err != nil {
			return nil, err
		}
		p, err := mikey.ParseKeyParameters(plain)
		if err != nil {
			return nil, err
		}
		if described := Purpose(p.KeyType); described != purpose && described != key.ID.Purpose() {
			return nil, fmt.Errorf("its key parameters describe another kind of key (%s)", described)
		}
		all = append(all, p)
	}
	return all, nil
}

// checkDates refuses a key that cannot be used at once. The status is not read,
// because vendors disagree on which value means revoked.
func (r *Ring) checkDates(parameters []mikey.KeyParameters, now time.Time) error {
	for _, p := range parameters {
		switch {
		case p.Activation.After(now.Add(r.skew)):
			return fmt.Errorf("its key is not active before %s", stamp(p.Activation))
		case !p.Expiry.IsZero() && p.Expiry.Before(now.Add(-r.skew)):
			return fmt.Errorf("its key expired at %s", stamp(p.Expiry))
		}
	}
	return nil
}

// decryptParameters opens a key parameters extension (TS 33.180 E.6).
func decryptParameters(data, secret []byte, csbID uint32) ([]byte, error) {
	protected, err := mikey.ParseProtected(data)
	if err != nil {
		return nil, err
	}
	gcm, err := parameterCipher(secret, csbID)
	if err != nil {
		return nil, err
	}
	plain, err := gcm.Open(nil, protected.IV, protected.Ciphertext, protected.Associated)
	if err != nil {
		return nil, errors.New("its key parameters cannot be decrypted with its key")
	}
	return plain, nil
}

// encryptParameters fills in the ciphertext and returns the extension's data.
func encryptParameters(p mikey.KeyParameters, protected mikey.Protected, secret []byte, csbID uint32) ([]byte, error) {
	plain, err := p.Marshal()
	if err != nil {
		return nil, err
	}
	gcm, err := parameterCipher(secret, csbID)
	if err != nil {
		return nil, err
	}
	protected.Ciphertext = gcm.Seal(nil, protected.IV, plain, protected.Associated)
	return protected.Marshal()
}

func parameterCipher(secret []byte, csbID uint32) (cipher.AEAD, error) {
	block, err := aes.NewCipher(kdf.DPCK(secret, csbID))
	if err != nil {
		return nil, err
	}
	return cipher.NewGCMWithNonceSize(block, mikey.IVSize)
}
