//go:build unix

package main

import (
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/creack/pty"
)

const noDevices = "set audio.input tone\nset audio.output none\n"

func TestSignalsEndACallCleanly(t *testing.T) {
	t.Parallel()
	dir := startLab(t)
	for _, s := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		if s == syscall.SIGHUP && signal.Ignored(s) {
			continue // under nohup, mcptt ignores it too
		}
		report := filepath.Join(t.TempDir(), "report.xml")
		bob := startUser(t, dir, "bob", noDevices+"expect call.ended reason=remote-hangup within 1m", nil)
		alice := startUser(t, dir, "alice", noDevices+"call bob --auto\ntalk 1h", nil, "--junit", report)
		bob.await("speech.heard call=1 from=alice encrypted=true")
		if err := alice.Process.Signal(s); err != nil {
			t.Fatal(err)
		}
		alice.wantExit(statusFailed)
		bob.wantExit(statusOK)
		if written, _ := os.ReadFile(report); !strings.Contains(string(written), `<failure message="interrupted"`) {
			t.Errorf("after %v the report is %q", s, written)
		}
	}
}

func TestStoppedLabRemovesItsTemporaryFolder(t *testing.T) {
	t.Parallel()
	temp := t.TempDir()
	lab := startProcess(t, "", []string{"TMPDIR=" + temp}, "lab", "--users", "medic")
	lab.await("listening on 127.0.0.1:")
	_, path, _ := strings.Cut(lab.await("medic.toml"), "-c ")
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 || !strings.HasPrefix(path, temp) {
		t.Errorf("%s: %v, %v", path, info, err)
	}
	if err := lab.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	lab.wantExit(statusOK)
	wantEmpty(t, temp)
}

func TestClosedPipeEndsTheRunCleanly(t *testing.T) {
	t.Parallel()
	temp := t.TempDir()
	run := startProcess(t, "lab alice\n"+strings.Repeat("say more\nwait 20ms\n", 10_000), []string{"TMPDIR=" + temp}, "run", "-")
	run.await("# more")
	run.stdout.Close()
	run.wantExit(statusFailed)
	wantEmpty(t, temp)
}

func wantEmpty(t *testing.T, dir string) {
	t.Helper()
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("%v is left behind: %v", left, err)
	}
}

func TestStartAsksTheTerminalNothing(t *testing.T) {
	t.Parallel()
	cmd := exec.CommandContext(t.Context(), "mcptt", "version")
	cmd.Env = append(os.Environ(), "TERM=xterm-256color", "CI=")
	terminal, err := pty.Start(cmd)
	if err != nil {
		t.Fatal(err)
	}
	defer terminal.Close()
	out, _ := io.ReadAll(terminal) // Linux ends it with an error
	if err := cmd.Wait(); err != nil || !strings.HasPrefix(string(out), "mcptt ") || strings.Contains(string(out), "\x1b") {
		t.Errorf("got %q, %v", out, err)
	}
}
