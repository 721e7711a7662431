package keys

import (
	"bufio"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/kmsxml"
)

func issued(kms *KMS, user string, at time.Time, others ...*KMS) []Response {
	return []Response{
		{"keyprov", must(kms.KeyProvResponse(user, at))},
		{"init", kms.InitResponse(user, at)},
		{"certcache", kms.CertCacheResponse(user, at, others...)},
	}
}

func stored(t *testing.T, dir string) *Ring {
	t.Helper()
	ring := NewRing(alice, 0)
	wantOK(t, NewStore(dir, alice).Load(ring))
	return ring
}

func TestStoreKeepsKeysAcrossAPeriodsEnd(t *testing.T) {
	t.Parallel()
	kms, foreign, dir := must(NewKMS(homeKMS)), must(NewKMS(otherKMS)), filepath.Join(t.TempDir(), "new")
	wantError(t, stored(t, dir).Check(noon), "no keys")
	wantOK(t, NewStore(dir, alice).Add(issued(kms, alice, noon, foreign)...))
	ring := stored(t, dir)
	sets := ring.Contents().KeySets
	if len(sets) != 2 || sets[0].Period != 1534 || sets[0].From.After(noon) || !sets[0].To.Equal(sets[1].From) {
		t.Fatalf("key sets = %v", sets)
	}
	before, after := sets[0].To.Add(-time.Second), sets[0].To
	exchange(t, provision(t, kms, bob), ring, before, after)
	exchange(t, ring, provision(t, foreign, carol, kms), after, after)
	wantError(t, ring.Check(sets[1].To), "no keys for key period 1536")

	for _, entry := range must(os.ReadDir(dir)) {
		if mode := must(entry.Info()).Mode(); mode != 0o600 {
			t.Errorf("%s has mode %v", entry.Name(), mode)
		}
	}
}

func TestStoreRefusesAllOrNothing(t *testing.T) {
	t.Parallel()
	kms, dir := must(NewKMS(homeKMS)), t.TempDir()
	s, responses := NewStore(dir, alice), issued(kms, alice, noon)
	wantError(t, s.Add(responses[0]), "keyprov", "certificate is missing")
	wantError(t, s.Add(issued(kms, bob, noon)...), "keys are for")
	responses[0].Data = edited(responses[0].Data, func(r *kmsxml.Response) { r.KeySets[1].RSK = r.KeySets[0].RSK })
	wantError(t, s.Add(responses...), "UserDecryptKey of key period 1535")
	if left := must(os.ReadDir(dir)); len(left) > 0 {
		t.Errorf("stored %v", left)
	}
	wantOK(t, os.WriteFile(filepath.Join(dir, versionFile), []byte("2\n"), 0o600))
	wantError(t, s.Add(issued(kms, alice, noon)...), `version "2"`, "upgrade")
	wantError(t, s.Load(NewRing(alice, 0)), `version "2"`)
}

func TestStoreFollowsTheKMS(t *testing.T) {
	t.Parallel()
	dir, now := t.TempDir(), time.Now()
	s, kms := NewStore(dir, alice), must(NewKMS(homeKMS))
	wantOK(t, s.Add(issued(must(NewKMS(otherKMS)), alice, now)...))
	wantOK(t, s.Add(issued(must(NewKMS(homeKMS)), alice, now)...))
	wantOK(t, s.Add(issued(kms, alice, now.Add(-20*period))...))
	wantOK(t, os.WriteFile(filepath.Join(dir, ".mcptt-killed"), nil, 0o600))
	for _, entry := range must(os.ReadDir(dir)) {
		wantOK(t, os.Chtimes(filepath.Join(dir, entry.Name()), now, now.Add(-2*leftoverAge)))
	}
	keySets := issued(kms, alice, now)[0]
	wantOK(t, s.Add(keySets))
	wantOK(t, stored(t, dir).Check(now))
	if left := must(os.ReadDir(dir)); len(left) != 4 {
		t.Errorf("want the version, the root and two key sets, but have %v", left)
	}

	wantOK(t, s.Add(Response{"revocation", edited(keySets.Data, func(r *kmsxml.Response) { r.KeySets[0].Validity.Revoked = true })}))
	wantOK(t, s.Add(keySets))
	wantError(t, stored(t, dir).Check(now), "revoked")
}

func TestStorePassesOverADamagedFile(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	s, responses := NewStore(dir, alice), issued(must(NewKMS(homeKMS)), alice, noon)
	wantOK(t, s.Add(responses...))
	path := must(filepath.Glob(filepath.Join(dir, "keys-*-1535.xml")))[0]
	whole := must(os.ReadFile(path))
	for _, damaged := range [][]byte{whole[:300], bytes.Replace(whole, []byte(">1535<"), []byte(">1536<"), 1)} {
		wantOK(t, os.WriteFile(path, damaged, 0o600))
		ring := NewRing(alice, 0)
		wantError(t, s.Load(ring), filepath.Base(path))
		wantOK(t, ring.Check(noon))
	}
	wantOK(t, s.Add(responses...))
	wantOK(t, stored(t, dir).Check(noon.Add(period)))
}

// Two other processes keep replacing the KMS and its keys, until they are killed.
func TestStoreSurvivesOtherInstancesAndKills(t *testing.T) {
	const variable = "KEYS_TEST_STORE"
	for dir := os.Getenv(variable); dir != ""; {
		wantOK(t, NewStore(dir, alice).Add(issued(must(NewKMS(homeKMS)), alice, noon)...))
		fmt.Println("stored")
	}
	t.Parallel()
	dir := t.TempDir()
	var writers []*exec.Cmd
	var reports []*bufio.Reader
	for range 2 {
		cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$", "-test.timeout=1m")
		cmd.Env = append(os.Environ(), variable+"="+dir)
		writers, reports = append(writers, cmd), append(reports, bufio.NewReader(must(cmd.StdoutPipe())))
		wantOK(t, cmd.Start())
	}
	for i := range 6 {
		if line, _ := reports[i%2].ReadString('\n'); strings.TrimSpace(line) != "stored" {
			t.Fatalf("a writer said %q", line)
		}
		wantOK(t, stored(t, dir).Check(noon))
	}
	for _, cmd := range writers {
		wantOK(t, cmd.Process.Kill())
		wantError(t, cmd.Wait(), "killed")
	}
	wantOK(t, stored(t, dir).Check(noon))
}
