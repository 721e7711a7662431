package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// mcptt runs a command without a sound card, and checks its status and output.
func mcptt(t *testing.T, status int, patterns []string, args ...string) {
	t.Helper()
	p := startProcess(t, "", []string{"MCPTT_AUDIO_INPUT=tone", "MCPTT_AUDIO_OUTPUT=none"}, args...)
	p.wantExit(status)
	for _, pattern := range patterns {
		if said := p.output.String() + p.stderr.String(); !regexp.MustCompile("(?m)" + pattern).MatchString(said) {
			t.Errorf("%v did not say %s, but:\n%s", args, pattern, said)
		}
	}
}

func TestDoctor(t *testing.T) {
	t.Parallel()
	dir := startLab(t)
	plain, login := filepath.Join(dir, "alice.toml"), filepath.Join(dir, "alice-login.toml")
	var passed []string
	for step := range strings.FieldsSeq("sound codec clock dns tls login keys documents registration authorisation") {
		passed = append(passed, "^ok +"+step)
	}
	mcptt(t, 0, passed, "doctor", "-c", login)
	mcptt(t, 0, []string{"^skip +login", "^ok +keys", "^ok +documents"}, "doctor", "-c", plain)
	for _, c := range []struct{ file, setting, want string }{
		{login, "login.password=wrong", `login .*refused the password.*\n +-> check login.username(?s:.*)^skip +registration`},
		{login, "tls.ca_file=" + filepath.Join(startLab(t), "ca.pem"), `tls .*not trusted\n +-> set tls.ca_file`},
		{login, "login.method=paste", `login +the input ended`},
		{plain, "sip.password=wrong", `registration .*\n +-> `},
		{plain, "audio.input=absent.wav", `sound .*absent.wav(?s:.*)^ok +authorisation`},
		{plain, "security.key_files=", `keys +the user has no keys`},
	} {
		mcptt(t, 1, []string{"^FAIL +" + c.want}, "doctor", "-c", c.file, "--set", c.setting, "--set", "security.store="+t.TempDir())
	}
}

func TestKeysAreImportedAndUsed(t *testing.T) {
	t.Parallel()
	dir := startLab(t)
	file := func(user, name string) string { return filepath.Join(dir, user, "kms-"+name+".xml") }
	flags := []string{"-c", filepath.Join(dir, "alice.toml"), "--set", "security.key_files=", "--set", "security.store=" + t.TempDir()}
	keys := func(status int, want string, args ...string) {
		t.Helper()
		mcptt(t, status, []string{want}, append(append([]string{"keys"}, flags...), args...)...)
	}
	keys(0, "are valid", "validate", file("alice", "init"), file("alice", "keyprov"))
	keys(1, `keys are for "sip:bob@`, "validate", file("bob", "init"), file("bob", "keyprov"))
	keys(2, "certificate is missing", "import", file("alice", "keyprov"))
	keys(0, "There are no keys")
	keys(0, `^key period \d+ .* current\nkey period \d+ .* future$`, "import", file("alice", "keyprov"), file("alice", "init"))
	must(t, os.Remove(file("alice", "keyprov")))
	keys(0, "are valid", "validate")

	bob := startUser(t, dir, "bob", "expect speech.heard encrypted=true within 30s", []string{"MCPTT_AUDIO_INPUT=none", "MCPTT_AUDIO_OUTPUT=none"})
	script := filepath.Join(dir, "call.mcptt")
	must(t, os.WriteFile(script, []byte("call bob --auto\npress\nexpect call.ended within 30s"), 0o600))
	mcptt(t, 0, []string{"key.established"}, append([]string{"run", script}, flags...)...)
	bob.wantExit(0)
}
