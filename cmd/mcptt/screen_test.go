//go:build unix

package main

import (
	"bytes"
	"fmt"
	"net"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
	"unicode"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/speechtest"
)

// registered is in the top line once start-up is over; a step of it has the bare word.
const registered = "   registered "

// aliceOnScreen starts a lab, bob with a script, and alice's softphone.
func aliceOnScreen(t *testing.T, script string, env ...string) (alice *screen, bob *process) {
	t.Helper()
	dir := startLab(t)
	bob = startUser(t, dir, "bob", script, nil)
	alice = openScreen(t, env, "mcptt", "-c", aliceConfig(t, dir))
	alice.await(registered)
	return alice, bob
}

func TestScreenCall(t *testing.T) {
	t.Parallel()
	alice, bob := aliceOnScreen(t, noDevices+`expect call.incoming within 1m
answer
expect speech.heard from=alice encrypted=true within 1m
expect speech.ended within 1m
press
expect call.ended reason=remote-hangup within 1m`)
	alice.await("alice@mcptt.example.org", "> [ ] bob")
	alice.send("c")
	alice.await("bob answered", "end-to-end encrypted", "Floor idle")
	alice.send(" ")
	alice.await("YOU HAVE THE FLOOR", "mic ▮", "◀── Floor Granted")
	bob.await("speech.heard")
	alice.send(" ")
	alice.await("bob is talking", "speaker ▮")
	alice.send("h")
	alice.await("CALL ENDED", "──▶ BYE")
	bob.wantExit(statusOK)
	alice.send("q")
	alice.wantRestored(statusOK)
}

func TestScreenListsTheContactsOfAFetchedProfile(t *testing.T) {
	t.Parallel()
	alice := openScreen(t, nil, "mcptt", "-c", filepath.Join(startLab(t), "alice-login.toml"),
		"--set", "audio.input=tone", "--set", "audio.output=none")
	alice.await(registered, "> [ ] bob", "[ ] dave", "fire-1")
}

func TestScreenHoldToTalk(t *testing.T) {
	t.Parallel()
	alice, _ := aliceOnScreen(t, noDevices+"wait 1h")
	alice.send("\x1b[?3u:call bob --auto\r") // the terminal says that it reports key-up
	for _, hold := range []struct{ down, until, up string }{
		{" ", "28 s left", "\x1b[32;1:3u"},
		{"\x1b[<0;40;5M", "s left", "\x1b[<0;40;5m"},
		{"\x1b[<0;40;5M", "s left", "\x1b[O"}, // the focus goes
	} {
		alice.await("Floor idle")
		alice.send(hold.down)
		alice.await("YOU HAVE THE FLOOR", hold.until)
		alice.send(hold.up)
	}
	alice.await("Floor idle")
	alice.send("\x1b[99;5u") // Ctrl-C, as that terminal sends it
	alice.until("the last query", func() bool { return bytes.Count(alice.output, []byte("\x1b[?u")) == 2 })
	alice.send("\x1b[99;5:3u\x1b[?0u")
	alice.wantRestored(statusOK)
	if bytes.Contains(alice.written(), []byte("99;5:3u")) {
		t.Error("the release of the last key was echoed")
	}
}

func TestScreenEmergencyInASCIIWithoutColour(t *testing.T) {
	t.Parallel()
	alice, _ := aliceOnScreen(t, noDevices+"expect call.incoming emergency=true alert=true within 1m\nanswer\nwait 1h", "LC_ALL=C", "NO_COLOR=1")
	alice.send("e")
	alice.await("Make an EMERGENCY call to bob?")
	alice.send("!")
	alice.await("!! EMERGENCY PRIVATE CALL WITH ALERT", "MEPC 2 > 3", "Floor idle")
	alice.until("the bell", func() bool { return bytes.Contains(alice.output, []byte("\a")) })
	if out := alice.written(); bytes.Contains(out, []byte("31m")) || bytes.ContainsFunc(out, func(r rune) bool { return r > unicode.MaxASCII }) {
		t.Errorf("colour or other than ASCII in %q", out)
	}
}

func TestScreenResizes(t *testing.T) {
	t.Parallel()
	alice, _ := aliceOnScreen(t, noDevices+"wait 1h")
	alice.resize(40, 12)
	alice.await("too small: 40×12")
	alice.resize(160, 50)
	alice.await("Contacts", "╰"+strings.Repeat("─", 158)+"╯", "q quit")
}

func TestScreenLeavesInMidTalk(t *testing.T) {
	t.Parallel()
	for name, s := range map[string]syscall.Signal{"Ctrl-C": 0, "SIGTERM": syscall.SIGTERM, "SIGHUP": syscall.SIGHUP} {
		t.Run(name, func(t *testing.T) {
			if s == syscall.SIGHUP && signal.Ignored(s) {
				t.Skip("under nohup, mcptt ignores it too")
			}
			t.Parallel()
			dir := startLab(t)
			bob := startUser(t, dir, "bob", bobListens, nil)
			alice := openScreen(t, nil, "mcptt", "-c", aliceConfig(t, dir))
			alice.talkTo(bob)
			if s == 0 {
				alice.send("\x03")
			} else {
				must(t, alice.Process.Signal(s))
			}
			alice.wantRestored(statusOK)
			bob.wantExit(statusOK)
			wantSignedOff(t, dir)
		})
	}
}

func TestScreenGivesWayToAStartError(t *testing.T) {
	t.Parallel()
	taken, err := net.ListenPacket("udp", "127.0.0.1:0")
	must(t, err)
	defer taken.Close()
	path := aliceConfig(t, startLab(t))
	cfg, err := config.Load(path)
	must(t, err)
	cfg.SIP.Listen = taken.LocalAddr().String()
	must(t, cfg.Save(path))

	alice := openScreen(t, nil, "mcptt", "-c", path)
	alice.await("mcptt: ", cfg.SIP.Listen)
	alice.wantRestored(statusFailed)
}

// BenchmarkScreenOutput reports what the screen writes while idle; while the
// user talks, which keeps the meter and both timers moving; and while the user
// listens to two busy groups, on the main screen and in the trace.
func BenchmarkScreenOutput(b *testing.B) {
	const span = 12 * time.Second
	sound := filepath.Join(b.TempDir(), "speech.wav")
	speechtest.WriteWAV(b, sound, speechtest.Babble(1, 2*span))
	for _, size := range [][2]int{{80, 24}, {160, 50}} {
		b.Run(fmt.Sprintf("%dx%d", size[0], size[1]), func(b *testing.B) {
			s := openScreen(b, nil, "mcptt", "demo")
			s.resize(size[0], size[1])
			rate := func() float64 {
				time.Sleep(time.Second)
				before := len(s.written())
				time.Sleep(span)
				return float64(len(s.written())-before) / span.Seconds()
			}
			s.await(registered)
			s.send("nq") // reading the notices dismisses them
			b.ReportMetric(rate(), "idle-B/s")
			s.send(":call echo\r:talk " + sound + "\r")
			s.await("YOU HAVE THE FLOOR")
			b.ReportMetric(rate(), "call-B/s")
			s.send("\x1b")
			s.await("Floor idle")
			s.send("h:group ops-chat\r:affiliate patrol\r")
			s.await("also patrol")
			b.ReportMetric(rate(), "groups-B/s")
			s.send("l")
			b.ReportMetric(rate(), "trace-B/s")
			s.send("q")
			b.ReportMetric(0, "ns/op")
			s.send("q")
			s.wantRestored(statusOK)
		})
	}
}
