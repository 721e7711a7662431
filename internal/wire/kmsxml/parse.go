package kmsxml

import (
	"errors"
	"fmt"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/xmldoc"
	"github.com/mcptt/mcptt/internal/wire/xmlsig"
)

// Parse reads a KmsResponse or SignedKmsResponse, in UTF-8 or UTF-16. Its
// errors never quote key material.
func Parse(data []byte) (*Response, error) { return parse(data, xmlsig.Key{}) }

func parse(data []byte, wrapping xmlsig.Key) (*Response, error) {
	if len(data) > MaxSize {
		return nil, fmt.Errorf("the KMS response is larger than the limit of %d bytes", MaxSize)
	}
	root, err := unwrapped(data, "KmsResponse")
	if err != nil {
		return nil, err
	}
	f := fields{parent: root}
	r := &Response{
		UserURI:    root.Value("UserUri"),
		KMSURI:     root.Value("KmsUri"),
		Time:       f.time("Time"),
		RequestURL: root.Value("ClientReqUrl"),
	}
	if f.err != nil {
		return nil, f.err
	}
	if refusal := root.Find("KmsError"); refusal != nil {
		r.Error = &Error{Code: refusal.Value("ErrorCode"), Message: refusal.Value("ErrorMsg")}
		return r, nil
	}
	for _, kind := range []Kind{Init, KeyProv, CertCache} {
		if message := root.Find("KmsMessage", string(kind)); message != nil {
			r.Kind = kind
			if err := r.parseMessage(message, wrapping); err != nil {
				return nil, err
			}
			return r, nil
		}
	}
	return nil, errors.New("the KMS response has no <KmsInit>, <KmsKeyProv> or <KmsCertCache>")
}

func (r *Response) parseMessage(message *xmldoc.Element, wrapping xmlsig.Key) error {
	// At any depth, so as to look inside <SignedKmsCertificate>.
	for _, e := range message.Descendants("KmsCertificate") {
		certificate, err := parseCertificate(e)
		if err != nil {
			return err
		}
		r.Certificates = append(r.Certificates, certificate)
	}
	for _, e := range message.All("KmsKeySet") {
		set, err := parseKeySet(e, wrapping)
		if err != nil {
			return err
		}
		r.KeySets = append(r.KeySets, set)
	}
	return nil
}

func parseCertificate(e *xmldoc.Element) (Certificate, error) {
	f := fields{parent: e}
	c := Certificate{
		Root:       strings.EqualFold(e.Attr("Role"), "Root"),
		KMSURI:     f.text("KmsUri"),
		Validity:   f.validity(),
		KeyPeriod:  f.number("UserKeyPeriod"),
		KeyOffset:  f.number("UserKeyOffset"),
		PubEncKey:  f.key("PubEncKey"),
		PubAuthKey: f.key("PubAuthKey"),
	}
	if c.KeyPeriod == 0 {
		f.fail("UserKeyPeriod", "is 0")
	}
	if f.number("UserIdFormat") != 2 {
		f.fail("UserIdFormat", "is not 2, the hashed form of TS 33.180")
	}
	if e.Find("ParameterSet") != nil && f.number("ParameterSet") != 1 {
		f.fail("ParameterSet", "is not 1, the only one defined for SAKKE")
	}
	return c, f.err
}

func parseKeySet(e *xmldoc.Element, wrapping xmlsig.Key) (KeySet, error) {
	f := fields{parent: e, wrapping: wrapping}
	set := KeySet{
		KMSURI:      f.text("KmsUri"),
		UserURI:     f.text("UserUri"),
		UserID:      f.uid("UserID"),
		Validity:    f.validity(),
		KeyPeriodNo: f.number("KeyPeriodNo"),
		RSK:         f.key("UserDecryptKey"),
		SSK:         f.key("UserSigningKeySSK"),
		PVT:         f.key("UserPubTokenPVT"),
	}
	return set, f.err
}
