package main

import (
	"encoding/base64"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/wiretest"
	"github.com/mcptt/mcptt/keys"
)

func TestDecodeWithKeys(t *testing.T) {
	t.Parallel()
	const alice, bob = "sip:alice@example.org", "sip:bob@example.org"
	longAgo, dir := time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC), t.TempDir()
	flag := func(name string, document []byte) string {
		wiretest.OK(t, os.WriteFile(filepath.Join(dir, name), document, 0o600))
		return "--keys=" + filepath.Join(dir, name)
	}
	kms, err := keys.NewKMS("kms.example.org")
	wiretest.OK(t, err)
	other, err := keys.NewKMS("other.example.org")
	wiretest.OK(t, err)
	alicesKeys, err := kms.KeyProvResponse(alice, longAgo)
	wiretest.OK(t, err)
	bobsKeys, err := kms.KeyProvResponse(bob, longAgo)
	wiretest.OK(t, err)
	ring := keys.NewRing(alice, time.Minute)
	wiretest.OK(t, ring.Load(kms.InitResponse(alice, longAgo), alicesKeys))
	_, message, err := ring.NewPCK(keys.Party{URI: bob, KMS: "kms.example.org"}, longAgo)
	wiretest.OK(t, err)

	both := []string{flag("init,1.xml", kms.InitResponse(bob, longAgo)), flag("bob.xml", bobsKeys)}
	inspection, err := keys.Inspect(message, filepath.Join(dir, "init,1.xml"), filepath.Join(dir, "bob.xml"))
	wiretest.OK(t, err)
	secret, good := fmt.Sprintf("%x", inspection.Secret()), base64.StdEncoding.EncodeToString(message)
	message[len(message)-100] ^= 1
	for _, c := range []struct {
		input    string
		flags    []string
		status   int
		words    string
		showsKey bool
	}{
		{good, nil, statusOK, "Signature: unchecked", false},
		{good, both[:1], statusOK, "Signature: valid", false},
		{good, both, statusOK, "Signature: valid", true},
		{good, append([]string{"--json"}, both...), statusOK, `"signature":"valid"`, true},
		{base64.StdEncoding.EncodeToString(message), both, statusFailed, "Signature: false", true},
		{good, []string{flag("other.xml", other.InitResponse(bob, longAgo))}, statusBadInput, `of the KMS "kms.example.org"`, false},
		{good[:200], both, statusBadInput, "cut short", false},
	} {
		p := startProcess(t, c.input, nil, append([]string{"decode", "-"}, c.flags...)...)
		p.wantExit(c.status)
		if out := p.output.String() + p.stderr.String(); !strings.Contains(out, c.words) || strings.Contains(out, secret) != c.showsKey {
			t.Errorf("with %v, want %q and the key shown: %v; got\n%s", c.flags, c.words, c.showsKey, out)
		}
	}
}
