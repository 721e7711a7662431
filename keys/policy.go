package keys

import (
	"bytes"
	"fmt"

	"github.com/mcptt/mcptt/internal/wire/mikey"
)

// checkTag refuses a key that was made for another purpose.
func checkTag(want, tag Purpose) error {
	if tag == want || want == PCK && (tag == 0b0100 || tag == 0b0101) {
		return nil
	}
	name := [...]string{GMK: "group master key", PCK: "private call key", CSK: "client-server key"}[want]
	return fmt.Errorf("its key is not a %s (%s)", name, tag)
}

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
