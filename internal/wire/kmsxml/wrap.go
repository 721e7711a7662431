package kmsxml

import (
	"crypto/aes"
	"encoding/base64"
	"errors"
	"fmt"
	"slices"
	"strings"

	josecipher "github.com/go-jose/go-jose/v4/cipher"

	"github.com/mcptt/mcptt/internal/wire/xmldoc"
	"github.com/mcptt/mcptt/internal/wire/xmlsig"
)

const (
	encryptionNamespace = "http://www.w3.org/2001/04/xmlenc#"
	keyWrap             = encryptionNamespace + "kw-aes256" // RFC 3394
	wrapUnit            = 8
)

// keyLeaf returns one of a user's keys, wrapped if there is a key to do it with.
func keyLeaf(name string, value []byte, key xmlsig.Key) *xmldoc.Element {
	if key.Secret == nil {
		return hexLeaf(name, value).With("xsi:type", "KeyContentType")
	}
	padding := make([]byte, wrapUnit-len(value)%wrapUnit)
	padding[len(padding)-1] = byte(len(padding))
	// Neither call can fail: a derived key has an AES length, and the value is padded.
	block, _ := aes.NewCipher(key.Secret)
	wrapped, _ := josecipher.KeyWrap(block, slices.Concat(value, padding))
	return xmldoc.New(name, xmldoc.New("EncryptedKey",
		xmldoc.New("EncryptionMethod").With("Algorithm", keyWrap),
		xmldoc.New("KeyInfo", xmldoc.Leaf("KeyName", key.Name)).With("xmlns", xmlsig.Namespace),
		xmldoc.New("CipherData", xmldoc.Leaf("CipherValue", base64.StdEncoding.EncodeToString(wrapped))),
	).With("xmlns", encryptionNamespace)).With("xsi:type", "EncKeyContentType")
}

// unwrap opens an <EncryptedKey>. Its errors read on from the name of the key.
func unwrap(e *xmldoc.Element, key xmlsig.Key) ([]byte, error) {
	switch name, method := e.Value("KeyInfo", "KeyName"), e.Find("EncryptionMethod").Attr("Algorithm"); {
	case key.Secret == nil:
		return nil, errors.New("is wrapped in a transport key (TrK), and none is given")
	case method != keyWrap:
		return nil, fmt.Errorf("is wrapped with %.80q, not with kw-aes256", method)
	case name != "" && name != key.Name:
		return nil, fmt.Errorf("is wrapped in the transport key named %.40q, not %q", name, key.Name)
	}
	wrapped, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(e.Value("CipherData", "CipherValue")), ""))
	if err != nil || len(wrapped) < 3*wrapUnit {
		return nil, errors.New("has a damaged <CipherValue>")
	}
	block, err := aes.NewCipher(key.Secret)
	if err != nil {
		return nil, fmt.Errorf("cannot be unwrapped: %w", err)
	}
	value, err := josecipher.KeyUnwrap(block, wrapped)
	if err != nil {
		return nil, errors.New("does not open with the transport key")
	}
	padding := int(value[len(value)-1])
	if padding == 0 || padding > wrapUnit {
		return nil, errors.New("has an unknown padding inside its wrapping")
	}
	return value[:len(value)-padding], nil
}
