// Package xmlsig makes and checks the XML signatures of TS 33.180: HMAC-SHA-256
// over one reference with a SHA-256 digest (W3C XML Signature).
//
// [Envelop] and [Open] are for a document that carries its own signature.
// [Sign] and [Signatures] are for signatures of bytes that travel beside them.
package xmlsig

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"

	"github.com/beevik/etree"

	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

// Namespace is that of <Signature> and <KeyInfo>.
const Namespace = "http://www.w3.org/2000/09/xmldsig#"

const (
	hmacSHA256   = "http://www.w3.org/2001/04/xmldsig-more#hmac-sha256"
	digestSHA256 = "http://www.w3.org/2001/04/xmlenc#sha256"
	enveloped    = Namespace + "enveloped-signature"
)

// ErrUnsigned is the error of [Open] for a document without a signature.
var ErrUnsigned = errors.New("it is not signed")

// Key is a shared secret and the name by which a signature refers to it.
type Key struct {
	Name   string
	Secret []byte
}

func (k Key) mac(data []byte) []byte {
	h := hmac.New(sha256.New, k.Secret)
	h.Write(data)
	return h.Sum(nil)
}

// Sign returns a <Signature> of data, which it refers to by uri. It stays valid
// under any ancestors that declare no namespace prefix.
func Sign(key Key, uri string, data []byte) *xmldoc.Element {
	digest := sha256.Sum256(data)
	info := xmldoc.New("SignedInfo",
		xmldoc.New("CanonicalizationMethod").With("Algorithm", inclusive10),
		xmldoc.New("SignatureMethod").With("Algorithm", hmacSHA256),
		xmldoc.New("Reference",
			xmldoc.New("DigestMethod").With("Algorithm", digestSHA256),
			xmldoc.Leaf("DigestValue", base64.StdEncoding.EncodeToString(digest[:])),
		).With("URI", uri),
	)
	signature := xmldoc.New("Signature", info).With("xmlns", Namespace)
	value := key.mac(canonicalChild(signature))
	return signature.Add(
		xmldoc.Leaf("SignatureValue", base64.StdEncoding.EncodeToString(value)),
		xmldoc.New("KeyInfo", xmldoc.Leaf("KeyName", key.Name)),
	)
}

// canonicalChild returns the canonical form of an element's first child.
func canonicalChild(parent *xmldoc.Element) []byte {
	// Marshal writes well-formed XML, which the inclusive method cannot inflate.
	doc, data := etree.NewDocument(), parent.Marshal()
	_ = doc.ReadFromBytes(data)
	form, _ := method{}.canonical(doc.Root().ChildElements()[0], nil, len(data))
	return form
}

// Envelop signs the only child of wrapper, which must have an Id attribute, and
// returns the document with the signature after that child.
func Envelop(key Key, wrapper *xmldoc.Element) []byte {
	return wrapper.Add(Sign(key, "#"+wrapper.Children[0].Attr("Id"), canonicalChild(wrapper))).Marshal()
}

// Signature is a <Signature> that has been read, but not checked.
type Signature struct {
	URI     string // of what it signs
	KeyName string

	element, info, reference *etree.Element
	size                     int // of its document
}

// Signatures returns the signatures that are children of a document's root.
func Signatures(document []byte) ([]Signature, error) {
	root, err := parse(document)
	if err != nil {
		return nil, err
	}
	var found []Signature
	for _, e := range root.SelectElements("Signature") {
		references := e.FindElements("SignedInfo/Reference")
		if len(references) != 1 {
			return nil, fmt.Errorf("its signature has %d references, not one", len(references))
		}
		found = append(found, Signature{
			URI: references[0].SelectAttrValue("URI", ""), KeyName: value(e, "KeyInfo/KeyName"),
			element: e, info: references[0].Parent(), reference: references[0], size: len(document),
		})
	}
	return found, nil
}

// Verify checks that s is a signature of data under the key.
func (s Signature) Verify(key Key, data []byte) error {
	m, err := methodOf(s.info.SelectElement("CanonicalizationMethod"))
	if err != nil {
		return err
	}
	info, err := m.canonical(s.info, nil, s.size)
	digest := sha256.Sum256(data)
	switch signing, hashing := algorithm(s.info.SelectElement("SignatureMethod")), algorithm(s.reference.SelectElement("DigestMethod")); {
	case err != nil:
		return err
	case signing != hmacSHA256 || hashing != digestSHA256:
		return fmt.Errorf("it is signed with %.80q and %.80q, not with HMAC-SHA-256 and SHA-256", signing, hashing)
	case s.KeyName != "" && s.KeyName != key.Name:
		return fmt.Errorf("it is signed under the key named %.40q, not %q", s.KeyName, key.Name)
	case !holds(s.element, "SignatureValue", key.mac(info)):
		return errors.New("its signature was made with another key, or forged")
	case !holds(s.reference, "DigestValue", digest[:]):
		return errors.New("it was altered after it was signed")
	}
	return nil
}

// Open checks a document that carries one signature. It returns the element that
// is signed, as a document of its own, so that nothing unsigned can be read.
func Open(key Key, document []byte) ([]byte, error) {
	signatures, err := Signatures(document)
	if err != nil {
		return nil, err
	} else if len(signatures) == 0 {
		return nil, ErrUnsigned
	}
	s := signatures[0]
	target := s.element.Parent()
	if s.URI != "" {
		if target = findID(target, strings.TrimPrefix(s.URI, "#")); target == nil {
			return nil, fmt.Errorf("its signature refers to %.40q, which is not in it", s.URI)
		}
	}
	var m method
	for _, transform := range s.reference.FindElements("Transforms/Transform") {
		if algorithm(transform) != enveloped {
			if m, err = methodOf(transform); err != nil {
				return nil, err
			}
		}
	}
	signed, err := m.canonical(target, s.element, s.size)
	if err != nil {
		return nil, err
	}
	if err := s.Verify(key, signed); err != nil {
		return nil, err
	}
	return signed, nil
}

// parse keeps the prefixes and white space that xmldoc drops, within its limits.
func parse(document []byte) (*etree.Element, error) {
	if _, err := xmldoc.Parse(document, ""); err != nil {
		return nil, err
	}
	source, err := text.Decode(document)
	doc := etree.NewDocument()
	if err == nil {
		err = doc.ReadFromString(source)
	}
	if err != nil {
		return nil, fmt.Errorf("bad XML: %s", text.Printable(err.Error()))
	}
	return doc.Root(), nil
}

func findID(e *etree.Element, id string) *etree.Element {
	for _, attr := range e.Attr {
		if strings.EqualFold(attr.Key, "Id") && attr.Value == id {
			return e
		}
	}
	for _, child := range e.ChildElements() {
		if found := findID(child, id); found != nil {
			return found
		}
	}
	return nil
}

func algorithm(e *etree.Element) string {
	if e == nil {
		return ""
	}
	return e.SelectAttrValue("Algorithm", "")
}

// value returns the text at a path, without any white space.
func value(e *etree.Element, path string) string {
	if e = e.FindElement(path); e == nil {
		return ""
	}
	return strings.Join(strings.Fields(e.Text()), "")
}

func holds(e *etree.Element, path string, want []byte) bool {
	got, err := base64.StdEncoding.DecodeString(value(e, path))
	return err == nil && hmac.Equal(got, want)
}
