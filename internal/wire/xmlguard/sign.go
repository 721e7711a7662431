package xmlguard

import (
	"crypto/rand"
	"fmt"
	"net/url"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
	"github.com/mcptt/mcptt/internal/wire/xmlsig"
)

// ContentType is that of the body that holds the signatures (TS 24.379 F.6).
const ContentType = "application/vnd.3gpp.mcptt-signed+xml"

const signedNamespace = "urn:3gpp:ns:mcpttSignedDoc:1.0"

// sign gives a Content-ID to each document that has none (TS 24.379 6.6.3.3.3).
func (k *Key) sign(documents []*body.Part) body.Part {
	signatures := xmldoc.New("signatures").With("xmlns", signedNamespace)
	for _, p := range documents {
		if p.ID == "" {
			p.ID = rand.Text()[:16] + "@mcptt.invalid"
		}
		signatures.Add(xmlsig.Sign(k.signer(), "cid:"+url.PathEscape(p.ID), p.Data))
	}
	return body.Part{Type: ContentType, Data: signatures.Marshal()}
}

// verify returns a copy of the parts without the signatures (TS 24.379 6.6.3.4).
func (r keyRing) verify(parts body.Parts, required bool) (body.Parts, error) {
	var rest body.Parts
	var signatures []xmlsig.Signature
	for _, p := range parts {
		if !p.Is(ContentType) {
			rest = append(rest, p)
			continue
		}
		found, err := xmlsig.Signatures(p.Data)
		if err != nil {
			return nil, err
		}
		signatures = append(signatures, found...)
	}
	if len(signatures) > body.MaxParts {
		return nil, fmt.Errorf("there are more than %d signatures", body.MaxParts)
	}
	for _, s := range signatures {
		if _, found := rest.ByID(s.URI); !found {
			return nil, fmt.Errorf("the signed body %.80q is missing", s.URI)
		}
	}
	// Each body is checked by itself, as two may claim the same Content-ID.
	for _, p := range rest {
		if err := r.verifyPart(p, signatures, required); err != nil {
			return nil, fmt.Errorf("body %.80q: %w", p.Type, err)
		}
	}
	return rest, nil
}

func (r keyRing) verifyPart(p body.Part, signatures []xmlsig.Signature, required bool) error {
	for _, s := range signatures {
		if _, meant := (body.Parts{p}).ByID(s.URI); !meant {
			continue
		}
		keys, err := r.named(s.KeyName)
		s.KeyName = "" // matched already, in whichever form of base64
		for _, k := range keys {
			if err = s.Verify(k.signer(), p.Data); err == nil {
				break
			}
		}
		return err
	}
	if required && isXML(p) {
		return fmt.Errorf("%w, but signatures are required", xmlsig.ErrUnsigned)
	}
	return nil
}
