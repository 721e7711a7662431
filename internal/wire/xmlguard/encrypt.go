package xmlguard

import (
	"github.com/beevik/etree"

	"github.com/mcptt/mcptt/internal/wire/xmlsig"
)

const (
	xmlencNamespace = "http://www.w3.org/2001/04/xmlenc#"
	aes128GCM       = "http://www.w3.org/2009/xmlenc11#aes128-gcm"

	uriAlgorithm = "128-aes-gcm"
	// uriDomain marks an encrypted URI. Any domain is accepted.
	uriDomain = "mc1-encryption.3gppnetwork.org"
)

func (k *Key) encrypt(data []byte) ([]byte, error) {
	root, err := parse(data)
	if err != nil {
		return nil, err
	}
	rs := rulesFor(root.Tag)
	if rs == nil {
		return data, nil
	}
	k.encryptTree(root, rs)
	return []byte(declaration + serialise(root)), nil
}

func (k *Key) encryptTree(e *etree.Element, rs rules) {
	for i, attr := range e.Attr {
		if sensitive, _ := rs.find(e.Tag, attr.Key); sensitive && attr.Value != "" {
			e.Attr[i].Value = k.encryptURI(attr.Value)
		}
	}
	if sensitive, _ := rs.find(e.Tag, ""); sensitive && hasClearContent(e) {
		k.encryptContent(e)
		return
	}
	for _, child := range e.ChildElements() {
		k.encryptTree(child, rs)
	}
}

// encryptContent follows TS 24.379 6.6.2.3.3.
func (k *Key) encryptContent(e *etree.Element) {
	sealed := k.seal(serialise(e.Child...))
	e.Child = nil
	e.CreateAttr("type", "Encrypted")
	data := e.CreateElement("EncryptedData")
	data.CreateAttr("xmlns", xmlencNamespace)
	data.CreateAttr("Type", xmlencNamespace+"Content")
	data.CreateElement("EncryptionMethod").CreateAttr("Algorithm", aes128GCM)
	info := data.CreateElement("KeyInfo")
	info.CreateAttr("xmlns", xmlsig.Namespace)
	info.CreateElement("KeyName").SetText(k.name)
	data.CreateElement("CipherData").CreateElement("CipherValue").SetText(encode(sealed))
}

// encryptURI follows TS 24.379 6.6.2.3.4.
func (k *Key) encryptURI(uri string) string {
	sealed := k.seal(uri)
	return "sip:" + encode(sealed[ivSize:]) + ";iv=" + encode(sealed[:ivSize]) +
		";key-id=" + k.name + ";alg=" + uriAlgorithm + "@" + uriDomain
}
