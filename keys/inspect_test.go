package keys

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/keys/internal/vectors"
)

func saved(t *testing.T, responses ...[]byte) (paths []string) {
	t.Helper()
	for i, response := range responses {
		paths = append(paths, writeFile(t, fmt.Sprintf("%d.xml", i), response))
	}
	return paths
}

func TestInspect(t *testing.T) {
	t.Parallel()
	kms, foreign := must(NewKMS(homeKMS)), must(NewKMS(otherKMS))
	sender, signer := provision(t, kms, alice), Party{alice, homeKMS}
	initial, alices, bobs := kms.InitResponse(bob, noon), must(kms.KeyProvResponse(alice, noon)), must(kms.KeyProvResponse(bob, noon))
	revoked := edited(bobs, func(r *kmsxml.Response) { r.KeySets[0].Validity.Revoked = true })
	forge := func(d *draft) { d.RAND[0]++; d.sign = func([]byte) []byte { return d.Signature } }
	same := func(*draft) {}
	for _, c := range []struct {
		name     string
		files    [][]byte
		alter    func(*draft)
		verdict  Verdict
		signer   Party
		unopened string
	}{
		{"addressee's keys", [][]byte{bobs, initial}, same, SignatureValid, signer, ""},
		{"revoked keys", [][]byte{revoked, initial}, same, SignatureValid, signer, ""},
		{"unknown purpose", [][]byte{bobs, initial}, func(d *draft) { d.tag(9) }, SignatureValid, signer, ""},
		{"signer's keys", [][]byte{alices, initial}, same, SignatureValid, signer, `addressed to "sip:bob@`},
		{"no files", nil, same, SignatureUnchecked, signer, "not among the key files"},
		{"another KMS", [][]byte{foreign.InitResponse(bob, noon)}, same, SignatureUnchecked, signer, "not among"},
		{"altered", [][]byte{bobs, initial}, forge, SignatureFalse, signer, ""},
		{"no signer", [][]byte{bobs, initial}, func(d *draft) { d.IDs = d.IDs[1:] }, SignatureFalse, Party{KMS: homeKMS}, ""},
		{"no KMS named", [][]byte{bobs, foreign.InitResponse(bob, noon), initial}, func(d *draft) { d.IDs = d.IDs[:2] }, SignatureValid, signer, ""},
		{"hidden", [][]byte{bobs, initial}, func(d *draft) { d.hide(kms, formHex, alice, bob) }, SignatureValid, Party{KMS: homeKMS}, ""},
		{"hidden and known", [][]byte{alices, bobs, initial}, func(d *draft) { d.hide(kms, formBase64, alice, bob) }, SignatureValid, signer, ""},
		{"damaged key", [][]byte{bobs, initial}, func(d *draft) { d.SAKKE.Data[270]++ }, SignatureValid, signer, "does not open it"},
		{"other period", [][]byte{bobs, initial}, func(d *draft) { d.Timestamp = mikey.NewTimestamp(noon.Add(-period)) }, SignatureFalse, signer, "for its time, 2025-12-02"},
	} {
		t.Run(c.name, func(t *testing.T) {
			d := newDraft(t, sender, bob)
			c.alter(d)
			i := must(Inspect(d.bytes(), saved(t, c.files...)...))
			if i.Signature != c.verdict || i.Signer != c.signer {
				t.Errorf("the signature of %v is %s, want that of %v %s", i.Signer, i.Signature, c.signer, c.verdict)
			}
			if c.unopened != "" {
				wantError(t, i.Unopened, c.unopened)
				if i.Secret() != nil || i.Recipient != "" {
					t.Errorf("unopened, yet %+v", i)
				}
				return
			}
			wantOK(t, i.Unopened)
			vectors.Equal(t, "key", i.Secret(), d.key.bytes())
			if printed := fmt.Sprintf("%#v", i); i.Recipient != bob || strings.Contains(printed, strconv.Quote(string(i.Secret()))) {
				t.Errorf("inspection = %s", printed)
			}
		})
	}

	message := newDraft(t, sender, bob).bytes()
	_, err := Inspect(message[:50], saved(t, initial)...)
	wantError(t, err, "cut short")
	_, err = Inspect(message, saved(t, bobs)...)
	wantError(t, err, "0.xml", "certificate is missing")
	_, err = Inspect(message, saved(t, initial, []byte("<html/>"))...)
	wantError(t, err, "1.xml")
}
