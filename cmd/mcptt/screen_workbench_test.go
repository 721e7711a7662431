//go:build unix

package main

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/mcptt/mcptt/audio"
)

// One call by hand leaves a recording, a trace, two scenarios that replay, and a
// line in the history of the next start.
func TestScreenWorkbench(t *testing.T) {
	t.Parallel()
	const bobsPart = noDevices + "expect call.incoming within 1m\nanswer\nexpect speech.ended within 1m\ntalk 300ms\nexpect call.ended within 1m"
	dir, files := startLab(t), t.TempDir()
	in := func(name string) string { return filepath.Join(files, name) }
	state, config := []string{"XDG_STATE_HOME=" + files}, aliceConfig(t, dir)
	bob, alice := startUser(t, dir, "bob", bobsPart, nil), openScreen(t, state, "mcptt", "-c", config)
	alice.await(registered)
	alice.send("c")
	alice.await("Floor idle")
	alice.send(":record " + in("call.wav") + "\r ")
	alice.await("● REC", "YOU HAVE THE FLOOR")
	bob.await("speech.heard")
	alice.send("l ")
	alice.await("Trace", "◀╌", "◀═")
	bob.await("floor.released")
	alice.send("h/key-mgmt\r\r")
	bob.wantExit(statusOK)
	alice.await("INVITE · explained", "signature valid")
	alice.send("q:save " + in("whole") + "\r:save --own " + in("own") + "\r")
	alice.await("mcptt run -c CONFIG")
	must(t, alice.Process.Signal(syscall.SIGTERM))
	alice.wantRestored(statusOK)

	if sound, err := audio.ReadWAVFile(in("call.wav")); err != nil || len(sound) == 0 {
		t.Errorf("recorded %d samples: %v", len(sound), err)
	}
	for _, args := range [][]string{{"run", in("whole")}, {"run", "-c", config, in("own")}} {
		if len(args) > 2 {
			startUser(t, dir, "bob", bobsPart, nil)
		}
		replay := startProcess(t, "", nil, args...)
		replay.wantExit(statusOK)
		for _, event := range []string{"call.established", "floor.granted", "speech.heard", "call.ended"} {
			if !strings.Contains(replay.output.String(), event) {
				t.Errorf("%v has no %s:\n%s", args, event, &replay.output)
			}
		}
	}

	alice = openScreen(t, state, "mcptt", "-c", config)
	alice.await(registered)
	alice.send("b")
	alice.await("Call history", "──▶ bob", "encrypted · set-up")
}

func TestScreenKeepsTheCallThatQuittingEnds(t *testing.T) {
	t.Parallel()
	state := t.TempDir()
	alice, bob := aliceOnScreen(t, bobListens, "XDG_STATE_HOME="+state)
	alice.talkTo(bob)
	alice.send("q")
	alice.wantRestored(statusOK)
	if kept, err := os.ReadFile(filepath.Join(state, "mcptt", "history.json")); !strings.Contains(string(kept), `"bob"`) {
		t.Errorf("the history has %q: %v", kept, err)
	}
}

func TestScreenGroupEmergency(t *testing.T) {
	t.Parallel()
	alice, bob := aliceOnScreen(t, noDevices+`expect call.established group=fire-1 within 1m
press
expect floor.granted
location 51.5 -0.12
expect call.updated imminent_peril=true within 1m
emergency on --alert
expect alert from=bob active=false by=alice within 1m`)
	alice.await("Groups", "(•) fire-1")
	alice.send(":group fire-1\r")
	alice.await("Group call · fire-1", "2 in the call: alice, bob", "GMK ", "bob is talking")
	alice.send(" ")
	alice.await("QUEUED, POSITION 1")
	alice.send("?:peril on\r")
	alice.await("!! EMERGENCY GROUP CALL", "!! ALERT from bob · fire-1 · 51.", "MEG  1 → 2")
	alice.send(".\r")
	alice.await("Cancel the emergency alert of bob on fire-1?")
	alice.send("y")
	bob.wantExit(statusOK)
	alice.until("the alert to go", func() bool { return !strings.Contains(alice.emulator.String(), "ALERT from") })
}

func TestScreenPlaysAScenario(t *testing.T) {
	t.Parallel()
	s := openScreen(t, nil, "mcptt", "demo", "private-decline")
	s.await("space pause")
	s.send(" ")
	s.await("PAUSED", "registered")
	s.send("+++")
	s.await("speed ×8")
	s.send(" ")
	s.await("PASS private-decline", "DECLINED")
	s.send("q")
	s.wantRestored(statusOK)
}
