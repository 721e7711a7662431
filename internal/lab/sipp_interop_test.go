//go:build interop

package lab

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/wire/pocsettings"
)

// SIPp is the caller, so the digest, the bodies and the dialog are not ours.
func TestInteropSIPpCaller(t *testing.T) {
	l, dir := startLab(t, Options{}), t.TempDir()
	bob, carol := logOn(t, l, "bob", pocsettings.Manual), logOn(t, l, "carol", pocsettings.Manual)
	must(0, l.Deny("alice", config.ActivateEmergencyAlert))
	alice := must(config.Load(l.ConfigPath("alice")))

	ctx, cancel := context.WithTimeout(t.Context(), patience)
	sipp := exec.CommandContext(ctx, "sipp", "-sf", must(filepath.Abs("testdata/caller.xml")), "-m", "1", "-nostdin",
		"-trace_err", "-error_file", "errors", "-i", "127.0.0.1", "-ci", "127.0.0.1", "-mi", "127.0.0.1", "-bind_local",
		"-au", "alice", "-ap", alice.SIP.Password.Reveal(), "-key", "token", alice.User.AccessToken.Reveal(), l.Addr().String())
	sipp.Dir = dir
	defer cancel()
	if err := sipp.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if complaints, err := os.ReadFile(filepath.Join(dir, "errors")); err == nil && t.Failed() {
			t.Logf("SIPp said:\n%s", complaints)
		}
	})

	carol.respond(carol.expect("INVITE"), 180)
	in, answer := bob.expect("INVITE"), bob.sdp()
	answer.Floor = nil
	bob.respond(in, 180)
	bob.accept(in, answer)
	carol.expect("CANCEL")
	bob.expect("BYE")
	if err := sipp.Wait(); err != nil {
		t.Fatal(err)
	}
	settle(t, l, Stats{Registered: 3})
}
