package kmsxml

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"time"

	"github.com/mcptt/mcptt/internal/wire/xmldoc"
	"github.com/mcptt/mcptt/internal/wire/xmlsig"
)

// Function codes of TS 33.180 F.1.4.
const (
	fcConfidentiality = 0x51
	fcIntegrity       = 0x52
)

// SharedKey is a key that a user and the KMS have exchanged beforehand.
type SharedKey struct {
	ID     uint32
	Secret []byte // 32 bytes; an integrity key may have 16
}

// HexKey returns the key that has these hexadecimal digits, which must be valid.
func HexKey(id uint32, digits string) SharedKey {
	secret, _ := hex.DecodeString(digits)
	return SharedKey{id, secret}
}

// Protection is the security extension of TS 33.180 D.1 for one user. With a
// transport key (TrK) the user's keys are wrapped. With that or an integrity
// key (InK), requests and responses are signed. With neither, all is in clear.
type Protection struct {
	User                 string
	Transport, Integrity SharedKey
}

// derive returns the key for one use, which has the length of the shared key.
func (p Protection) derive(shared SharedKey, fc byte) xmlsig.Key {
	if len(shared.Secret) == 0 {
		return xmlsig.Key{}
	}
	id := binary.BigEndian.AppendUint32(nil, shared.ID)
	h := hmac.New(sha256.New, shared.Secret)
	h.Write([]byte{fc})
	for _, parameter := range [][]byte{[]byte(p.User), id} {
		h.Write(binary.BigEndian.AppendUint16(parameter, uint16(len(parameter))))
	}
	return xmlsig.Key{Name: base64.StdEncoding.EncodeToString(id), Secret: h.Sum(nil)[max(0, sha256.Size-len(shared.Secret)):]}
}

func (p Protection) wrapping() xmlsig.Key { return p.derive(p.Transport, fcConfidentiality) }

func (p Protection) signing() xmlsig.Key {
	if len(p.Integrity.Secret) > 0 {
		return p.derive(p.Integrity, fcIntegrity)
	}
	return p.derive(p.Transport, fcIntegrity)
}

// Signs reports whether requests and responses are signed.
func (p Protection) Signs() bool { return len(p.Transport.Secret)+len(p.Integrity.Secret) > 0 }

func (p Protection) sign(e *xmldoc.Element) []byte {
	return xmlsig.Envelop(p.signing(), xmldoc.New("Signed"+e.Name, e.With("Id", "xmldoc")).With("xmlns", namespace))
}

// Seal writes a response with its keys wrapped and a signature, as p has it.
func (p Protection) Seal(r *Response) []byte {
	if !p.Signs() {
		return r.Marshal()
	}
	return p.sign(r.element(p.wrapping()))
}

// Open is [Parse] for a response under p. If p signs, so must the response,
// unless it is a refusal.
func (p Protection) Open(data []byte) (*Response, error) {
	if !p.Signs() || len(data) > MaxSize {
		return Parse(data)
	}
	signed, err := xmlsig.Open(p.signing(), data)
	if errors.Is(err, xmlsig.ErrUnsigned) {
		if r, err := Parse(data); err == nil && r.Error != nil {
			return r, nil
		}
	}
	if err != nil {
		return nil, err
	}
	return parse(signed, p.wrapping())
}

// OpenFile is [Protection.Open] for a response that the user vouches for, and
// that therefore need not be signed.
func (p Protection) OpenFile(data []byte) (*Response, error) {
	r, err := p.Open(data)
	if errors.Is(err, xmlsig.ErrUnsigned) {
		return parse(data, p.wrapping())
	}
	return r, err
}

// Request is a KmsRequest, which is the body of a request only if it is signed.
type Request struct {
	UserURI, KMSURI string
	Time            time.Time
	URL             string
}

// SealRequest returns the body of a request, which is empty unless p signs.
func (p Protection) SealRequest(r Request) []byte {
	if !p.Signs() {
		return nil
	}
	return p.sign(xmldoc.New("KmsRequest",
		xmldoc.Leaf("UserUri", r.UserURI), xmldoc.Leaf("KmsUri", r.KMSURI), timeLeaf("Time", r.Time), xmldoc.Leaf("ClientReqUrl", r.URL),
	).With("Version", "1.1.0"))
}

// OpenRequest checks and reads a SignedKmsRequest.
func (p Protection) OpenRequest(data []byte) (Request, error) {
	signed, err := xmlsig.Open(p.signing(), data)
	if err != nil {
		return Request{}, err
	}
	root, err := unwrapped(signed, "KmsRequest")
	if err != nil {
		return Request{}, err
	}
	f := fields{parent: root}
	r := Request{UserURI: f.text("UserUri"), KMSURI: root.Value("KmsUri"), Time: f.time("Time"), URL: f.text("ClientReqUrl")}
	return r, f.err
}

// unwrapped returns the root element of that name, from inside any Signed… wrapper.
func unwrapped(data []byte, name string) (*xmldoc.Element, error) {
	root, err := xmldoc.Parse(data, "")
	if err != nil {
		return nil, err
	}
	if root.Is("Signed" + name) {
		root = root.Find(name)
	}
	if !root.Is(name) {
		return nil, fmt.Errorf("the document is not a <%s>", name)
	}
	return root, nil
}
