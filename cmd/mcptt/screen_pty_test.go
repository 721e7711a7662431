//go:build unix

package main

import (
	"bytes"
	"context"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"
	"golang.org/x/term"

	"github.com/mcptt/mcptt/config"
)

// screen is a program in a pseudo-terminal, seen through a terminal emulator.
type screen struct {
	*exec.Cmd
	t       testing.TB
	master  *os.File
	slave   *os.File
	cooked  term.State
	changed chan struct{}

	mu       sync.Mutex
	emulator *vt.Emulator
	output   []byte
}

const screenPatience = 30 * time.Second

// openScreen starts a program on an 80×24 terminal that answers no query.
func openScreen(t testing.TB, env []string, program string, args ...string) *screen {
	t.Helper()
	master, slave, err := pty.Open()
	must(t, err)
	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), 4*screenPatience)
	s := &screen{Cmd: exec.CommandContext(ctx, program, args...), t: t, master: master, slave: slave,
		changed: make(chan struct{}, 1), emulator: vt.NewEmulator(80, 24)}
	s.resize(80, 24)
	s.cooked = s.mode()
	s.Stdin, s.Stdout, s.Stderr = slave, slave, slave
	s.Env = slices.Concat(os.Environ(), []string{"TERM=xterm-256color", "LC_ALL=C.UTF-8", "NO_COLOR=", "CI=",
		"TMPDIR=" + t.TempDir(), "XDG_STATE_HOME=" + t.TempDir()}, env)
	s.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	t.Cleanup(func() {
		cancel()
		_ = s.Wait() // most have been waited for
		slave.Close()
		master.Close()
		s.emulator.InputPipe().(io.Closer).Close()
	})
	must(t, s.Start())
	go func() { _, _ = io.Copy(io.Discard, s.emulator) }()
	go func() { _, _ = io.Copy(s, master) }()
	return s
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// aliceConfig returns her file in the lab's folder, changed to need no sound device.
func aliceConfig(t testing.TB, dir string) string {
	t.Helper()
	path := filepath.Join(dir, "alice.toml")
	cfg, err := config.Load(path)
	must(t, err)
	cfg.Audio.Input, cfg.Audio.Output = "tone", "none"
	must(t, cfg.Save(path))
	return path
}

// Write takes the program's output.
func (s *screen) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.output = append(s.output, p...)
	select {
	case s.changed <- struct{}{}:
	default:
	}
	return s.emulator.Write(p)
}

func (s *screen) mode() term.State {
	state, err := term.GetState(int(s.slave.Fd()))
	must(s.t, err)
	return *state
}

func (s *screen) resize(width, height int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.emulator.Resize(width, height)
	must(s.t, pty.Setsize(s.slave, &pty.Winsize{Cols: uint16(width), Rows: uint16(height)}))
}

func (s *screen) send(input string) {
	s.t.Helper()
	_, err := s.master.WriteString(input)
	must(s.t, err)
}

func (s *screen) written() []byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.output
}

// until waits for a condition, which may look at the emulator and the output.
func (s *screen) until(what string, holds func() bool) {
	s.t.Helper()
	deadline := time.After(screenPatience)
	for {
		s.mu.Lock()
		ok, shown := holds(), s.emulator.String()
		s.mu.Unlock()
		if ok {
			return
		}
		select {
		case <-s.changed:
		case <-deadline:
			s.t.Fatalf("waited in vain for %s:\n%s", what, shown)
		}
	}
}

// await waits until the screen shows all the texts at once.
func (s *screen) await(texts ...string) {
	s.t.Helper()
	s.until(strings.Join(texts, ", "), func() bool {
		shown := s.emulator.String()
		return !slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(shown, text) })
	})
}

// wantRestored waits for an exit with that status, and checks that the terminal
// is as it was found.
func (s *screen) wantRestored(status int) {
	s.t.Helper()
	if err := s.Wait(); s.ProcessState.ExitCode() != status {
		s.t.Errorf("ended with %v, want status %d", err, status)
	}
	s.until("the main screen and the cursor", func() bool { return !s.emulator.IsAltScreen() && !s.emulator.CursorHidden() })
	if s.mode() != s.cooked {
		s.t.Error("the terminal is left in raw mode")
	}
	output := s.written()
	for on, off := range map[string]string{"?1002h": "?1002l", "?1006h": "?1006l", "?1004h": "?1004l", "?2004h": "?2004l", ">3u": "<u"} {
		if bytes.LastIndex(output, []byte("\x1b["+on)) > bytes.LastIndex(output, []byte("\x1b["+off)) {
			s.t.Errorf("CSI %s is left on", on)
		}
	}
}

// bobListens expects a talk burst, and then the end of the call.
const bobListens = noDevices + "expect speech.heard from=alice within 1m\nexpect call.ended reason=remote-hangup within 1m"

// talkTo calls bob from the prompt, and returns while he hears us talk.
func (s *screen) talkTo(bob *process) {
	s.t.Helper()
	s.await(registered)
	s.send(":call bob --auto\r")
	s.await("Floor idle")
	s.send(" ")
	s.await("YOU HAVE THE FLOOR")
	bob.await("speech.heard")
}

// wantSignedOff checks that the lab has forgotten alice. If it had not, a call
// to her would go unanswered, and not be refused.
func wantSignedOff(t *testing.T, dir string) {
	t.Helper()
	startUser(t, dir, "carol", noDevices+"call alice\nexpect call.ended reason=unavailable", nil).wantExit(statusOK)
}
