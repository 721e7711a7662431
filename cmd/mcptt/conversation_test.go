package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

// converse starts mcptt with a standard input that stays open.
func converse(t *testing.T, args ...string) (*process, *os.File) {
	t.Helper()
	in, feed, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer in.Close()
	t.Cleanup(func() { feed.Close() })
	return startReading(t, in, nil, args...), feed
}

// Nothing is written to either program until an event calls for it.
func TestConversation(t *testing.T) {
	t.Parallel()
	dir := startLab(t)
	start := func(name string) (*process, *os.File) {
		p, feed := converse(t, "run", "--json", "-c", filepath.Join(dir, name+".toml"), "--set", "audio.input=tone", "--set", "audio.output=none", "-")
		p.await(`"event":"ready"`)
		return p, feed
	}
	alice, toAlice := start("alice")
	bob, toBob := start("bob")

	fmt.Fprintln(toAlice, "call bob")
	var incoming struct{ From string }
	if err := json.Unmarshal([]byte(bob.await("call.incoming")), &incoming); err != nil {
		t.Fatal(err)
	}
	fmt.Fprintln(toBob, "answer\nexpect received INVITE xml.mcptt-calling-user-id~"+incoming.From)
	alice.await("call.established")
	fmt.Fprintln(toAlice, "try select 99\nrepeat 2\ntalk 100ms\nend")
	alice.await(`"event":"error"`)
	alice.await("floor.granted")
	alice.await("floor.granted")
	bob.await("speech.heard")
	toAlice.Close()
	alice.wantExit(statusOK)
	bob.await("remote-hangup")
	fmt.Fprintln(toBob, "hangpu")
	bob.wantExit(statusBadInput)
}

func TestUsersFromSeveralFiles(t *testing.T) {
	t.Parallel()
	dir := startLab(t)
	path := filepath.Join(dir, "two.mcptt")
	if err := os.WriteFile(path, []byte(`user alice.toml
		user bob-login.toml as far
		alice: set audio.input tone
		alice: set audio.output none
		far:   set audio.input tone
		far:   set audio.output none
		alice: call bob --auto
		alice: talk 250ms
		far:   expect speech.heard from=alice encrypted=true`), 0o600); err != nil {
		t.Fatal(err)
	}
	startProcess(t, "", nil, "run", path).wantExit(statusOK)
	startProcess(t, "", nil, "run", "--media-keys", filepath.Join(dir, "alice.toml"), path).wantExit(statusBadInput)
}
