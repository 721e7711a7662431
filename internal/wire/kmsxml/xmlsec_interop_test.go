//go:build interop

package kmsxml

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/wiretest"
	"github.com/mcptt/mcptt/internal/wire/xmlsig"
)

// xmlsec runs xmlsec1 on a document, with a key of a kind such as "hmac".
func xmlsec(t *testing.T, verb, kind string, key xmlsig.Key, document []byte) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), "key")
	wiretest.OK(t, os.WriteFile(path, key.Secret, 0o600))
	flag := "--" + kind + "key"
	if kind == "aes" {
		flag += ":" + key.Name
	}
	return wiretest.Run(t, document, "xmlsec1", verb, flag, path,
		"--id-attr:Id", "KmsResponse", "--id-attr:Id", "KmsRequest", "--id-attr:Id", "SignedKmsResponse", "-")
}

func TestInteropXMLSecVerifiesAndUnwraps(t *testing.T) {
	p := protection()
	sealed := p.Seal(secretResponse())
	xmlsec(t, "--verify", "hmac", p.signing(), sealed)
	xmlsec(t, "--verify", "hmac", p.signing(), p.SealRequest(Request{p.User, "kms.example.org", time.Now(), "/init?a&b"}))

	// xmlsec1 starts only from an <EncryptedData>, which has the same content.
	wrapped := regexp.MustCompile(`<EncryptedKey.*?</EncryptedKey>`).Find(sealed)
	got := xmlsec(t, "--decrypt", "aes", p.wrapping(), bytes.ReplaceAll(wrapped, []byte("EncryptedKey"), []byte("EncryptedData")))
	wiretest.Equal(t, got, append(secretResponse().KeySets[0].RSK, 0, 0, 0, 0, 0, 0, 7))
}

func TestInteropXMLSecSignaturesOpen(t *testing.T) {
	const (
		inclusive = `Algorithm="http://www.w3.org/TR/2001/REC-xml-c14n-20010315"/>`
		exclusive = `Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"`
		enveloped = `<ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/>`
		keepXSI   = `<e:InclusiveNamespaces xmlns:e="http://www.w3.org/2001/10/xml-exc-c14n#" PrefixList="xsi #default"/>`
		template  = `<?xml version="1.0"?>
<SignedKmsResponse Id="all" xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0" xmlns:z="urn:a" xmlns:unused="urn:unused"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:ds="http://www.w3.org/2000/09/xmldsig#">
  <KmsResponse xsi:type='a"b' z:b="&#9;&lt;>" Version="1.0.0" Id="part"> <!-- a comment -->
    <UserUri><![CDATA[sip:a&b@example.org]]></UserUri><?note here?>
    <KmsMessage><KmsInit><other xmlns=""><z:x xmlns:z="urn:a" xml:lang="en">é &gt; &#13;</z:x></other></KmsInit></KmsMessage>
  </KmsResponse>
  <ds:Signature><ds:SignedInfo><ds:CanonicalizationMethod %s
    <ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#hmac-sha256"/>
    <ds:Reference URI="%s">%s<ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue/></ds:Reference>
  </ds:SignedInfo><ds:SignatureValue/></ds:Signature>
</SignedKmsResponse>`
	)
	p := protection()
	for _, c := range []struct{ method, uri, transforms string }{
		{inclusive, "#part", ""},
		{inclusive, "#all", enveloped},
		{exclusive + "/>", "", enveloped + "<ds:Transform " + exclusive + "/>"},
		{exclusive + "/>", "#part", "<ds:Transform " + exclusive + ">" + keepXSI + "</ds:Transform>"},
	} {
		if c.transforms != "" {
			c.transforms = "<ds:Transforms>" + c.transforms + "</ds:Transforms>"
		}
		signed := string(xmlsec(t, "--sign", "hmac", p.signing(), fmt.Appendf(nil, template, c.method, c.uri, c.transforms)))
		got, err := p.Open([]byte(strings.ReplaceAll(signed, "\n", "\r\n")))
		wiretest.OK(t, err)
		wiretest.Equal(t, got.UserURI, "sip:a&b@example.org")
		_, err = p.Open([]byte(strings.Replace(signed, "a&b", "a&c", 1)))
		wiretest.Refused(t, err, "altered")
	}
}
