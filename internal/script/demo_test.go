package script

import (
	"os"
	"strings"
	"testing"
)

// TestDemo has alice, as the user of -c, call the peers.
func TestDemo(t *testing.T) {
	for name, lines := range map[string]string{
		"bob": `call bob
			expect speech.ended from=bob
			talk 250ms
			expect speech.heard from=bob encrypted=true`,
		"bob without floor control": `call bob --no-floor
			release
			expect speech.heard from=bob`,
		"first to answer": `call dave carol --emergency
			expect call.established peer=carol
			expect speech.heard from=carol`,
		"group": `group fire-1
			expect speech.heard
			talk 250ms`,
		"busy chat group": `group ops-chat
			expect speech.heard from=control encrypted=true within 10s`,
		"busy prearranged group": `expect no call.incoming
			affiliate patrol
			expect speech.heard from=unit-4 encrypted=true within 10s`,
		"call-back": `call-back carol
			call-back carol off
			call-back bob
			expect call.incoming from=bob
			expect no call.ended peer=carol
			expect no call.incoming from=carol
			answer
			expect speech.heard from=bob`,
		"aliases": `alias engine-1
			alias chief --take-over
			call dispatch --alias --first-to-answer
			expect call.established peer=bob`,
		"transfer": `call carol --auto
			transfer bob
			expect call.ended reason=transferred`,
		"ambient listening and a remote call": `ambient bob
			expect speech.heard from=bob
			hangup
			remote-call carol
			expect call.incoming from=carol`,
		"echo": `call echo
			talk 250ms
			expect speech.heard from=echo
			hangup
			call echo --no-floor
			talk 250ms
			expect speech.heard from=echo call=2`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			demo, err := StartDemo(t.Context(), DemoOptions{})
			if err != nil {
				t.Fatal(err)
			}
			defer demo.Close()
			play(t, mustParse(t, name, "set audio.input tone\nset audio.output none\n"+lines, demo.Config()), Options{})
		})
	}
}

func TestDemoLeavesNoKeysBehind(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	demo, err := StartDemo(t.Context(), DemoOptions{})
	if err != nil {
		t.Fatal(err)
	}
	keys := demo.Config().Security.KeyFiles[0]
	demo.Close()
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 || !strings.HasPrefix(keys, dir) {
		t.Errorf("the keys were in %s, and %v is left: %v", keys, left, err)
	}
}
