package keys

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/mcptt/mcptt/internal/wire/kmsxml"
)

func writeFile(t *testing.T, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	wantOK(t, os.WriteFile(path, content, 0o600))
	return path
}

func TestLoadFilesAsPeopleSaveThem(t *testing.T) {
	kms := must(NewKMS(homeKMS))
	utf16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder()
	keySets := bytes.ReplaceAll(must(kms.KeyProvResponse(alice, noon)), []byte("\n"), []byte("\r\n"))
	ring := NewRing(alice, 0)
	wantOK(t, ring.LoadFiles(
		writeFile(t, "keyprov.xml", must(utf16.Bytes(bytes.Replace(keySets, []byte("UTF-8"), []byte("UTF-16"), 1)))),
		writeFile(t, "init.xml", append([]byte("\xef\xbb\xbf"), kms.InitResponse(alice, noon)...)),
	))
	wantOK(t, ring.Check(noon))
	wantError(t, ring.LoadFiles(filepath.Join(t.TempDir(), "absent.xml")), "cannot read", "absent.xml")
}

func TestLoadRefuses(t *testing.T) {
	t.Parallel()
	kms, twin, foreign := must(NewKMS(homeKMS)), must(NewKMS(homeKMS)), must(NewKMS(otherKMS))
	root, keySets := kms.InitResponse(alice, noon), must(kms.KeyProvResponse(alice, noon))
	damaged := func(edit func(sets []kmsxml.KeySet)) []byte {
		return edited(keySets, func(r *kmsxml.Response) { edit(r.KeySets) })
	}
	for _, c := range []struct {
		want string
		bad  []byte
	}{
		{"bad XML", []byte("hello")},
		{"larger than the limit", bytes.Repeat([]byte(" "), kmsxml.MaxSize+1)},
		{`"403", "no such user"`, (&kmsxml.Response{Error: &kmsxml.Error{Code: "403", Message: "no such user"}}).Marshal()},
		{`keys are for "sip:bob@`, must(kms.KeyProvResponse(bob, noon))},
		{"certificate is missing", must(foreign.KeyProvResponse(alice, noon))},
		{"differs from the one in", twin.InitResponse(alice, noon)},
		{"signing key", must(twin.KeyProvResponse(alice, noon))},
		{"PubEncKey", edited(root, func(r *kmsxml.Response) { r.Certificates[0].PubEncKey[9]++ })},
		{"PubAuthKey", edited(root, func(r *kmsxml.Response) { r.Certificates[0].PubAuthKey[9]++ })},
		{"UserID of key period 1535", damaged(func(s []kmsxml.KeySet) { s[1].UserID[0]++ })},
		{"(SSK and PVT) of key period 1535", damaged(func(s []kmsxml.KeySet) { s[1].SSK[31]++ })},
		{"not on the SAKKE curve", damaged(func(s []kmsxml.KeySet) { s[1].RSK[9]++ })},
		{"UserDecryptKey of key period", damaged(func(s []kmsxml.KeySet) { s[0].RSK, s[1].RSK = s[1].RSK, s[0].RSK })},
	} {
		// Outside the subtest, whose name would get into the paths and so the error.
		paths := []string{writeFile(t, "init.xml", root), writeFile(t, "bad.xml", c.bad)}
		t.Run(c.want, func(t *testing.T) {
			ring := NewRing(alice, 0)
			err := ring.LoadFiles(paths...)
			wantError(t, err, "bad.xml: ", c.want, "; ")
			if s := ring.store.Load(); len(s.certificates)+len(s.sets) > 0 {
				t.Error("the ring changed")
			}
		})
	}
	ring := provision(t, kms, alice, foreign)
	wantError(t, ring.Load(root, must(foreign.KeyProvResponse(alice, noon))), "KMS response 2", "one KMS only")
	wantError(t, ring.Load(foreign.CertCacheResponse(alice, noon, twin)), "our own KMS")
	wantOK(t, ring.Check(noon))
}

func TestLaterKeySetsAreValidatedBeforeUse(t *testing.T) {
	kms, now := must(NewKMS(homeKMS)), time.Now()
	later := now.Add(2 * period)
	bad := edited(must(kms.KeyProvResponse(alice, later)), func(r *kmsxml.Response) { r.KeySets[0].RSK = r.KeySets[1].RSK })
	ring := NewRing(alice, 0)
	wantOK(t, ring.Load(bad, kms.InitResponse(alice, now), must(kms.KeyProvResponse(alice, now))))
	wantOK(t, ring.Check(now))
	wantError(t, ring.Check(later), "KMS response 1", "UserDecryptKey")
}

func TestValidity(t *testing.T) {
	t.Parallel()
	kms := must(NewKMS(homeKMS))
	root, keySets := kms.InitResponse(alice, noon), must(kms.KeyProvResponse(alice, noon))
	for want, validity := range map[string]kmsxml.Validity{
		"is revoked":                     {Revoked: true},
		"expired at 2026-01-01 11:59:59": {To: noon.Add(-time.Second)},
		"not valid before":               {From: noon.Add(time.Second)},
	} {
		for subject, documents := range map[string][][]byte{
			"certificate": {keySets, edited(root, func(r *kmsxml.Response) { r.Certificates[0].Validity = validity })},
			"key set":     {root, edited(keySets, func(r *kmsxml.Response) { r.KeySets[0].Validity = validity })},
		} {
			ring := NewRing(alice, 0)
			wantOK(t, ring.Load(documents...))
			wantError(t, ring.Check(noon), subject, want)

			// The same keys without limits lift the dates, but not a revocation.
			wantOK(t, ring.Load(root, keySets))
			if err := ring.Check(noon); (err != nil) != validity.Revoked {
				t.Errorf("%s %s, then renewed: %v", subject, want, err)
			}
		}
	}
}

func TestNewRootCertificateDropsOldKeySets(t *testing.T) {
	ring, successor := provision(t, must(NewKMS(homeKMS)), alice), must(NewKMS(homeKMS))
	wantOK(t, ring.Load(successor.InitResponse(alice, noon)))
	wantError(t, ring.Check(noon), "no keys")
	wantOK(t, ring.Load(must(successor.KeyProvResponse(alice, noon))))
	exchange(t, provision(t, successor, bob), ring, noon, noon)
}

func TestOtherUsersKeySetsArePassedOver(t *testing.T) {
	kms := must(NewKMS(homeKMS))
	odd := strings.Replace(alice, "alice", `a&<"é>`, 1)
	mixed := edited(must(kms.KeyProvResponse(odd, noon)), func(r *kmsxml.Response) {
		r.KeySets = append(r.KeySets, must(kmsxml.Parse(must(kms.KeyProvResponse(bob, noon)))).KeySets...)
	})
	ring := NewRing(odd, 0)
	wantOK(t, ring.Load(mixed, kms.InitResponse(odd, noon)))
	exchange(t, ring, ring, noon, noon)
}
