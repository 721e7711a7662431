package explain

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"math/big"
	"time"

	"github.com/mcptt/mcptt/internal/trace/check"
	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/keys"
)

var errNotBase64 = errors.New("bad I_MESSAGE: it is not base64")

const (
	scalarSize     = 32  // of P-256
	sakkePointSize = 257 // of parameter set 1
)

func (w *work) badMIKEY(err error) Node {
	w.damage("RFC 3830 6", err)
	w.Keys = append(w.Keys, Key{Signature: keys.SignatureUnchecked})
	return leaf("I_MESSAGE", "unreadable")
}

// mikey explains an I_MESSAGE. The purpose is what its place implies, if anything.
func (w *work) mikey(data []byte, purpose *keys.Purpose) Node {
	m, err := mikey.Parse(data)
	if err != nil {
		return w.badMIKEY(err)
	}
	w.find(check.MIKEY(m)...)
	if purpose != nil {
		w.find(check.Purpose(m, *purpose)...)
	}
	root := branch("I_MESSAGE",
		mikeyHeader(m),
		leaf("Timestamp (T)", m.Timestamp.Time().Format(time.RFC3339Nano)),
		octets("Random value (RAND)", m.RAND))
	for _, id := range m.IDs {
		n := leaf("Identity (IDR)", string(id.Data))
		if id.Role == mikey.InitiatorUID || id.Role == mikey.ResponderUID {
			n = octets(n.Name, id.Data)
		}
		root.add(n.noted(id.Role.String()))
	}
	for _, policy := range m.Policies {
		root.add(securityPolicy(policy))
	}
	root.add(branch("Encapsulated key (SAKKE)",
		append([]Node{leaf("Parameter set", m.SAKKE.ParameterSet), leaf("ID scheme", m.SAKKE.IDScheme)}, encapsulated(m.SAKKE.Data)...)...))
	for _, ext := range m.Extensions {
		kind := map[byte]string{6: "SAKKE-to-self", mikey.ExtKeyParameters: "key parameters, encrypted"}[ext.Kind]
		root.add(leaf("Extension (EXT)", fmt.Sprintf("kind %d, %s", ext.Kind, size(ext.Data))).noted(kind))
	}
	root.add(branch("ECCSI signature (SIGN)", signature(m.Signature)...))

	key, verdicts := w.inspect(data, m)
	w.Keys = append(w.Keys, key)
	root.add(verdicts...)
	root.Value = fmt.Sprintf("%s %s · signature %s", key.Purpose, key.ID, key.Signature)
	return root
}

// inspect returns what the key files tell, for programs and for people.
func (w *work) inspect(data []byte, m *mikey.Message) (Key, []Node) {
	id := keys.ID(m.CSBID)
	key := Key{
		ID: id.String(), Purpose: id.Purpose().String(), Signature: keys.SignatureUnchecked,
		Signer: text.Printable(string(m.ID(mikey.Initiator))), KMS: text.Printable(string(m.ID(mikey.InitiatorKMS))),
	}
	if len(w.keyFiles) == 0 {
		return key, []Node{leaf("Signature", key.Signature).noted("there are no key files")}
	}
	i, err := keys.Inspect(data, w.keyFiles...)
	if err != nil {
		w.keyErr = cmp.Or(w.keyErr, err)
		return key, []Node{leaf("Signature", key.Signature).noted("the key files cannot be used")}
	}
	key.Signature, key.Signer, key.KMS = i.Signature, text.Printable(i.Signer.URI), text.Printable(i.Signer.KMS)
	verdict := leaf("Signature", i.Signature)
	switch i.Signature {
	case keys.SignatureValid:
		verdict.Note = "by " + cmp.Or(key.Signer, "the user with the initiator's UID")
	case keys.SignatureUnchecked:
		verdict.Note = "the key files lack the certificate of the signer's KMS"
	case keys.SignatureFalse:
		w.find(check.All("RFC 6507 5.2.2", "the signature of I_MESSAGE "+key.ID+" is false")...)
	}
	if i.Unopened != nil {
		return key, []Node{verdict, leaf("Key", "not opened").noted(i.Unopened.Error())}
	}
	if id.Purpose() == keys.CSK {
		w.clientKeys.Set(i.Key.ID, i.Key)
	}
	key.ID, key.Secret = i.Key.ID.String(), hex.EncodeToString(i.Secret())
	return key, []Node{verdict, leaf("Key", key.Secret).noted(fmt.Sprintf("%v, for %s", i.Key, i.Recipient))}
}

func mikeyHeader(m *mikey.Message) Node {
	id := keys.ID(m.CSBID)
	meaning := id.Purpose().String() + "-ID"
	if id.Purpose() == keys.GMK {
		meaning = "the responder's GUK-ID"
	}
	n := branch("Header (HDR)",
		leaf("CSB ID", id).noted(meaning),
		leaf("PRF", m.PRF).noted(map[byte]string{0: "MIKEY-1", mikey.PRFHMACSHA256: "HMAC-SHA-256"}[m.PRF]),
		leaf("Reply wanted", m.Verify),
		leaf("Crypto session map", [...]string{"SRTP-ID", "empty", "GENERIC-ID"}[m.Map]))
	for _, s := range m.Sessions {
		value := fmt.Sprintf("CS-ID %d, policies %v, SPI %x", s.ID, s.Policies, s.SPI)
		if m.Map == mikey.MapSRTPID {
			value = fmt.Sprintf("SSRC %#08x, ROC %d, policies %v", s.SSRC, s.ROC, s.Policies)
		}
		n.add(leaf("Crypto session", value))
	}
	return n
}

// srtpParameters are those of RFC 3830 6.10.1, RFC 4771 and RFC 7714.
var srtpParameters = map[byte]string{
	0: "Cipher", 1: "Key length", 2: "Authentication", 3: "Authentication key length", 4: "Salt length",
	5: "SRTP PRF", 6: "Key derivation rate", 7: "SRTP encryption", 8: "SRTCP encryption",
	10: "SRTP authentication", 11: "Authentication tag length", 13: "ROC transmission rate",
	18: "SRTP tag length", 19: "SRTCP tag length", 20: "AEAD tag length",
}

func securityPolicy(policy mikey.Policy) Node {
	meanings := map[string]string{"Cipher: 1": "AES-CM", "Cipher: 6": "AES-GCM", "Authentication: 4": "RCCm3", "SRTP PRF: 0": "AES-CM"}
	n := leaf("Security policy (SP)", fmt.Sprintf("number %d, protocol %d", policy.Number, policy.Protocol))
	for _, p := range policy.Parameters {
		setting := leaf(cmp.Or(srtpParameters[p.Type], fmt.Sprint("Parameter ", p.Type)), new(big.Int).SetBytes(p.Value))
		n.add(setting.noted(meanings[setting.String()]))
	}
	return n
}

func encapsulated(data []byte) []Node {
	point := min(len(data), sakkePointSize)
	return []Node{octets("R", data[:point]), octets("H", data[point:])}
}

func signature(data []byte) []Node {
	return []Node{octets("r", data[:scalarSize]), octets("s", data[scalarSize:2*scalarSize]), octets("PVT", data[2*scalarSize:])}
}
