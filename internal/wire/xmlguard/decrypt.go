package xmlguard

import (
	"bytes"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/reslist"
)

var errClear = errors.New("it is in clear, but encryption is required")

func looksEncrypted(data []byte) bool {
	return bytes.Contains(data, []byte("Encrypted")) || bytes.Contains(data, []byte("key-id"))
}

// decrypt works in place.
func (r keyRing) decrypt(parts body.Parts, required bool) error {
	return opener{keys: r, required: required}.parts(parts)
}

// opener decrypts one document.
type opener struct {
	keys     keyRing
	required bool
	nested   bool // the document was in the URI of a list's entry

	rules        rules
	changed      bool
	clearHeaders bool // an encrypted URI had headers after it
}

func (o opener) parts(parts body.Parts) error {
	for i, p := range parts {
		if !o.required && !looksEncrypted(p.Data) || !isXML(p) {
			continue
		}
		var err error
		if parts[i].Data, err = new(o).document(p.Data); err != nil {
			return fmt.Errorf("body %.80q: %w", p.Type, err)
		}
	}
	return nil
}

func (o *opener) document(data []byte) ([]byte, error) {
	root, err := parse(data)
	if err != nil {
		return nil, err
	}
	o.rules = rulesFor(root.Tag)
	if err := o.element(root); err != nil {
		return nil, err
	}
	if o.changed {
		data = []byte(declaration + serialise(root))
	}
	if strings.EqualFold(root.Tag, "resource-lists") && !o.nested && (o.clearHeaders || looksEncrypted(data)) {
		return o.entries(data)
	}
	return data, nil
}

// entries serves peers that encrypt a REFER's target and its bodies one by one.
func (o *opener) entries(data []byte) ([]byte, error) {
	list, err := reslist.Parse(data)
	if err != nil {
		return nil, err
	}
	inner := opener{keys: o.keys, required: o.required && o.clearHeaders, nested: true}
	for _, entry := range list {
		if err := inner.parts(entry.Body); err != nil {
			return nil, err
		}
	}
	return list.Marshal(), nil
}

func (o *opener) element(e *etree.Element) error {
	for i, attr := range e.Attr {
		var err error
		if e.Attr[i].Value, err = o.attribute(e.Tag, attr); err != nil {
			return fmt.Errorf("attribute %.40q of %.40q: %w", attr.Key, e.Tag, err)
		}
	}
	encrypted, marked := slices.ContainsFunc(e.Child, isEncryptedData), e.SelectAttrValue("type", "") == "Encrypted"
	if _, mandatory := o.rules.find(e.Tag, ""); mandatory && o.required && hasClearContent(e) {
		return fmt.Errorf("element %.40q: %w", e.Tag, errClear)
	} else if marked && !encrypted {
		return fmt.Errorf("element %.40q is marked as encrypted, but has no <EncryptedData>", e.Tag)
	}
	if err := o.children(e); err != nil {
		return err
	}
	if marked && len(e.ChildElements()) > 0 {
		e.CreateAttr("type", "Normal")
	} else if marked { // a plain value has no type
		e.RemoveAttr("type")
	}
	return nil
}

// children replaces each EncryptedData by what it holds.
func (o *opener) children(e *etree.Element) error {
	children := make([]etree.Token, 0, len(e.Child))
	for _, token := range e.Child {
		child, isElement := token.(*etree.Element)
		if isEncryptedData(token) {
			content, err := o.keys.decryptContent(child)
			if err != nil {
				return fmt.Errorf("element %.40q: %w", e.Tag, err)
			}
			children, o.changed = append(children, content...), true
			continue
		}
		if isElement {
			if err := o.element(child); err != nil {
				return err
			}
		}
		children = append(children, token)
	}
	e.Child = children
	return nil
}

func (o *opener) attribute(element string, attr etree.Attr) (string, error) {
	uri, headers, hasHeaders := strings.Cut(strings.TrimSpace(attr.Value), "?")
	if !strings.HasPrefix(uri, "sip:") || !strings.Contains(uri, ";key-id=") {
		if _, mandatory := o.rules.find(element, attr.Key); mandatory && o.required && attr.Value != "" {
			return "", errClear
		}
		return attr.Value, nil
	}
	plain, err := o.keys.decryptURI(uri)
	if o.changed = true; hasHeaders {
		plain, o.clearHeaders = plain+"?"+headers, true
	}
	return plain, err
}

// decryptContent follows TS 24.379 6.6.2.4.2.
func (r keyRing) decryptContent(data *etree.Element) ([]etree.Token, error) {
	if method := data.SelectElement("EncryptionMethod"); method != nil {
		if name := method.SelectAttrValue("Algorithm", aes128GCM); name != aes128GCM {
			return nil, fmt.Errorf("it is encrypted with %.80q, not with AES-128-GCM", name)
		}
	}
	plain, err := r.unseal(textAt(data, "KeyInfo", "KeyName"), decode(textAt(data, "CipherData", "CipherValue")))
	if err != nil {
		return nil, err
	}
	content, err := parse([]byte("<content>" + plain + "</content>"))
	if err != nil { // the cause would quote the plaintext
		return nil, errors.New("what was encrypted is not XML")
	}
	return content.Child, nil
}

func textAt(e *etree.Element, path ...string) string {
	for _, name := range path {
		if e = e.SelectElement(name); e == nil {
			return ""
		}
	}
	return strings.TrimSpace(e.Text())
}

// decryptURI follows TS 24.379 6.6.2.4.3.
func (r keyRing) decryptURI(uri string) (string, error) {
	user, _, _ := strings.Cut(strings.TrimPrefix(uri, "sip:"), "@")
	if unescaped, err := url.PathUnescape(user); err == nil {
		user = unescaped
	}
	ciphertext, parameters, _ := strings.Cut(user, ";")
	var iv []byte
	var keyName string
	for parameter := range strings.SplitSeq(parameters, ";") {
		switch name, value, _ := strings.Cut(parameter, "="); {
		case name == "iv":
			iv = decode(value)
		case name == "key-id":
			keyName = value
		case name == "alg" && !strings.EqualFold(value, uriAlgorithm):
			return "", fmt.Errorf("it is encrypted with %.40q, not with %s", value, uriAlgorithm)
		}
	}
	if len(iv) != ivSize {
		return "", errors.New("its iv is not 12 bytes in base64")
	}
	return r.unseal(keyName, append(iv, decode(ciphertext)...))
}
