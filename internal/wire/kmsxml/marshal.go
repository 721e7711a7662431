package kmsxml

import (
	"encoding/hex"
	"strconv"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/wire/xmldoc"
	"github.com/mcptt/mcptt/internal/wire/xmlsig"
	"github.com/mcptt/mcptt/internal/wire/xsd"
)

const (
	namespace    = "urn:3gpp:ns:mcsecKMSInterface:1.0"
	xsiNamespace = "http://www.w3.org/2001/XMLSchema-instance"
)

// Marshal writes the response, unsigned and with any keys in clear.
func (r *Response) Marshal() []byte { return r.element(xmlsig.Key{}).MarshalIndent() }

func (r *Response) element(wrapping xmlsig.Key) *xmldoc.Element {
	root := xmldoc.New("KmsResponse",
		xmldoc.Leaf("UserUri", r.UserURI),
		xmldoc.Leaf("KmsUri", r.KMSURI),
		timeLeaf("Time", r.Time),
		&xmldoc.Element{Name: "ClientReqUrl", Text: r.RequestURL},
	).With("xmlns", namespace).With("xmlns:xsi", xsiNamespace).With("Version", "1.0.0")
	if r.Error != nil {
		return root.Add(xmldoc.New("KmsError", xmldoc.Leaf("ErrorCode", r.Error.Code), xmldoc.Leaf("ErrorMsg", r.Error.Message)))
	}
	message := xmldoc.New(string(r.Kind)).With("Version", "1.0.0")
	for _, certificate := range r.Certificates {
		message.Add(certificate.element())
	}
	for _, set := range r.KeySets {
		message.Add(set.element(wrapping))
	}
	return root.Add(xmldoc.New("KmsMessage", message))
}

func (c Certificate) element() *xmldoc.Element {
	role := "External"
	if c.Root {
		role = "Root"
	}
	return xmldoc.New("KmsCertificate",
		xmldoc.Leaf("KmsUri", c.KMSURI),
		timeLeaf("ValidFrom", c.Validity.From),
		timeLeaf("ValidTo", c.Validity.To),
		c.Validity.revokedLeaf(),
		numberLeaf("UserIdFormat", 2),
		numberLeaf("UserKeyPeriod", c.KeyPeriod),
		numberLeaf("UserKeyOffset", c.KeyOffset),
		hexLeaf("PubEncKey", c.PubEncKey),
		hexLeaf("PubAuthKey", c.PubAuthKey),
		numberLeaf("ParameterSet", 1),
	).With("Version", "1.1.0").With("Role", role)
}

func (s KeySet) element(wrapping xmlsig.Key) *xmldoc.Element {
	return xmldoc.New("KmsKeySet",
		xmldoc.Leaf("KmsUri", s.KMSURI),
		xmldoc.Leaf("UserUri", s.UserURI),
		xmldoc.Leaf("UserID", hex.EncodeToString(s.UserID)),
		timeLeaf("ValidFrom", s.Validity.From),
		timeLeaf("ValidTo", s.Validity.To),
		numberLeaf("KeyPeriodNo", s.KeyPeriodNo),
		s.Validity.revokedLeaf(),
		keyLeaf("UserDecryptKey", s.RSK, wrapping),
		keyLeaf("UserSigningKeySSK", s.SSK, wrapping),
		keyLeaf("UserPubTokenPVT", s.PVT, wrapping),
	).With("Version", "1.1.0")
}

func (v Validity) revokedLeaf() *xmldoc.Element {
	if !v.Revoked {
		return nil
	}
	return xmldoc.Leaf("Revoked", "true")
}

func timeLeaf(name string, t time.Time) *xmldoc.Element {
	return xmldoc.Leaf(name, xsd.Time(t))
}

func numberLeaf(name string, n uint64) *xmldoc.Element {
	return xmldoc.Leaf(name, strconv.FormatUint(n, 10))
}

func hexLeaf(name string, b []byte) *xmldoc.Element {
	return xmldoc.Leaf(name, strings.ToUpper(hex.EncodeToString(b)))
}
