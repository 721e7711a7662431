package main

import (
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// A terminal that takes no output blocks the screen, and must not block the BYE.
func TestScreenLeavesAStuckTerminal(t *testing.T) {
	t.Parallel()
	alice, bob := aliceOnScreen(t, bobListens)
	alice.talkTo(bob)
	must(t, unix.IoctlSetInt(int(alice.slave.Fd()), unix.TCXONC, unix.TCOOFF))
	must(t, alice.Process.Signal(syscall.SIGTERM))
	bob.wantExit(statusOK)
	if err := alice.Wait(); err != nil || alice.mode() != alice.cooked {
		t.Errorf("ended with %v; terminal mode restored: %v", err, alice.mode() == alice.cooked)
	}
}
