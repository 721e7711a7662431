//go:build unix

package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Bob listens to Alice, which leaves no sign, and then asks her to call back.
func TestScreenHidesAmbientListening(t *testing.T) {
	t.Parallel()
	dir, state := startLab(t), t.TempDir()
	alice := openScreen(t, []string{"XDG_STATE_HOME=" + state}, "mcptt", "-c", aliceConfig(t, dir), "--set", "services.ambient_listening=true")
	alice.await(registered, "PERMITTED: others may listen")
	bob := startUser(t, dir, "bob", noDevices+`ambient alice
expect speech.heard from=alice within 1m
hangup
expect call.ended within 1m
call-back alice high
expect call.incoming within 1m
reject`, nil)
	alice.await("CALL BACK  bob (high)", "PCCB-R 1 → 2")
	alice.send("l")
	alice.await("Trace", "PERMITTED")
	for _, sign := range []string{"mbient", "INVITE", "BYE", "Floor", "Speech", "PCK", "ENDED"} {
		if bytes.Contains(alice.written(), []byte(sign)) {
			t.Errorf("the screen has shown %q", sign)
		}
	}
	alice.send("qc")
	bob.wantExit(statusOK)
	alice.await("DECLINED")
	alice.send("q")
	alice.wantRestored(statusOK)
	if kept, err := os.ReadFile(filepath.Join(state, "mcptt", "history.json")); strings.Count(string(kept), `"bob"`) != 1 {
		t.Errorf("the history has %s: %v", kept, err)
	}
}
