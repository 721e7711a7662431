package keys

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

// FuzzOpen signs what it is given as a user of the KMS could, so that it reaches
// the checks behind the signature.
func FuzzOpen(f *testing.F) {
	kms := must(NewKMS(homeKMS))
	from, to := provision(f, kms, alice), provision(f, kms, bob)
	_, pck, err := from.NewPCK(Party{URI: bob}, noon)
	wantOK(f, err)
	f.Add(pck)
	f.Add(must(from.SendGMK(NewGMK(fire), Party{URI: bob}, noon)))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := mikey.Parse(data)
		if err != nil {
			return
		}
		if data, err = m.Marshal(newDraft(t, from, bob).sign); err != nil {
			return
		}
		if _, _, err := to.OpenPCK(data, []Party{{URI: carol}}, noon); err == nil {
			t.Error("alice's message passed for carol's")
		}
		_, _, asPCK := to.OpenPCK(data, []Party{{URI: alice}}, noon)
		_, asGMK := to.OpenGMK(data, Party{URI: alice}, fire)
		if asPCK == nil && asGMK == nil {
			t.Error("one message gave a PCK and a GMK")
		}
		for _, err := range []error{asPCK, asGMK} {
			if err != nil {
				wiretest.Harmless(t, err.Error())
			}
		}
	})
}

// FuzzStore damages one file of a store. Whatever then loads must be valid.
func FuzzStore(f *testing.F) {
	dir := f.TempDir()
	wantOK(f, NewStore(dir, alice).Add(issued(must(NewKMS(homeKMS)), alice, noon, must(NewKMS(otherKMS)))...))
	paths := must(filepath.Glob(filepath.Join(dir, "[^.]*")))
	for i, path := range paths {
		f.Add(uint8(i), must(os.ReadFile(path)))
	}
	f.Fuzz(func(t *testing.T, file uint8, content []byte) {
		path := paths[int(file)%len(paths)]
		whole := must(os.ReadFile(path))
		defer func() { wantOK(t, os.WriteFile(path, whole, 0o600)) }()
		wantOK(t, os.WriteFile(path, content, 0o600))
		ring := NewRing(alice, 0)
		if err := NewStore(dir, alice).Load(ring); err != nil {
			wiretest.Harmless(t, err.Error())
		} else if ring.Check(noon) == nil {
			_, _, err := ring.NewPCK(Party{URI: bob}, noon)
			wantOK(t, err)
		}
	})
}
