package keys

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"errors"
	"fmt"
	"time"

	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/keys/internal/kdf"
)

// checkAlgorithms refuses a message that asks for other than TS 33.180 annex E.
func checkAlgorithms(m *mikey.Message) error {
	switch {
	case m.PRF != mikey.PRFHMACSHA256:
		return fmt.Errorf("it derives keys with PRF %d, not with HMAC-SHA-256 (1)", m.PRF)
	case m.SAKKE.ParameterSet != mikey.ParameterSet1:
		return fmt.Errorf("it uses SAKKE parameter set %d, not 1", m.SAKKE.ParameterSet)
	case m.SAKKE.IDScheme != mikey.IDSchemeUID:
		return fmt.Errorf("it uses SAKKE ID scheme %d, not the hashed UID (2)", m.SAKKE.IDScheme)
	}
	for _, policy := range m.Policies {
		if policy.Protocol != mikey.ProtocolSRTP {
			return fmt.Errorf("its security policy is for protocol %d, not for SRTP", policy.Protocol)
		}
		for _, p := range policy.Parameters {
			name, want := requiredParameter(p.Type)
			if name != "" && !bytes.Equal(bytes.TrimLeft(p.Value, "\x00"), want) {
				return fmt.Errorf("its security policy sets the %s to %#.8x; only AEAD_AES_128_GCM as in TS 33.180 is supported", name, p.Value)
			}
		}
	}
	return nil
}

// requiredParameter returns the one value, without leading zeros, that an SRTP
// parameter may have (RFC 3830 6.10.1, RFC 7714 14.3). The name is empty where
// any will do: peers differ on the ROC parameters, which a packet's MKI settles.
func requiredParameter(parameterType byte) (name string, value []byte) {
	switch parameterType {
	case 0:
		return "cipher", []byte{6}
	case 1:
		return "key length", []byte{16}
	case 4:
		return "salt length", []byte{12}
	case 5:
		return "SRTP PRF", nil
	case 6:
		return "key derivation rate", nil
	case 20:
		return "tag length", []byte{16}
	}
	return "", nil
}

// checkParameters applies the key parameters, if a PCK's message has any. Their
// status is not read, because vendors disagree on which value means revoked.
func (r *Ring) checkParameters(m *mikey.Message, secret []byte, now time.Time) error {
	for _, extension := range m.Extensions {
		if extension.Kind != mikey.ExtKeyParameters {
			continue
		}
		plain, err := decryptParameters(extension.Data, secret, m.CSBID)
		if err != nil {
			return err
		}
		p, err := mikey.ParseKeyParameters(plain)
		switch purpose := Purpose(p.KeyType); {
		case err != nil:
			return err
		case purpose != PCK && purpose != ID(m.CSBID).Purpose():
			return fmt.Errorf("its key parameters describe another kind of key (%s)", purpose)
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
	block, err := aes.NewCipher(kdf.DPCK(secret, csbID))
	if err != nil {
		return nil, err
	}
	gcm, err := cipher.NewGCMWithNonceSize(block, len(protected.IV))
	if err != nil {
		return nil, err
	}
	plain, err := gcm.Open(nil, protected.IV, protected.Ciphertext, protected.Associated)
	if err != nil {
		return nil, errors.New("its key parameters cannot be decrypted with its key")
	}
	return plain, nil
}
