package xmlsig

import (
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/wiretest"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

func testKey() Key { return Key{Name: "k", Secret: []byte("a secret of the test")} }

func signedDocument() string {
	return string(Envelop(testKey(), xmldoc.New("w", xmldoc.New("a", xmldoc.Leaf("b", "x & y")).With("Id", "i"))))
}

func TestCanonicalFormIsBounded(t *testing.T) {
	long := ` xmlns:p="` + strings.Repeat("n", 5000) + `"`
	source := strings.NewReplacer("<w", "<w"+long, inclusive10, exclusive10, "<SignedInfo>", "<SignedInfo>"+strings.Repeat("<p:a/>", 1000)).Replace(signedDocument())
	_, err := Open(testKey(), []byte(source))
	wiretest.Refused(t, err, "16 times its size")
}

// Without the key, nothing but what was signed can be made to open.
func FuzzOpen(f *testing.F) {
	document := signedDocument()
	want, err := Open(testKey(), []byte(document))
	wiretest.OK(f, err)
	f.Add(document)
	f.Add(strings.Replace(document, "<a ", `<a Id="j"/><!-- c --><?p i?><a `, 1))
	f.Add(strings.Replace(document, "<DigestMethod", `<Transforms><Transform Algorithm="`+exclusive10+
		`"><InclusiveNamespaces PrefixList="p #default"/></Transform></Transforms><DigestMethod xmlns:p="n" p:q="r"`, 1))
	f.Fuzz(func(t *testing.T, source string) {
		if got, err := Open(testKey(), []byte(source)); err != nil {
			wiretest.Harmless(t, err.Error())
		} else {
			wiretest.Equal(t, string(got), string(want))
		}
	})
}
