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
