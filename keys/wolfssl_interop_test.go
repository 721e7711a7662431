//go:build interop

package keys

import (
	"encoding/hex"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/keys/internal/vectors"
)

// wolf is the path of testdata/wolfssl_peer.c, compiled.
type wolf string

func (w wolf) run(command string, arguments ...[]byte) (results [][]byte, err error) {
	cmd := exec.Command(string(w), command)
	for _, argument := range arguments {
		cmd.Args = append(cmd.Args, hex.EncodeToString(argument))
	}
	out, err := cmd.CombinedOutput()
	if err != nil {
		return nil, fmt.Errorf("wolfSSL %s: %w: %s", command, err, out)
	}
	for line := range strings.FieldsSeq(string(out)) {
		results = append(results, must(hex.DecodeString(line)))
	}
	return results, nil
}

func buildWolf(t testing.TB) wolf {
	t.Helper()
	w := wolf(filepath.Join(t.TempDir(), "peer"))
	if out, err := exec.Command("cc", "-o", string(w), "testdata/wolfssl_peer.c", "-lwolfssl").CombinedOutput(); err != nil {
		t.Fatalf("cannot build the peer; install a C compiler and libwolfssl-dev: %v\n%s", err, out)
	}
	return w
}

func TestInteropWolfSSL(t *testing.T) {
	w := buildWolf(t)
	kms := must(NewKMS(homeKMS))
	root := must(kmsxml.Parse(kms.InitResponse(alice, noon)))
	keySets := must(kmsxml.Parse(must(kms.KeyProvResponse(alice, noon))))
	t.Run("our keys", func(t *testing.T) { w.exchange(t, root, keySets) })

	c, set := &root.Certificates[0], &keySets.KeySets[0]
	issued, err := w.run("issue", set.UserID)
	wantOK(t, err)
	c.PubAuthKey, set.SSK, set.PVT, c.PubEncKey, set.RSK = issued[0], issued[1], issued[2], issued[3], issued[4]
	keySets.KeySets = keySets.KeySets[:1]
	t.Run("its keys", func(t *testing.T) { w.exchange(t, root, keySets) })
}

// exchange passes keys both ways between a ring and wolfSSL, both as Alice.
func (w wolf) exchange(t *testing.T, root, keySets *kmsxml.Response) {
	c, set := root.Certificates[0], keySets.KeySets[0]
	ring := NewRing(alice, 0)
	wantOK(t, ring.Load(root.Marshal(), keySets.Marshal()))
	result := func(command string, arguments ...[]byte) []byte {
		results, err := w.run(command, arguments...)
		wantOK(t, err)
		return results[0]
	}
	for range 5 {
		d := newDraft(t, ring, alice)
		_, err := w.run("verify", set.UserID, c.PubAuthKey, d.Signed, d.Signature)
		wantOK(t, err)
		_, err = w.run("verify", set.UserID, c.PubAuthKey, d.Signed[1:], d.Signature)
		wantError(t, err, "valid signature")
		vectors.Equal(t, "the key that wolfSSL opened", result("open", set.UserID, c.PubEncKey, set.RSK, d.SAKKE.Data), []byte(*d.key.secret))

		gmk := NewGMK(fire)
		m := must(mikey.Parse(must(ring.SendGMK(gmk, Party{URI: alice}, noon))))
		_, err = w.run("verify", set.UserID, c.PubAuthKey, m.Signed, m.Signature)
		wantOK(t, err)
		vectors.Equal(t, "the GMK that wolfSSL opened", result("open", set.UserID, c.PubEncKey, set.RSK, m.SAKKE.Data), gmk.key.bytes())

		secret := random(16)
		d.SAKKE.Data = result("seal", set.UserID, c.PubEncKey, secret)
		d.sign = func(m []byte) []byte { return result("sign", set.UserID, c.PubAuthKey, set.SSK, set.PVT, m) }
		key, _, err := ring.OpenPCK(d.bytes(), []Party{{URI: alice}}, noon)
		wantOK(t, err)
		vectors.Equal(t, "the key that wolfSSL sealed", []byte(*key.secret), secret)
	}
}
