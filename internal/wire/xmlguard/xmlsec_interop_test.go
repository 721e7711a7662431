//go:build interop

package xmlguard

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/location"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/reslist"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
	"github.com/mcptt/mcptt/internal/wire/xmlsig"
)

func file(t *testing.T, data []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	wiretest.OK(t, os.WriteFile(path, data, 0o600))
	return path
}

func xmlsec(t *testing.T, document []byte, arguments ...string) []byte {
	t.Helper()
	return wiretest.Run(t, nil, "xmlsec1", append(arguments, file(t, document))...)
}

// xmlsecDecrypt decrypts every element; xmlsec1 does one at a time.
func xmlsecDecrypt(t *testing.T, document []byte) []byte {
	for range strings.Count(string(document), "<EncryptedData") {
		document = xmlsec(t, document, "--decrypt", "--aeskey:IAAAAQ==", file(t, cipherKey))
	}
	return []byte(strings.ReplaceAll(string(document), ` type="Encrypted"`, ""))
}

const template = `<x:EncryptedData xmlns:x="` + xmlencNamespace + `" Type="` + xmlencNamespace + `Content">
	<x:EncryptionMethod Algorithm="` + aes128GCM + `"/>
	<ds:KeyInfo xmlns:ds="` + xmlsig.Namespace + `"><ds:KeyName>IAAAAQ==</ds:KeyName></ds:KeyInfo>
	<x:CipherData><x:CipherValue/></x:CipherData></x:EncryptedData>`

func TestInteropXmlsecDecryptsOurElements(t *testing.T) {
	parts := must(Protect(message(), encrypted, key))
	wiretest.Equal(t, must(mcpttinfo.Parse(xmlsecDecrypt(t, parts[1].Data))), sensitiveInfo())
	wiretest.Equal(t, must(location.Parse(xmlsecDecrypt(t, parts[3].Data))).Point.String(), "45.0000, 10.0000")
}

func TestInteropEncryptedBodiesMatchTheSchemas(t *testing.T) {
	info := sensitiveInfo()
	info.GroupArea = mcpttinfo.Absent // F.1.3 lets it be encrypted, but the schema does not
	parts := must(Protect(body.Parts{info.Part(), message()[3]}, encrypted, key))
	wiretest.Equal(t, wiretest.SchemaFaults(t, "mcptt-info.xsd", parts[0].Data), "")
	wiretest.Equal(t, wiretest.SchemaFaults(t, "mcptt-location-info.xsd", parts[1].Data), "")
}

func TestInteropWeDecryptXmlsecElements(t *testing.T) {
	part := mcpttinfo.Info{RequestURI: "sip:" + secret + "@x"}.Part()
	want := string(part.Data)
	part.Data = xmlsec(t, []byte(template), "--encrypt", "--aeskey:IAAAAQ==", file(t, cipherKey),
		"--xml-data", file(t, part.Data), "--node-name", "urn:3gpp:ns:mcpttInfo:1.0:mcptt-request-uri")
	part.Data = []byte(strings.Replace(string(part.Data), `"Normal"`, `"Encrypted"`, 1))
	wiretest.Equal(t, contentOf(must(Open(body.Parts{part}, encrypted, key))), []string{want})
}

// xmlsec1 knows no encrypted URIs, so their bytes are moved to and from a CipherValue.
func TestInteropURIs(t *testing.T) {
	const uri = "sip:bob@example.org"
	binary := strings.Replace(template, ` Type="`+xmlencNamespace+`Content"`, "", 1)
	ours := regexp.MustCompile(`^sip:(.*);iv=(.*);key-id`).FindStringSubmatch(key.encryptURI(uri))
	document := strings.Replace(binary, "<x:CipherValue/>", "<x:CipherValue>"+ours[2]+ours[1]+"</x:CipherValue>", 1)
	wiretest.Equal(t, string(xmlsec(t, []byte(document), "--decrypt", "--aeskey:IAAAAQ==", file(t, cipherKey))), uri)

	out := xmlsec(t, []byte(binary), "--encrypt", "--aeskey:IAAAAQ==", file(t, cipherKey), "--binary-data", file(t, []byte(uri)))
	theirs := strings.Join(strings.Fields(textAt(must(parse(out)), "CipherData", "CipherValue")), "")
	list := reslist.Of("sip:" + theirs[16:] + ";iv=" + theirs[:16] + ";key-id=IAAAAQ==;alg=128-aes-gcm@example.org")
	wiretest.Equal(t, contentOf(must(Open(body.Parts{list.Part()}, encrypted, key))), []string{string(reslist.Of(uri).Marshal())})
}

func TestInteropSignatures(t *testing.T) {
	parts := must(Protect(body.Parts{sensitiveInfo().Part(), message()[3]}, both, key))
	options := func(command string, p body.Part) []string {
		return []string{command, "--hmackey:IAAAAQ==", file(t, signingKey), "--url-map:cid:" + p.ID, file(t, p.Data)}
	}
	for i, p := range parts[:2] {
		xmlsec(t, parts[2].Data, append(options("--verify", p), "--node-xpath", fmt.Sprintf("/*/*[%d]", i+1))...)
	}
	for _, method := range []string{"http://www.w3.org/TR/2001/REC-xml-c14n-20010315", "http://www.w3.org/2001/10/xml-exc-c14n#"} {
		theirs := xmlsec(t, []byte(`<signatures xmlns="`+signedNamespace+`" xmlns:ds="`+xmlsig.Namespace+`"><ds:Signature>
			<ds:SignedInfo><ds:CanonicalizationMethod Algorithm="`+method+`"/>
			<ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#hmac-sha256"/>
			<ds:Reference URI="cid:`+parts[0].ID+`"><ds:DigestMethod Algorithm="`+xmlencNamespace+`sha256"/><ds:DigestValue/></ds:Reference>
			</ds:SignedInfo><ds:SignatureValue/><ds:KeyInfo><ds:KeyName>IAAAAQ==</ds:KeyName></ds:KeyInfo></ds:Signature></signatures>`),
			options("--sign", parts[0])...)
		opened, err := Open(body.Parts{parts[0], {Type: ContentType, Data: theirs}}, both, key)
		wiretest.OK(t, err)
		wiretest.Equal(t, contentOf(opened), []string{string(sensitiveInfo().Marshal())})
	}
}
