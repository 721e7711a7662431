//go:build unix

package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

func TestSoftphoneWritesCaptureAndKeys(t *testing.T) {
	t.Parallel()
	dir := startLab(t)
	bob := startUser(t, dir, "bob", noDevices+"wait 1h", nil)
	capture, keys := filepath.Join(dir, "call.pcapng"), filepath.Join(dir, "keys")
	alice := openScreen(t, nil, "mcptt", "-c", aliceConfig(t, dir), "--pcap", capture, "--media-keys", keys)
	alice.await(registered)
	alice.talkTo(bob)
	alice.send("\x03")
	alice.wantRestored(statusOK)
	for path, want := range map[string]string{capture: "BYE sip:", keys: "\nsrtp AEAD_AES_128_GCM "} {
		written, err := os.ReadFile(path)
		must(t, err)
		if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 || !bytes.Contains(written, []byte(want)) {
			t.Errorf("%s lacks %q, or is not private: %v, %v", path, want, info, err)
		}
	}
}
