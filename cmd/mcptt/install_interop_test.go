//go:build interop && linux

package main

import (
	"debug/elf"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// shell runs a command in a folder, and returns all that it prints.
func shell(t *testing.T, dir string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "MAKEFLAGS=")
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", args, err, out)
	}
	return string(out)
}

func onlyMatch(t *testing.T, pattern string) string {
	t.Helper()
	found, err := filepath.Glob(pattern)
	if len(found) != 1 {
		t.Fatalf("%s matches %v, %v", pattern, found, err)
	}
	return found[0]
}

// It tests the last commit, since that is what a clone gets.
func TestInteropInstalledCopiesPlayTheDemo(t *testing.T) {
	top := t.TempDir()
	clone, staged := filepath.Join(top, "clone"), filepath.Join(top, "staged root")
	shell(t, top, "git", "clone", "-q", "file://"+strings.TrimSpace(shell(t, ".", "git", "rev-parse", "--show-toplevel")), clone)
	shell(t, clone, "make", "install", "DESTDIR="+staged, "PREFIX=/opt/mcptt")
	shell(t, clone, "make", "package")
	deb := onlyMatch(t, clone+"/bin/mcptt_*.deb")
	shell(t, top, "dpkg-deb", "--extract", deb, "deb")
	shell(t, top, "tar", "-xzf", onlyMatch(t, clone+"/bin/mcptt-*.tar.gz"))
	checkDependencies(t, deb, top+"/deb/usr/bin/mcptt")

	// Nothing may lean on the checkout.
	if err := os.Rename(clone, clone+".moved"); err != nil {
		t.Fatal(err)
	}
	for _, prefix := range []string{staged + "/opt/mcptt", top + "/deb/usr", onlyMatch(t, top+"/mcptt-*")} {
		out := shell(t, t.TempDir(), prefix+"/bin/mcptt", "demo", "--headless", "private-udp", "first-to-answer-preestablished-emergency-floor")
		if !strings.Contains(out, "2 passed, 0 failed") || !strings.Contains(out, "codec=AMR-WB") {
			t.Errorf("%s:\n%s", prefix, out)
		}
		for _, file := range []string{"man/man1/mcptt.1*", "zsh/*/_mcptt", "fish/*/mcptt.fish", "doc/mcptt/docs/scripts.md"} {
			onlyMatch(t, prefix+"/share/"+file)
		}
		shell(t, top, "bash", "-n", prefix+"/share/bash-completion/completions/mcptt")
	}
	if warnings := shell(t, top, "groff", "-man", "-Tutf8", "-ww", "-z", staged+"/opt/mcptt/share/man/man1/mcptt.1"); warnings != "" {
		t.Errorf("groff finds faults in the manual page:\n%s", warnings)
	}

	shell(t, clone+".moved", "make", "uninstall", "DESTDIR="+staged, "PREFIX=/opt/mcptt")
	_ = filepath.WalkDir(staged, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			t.Errorf("uninstall leaves %s (%v)", path, err)
		}
		return nil
	})
}

// checkDependencies asks dpkg who owns each library that the binary links, or
// names in order to load it.
func checkDependencies(t *testing.T, deb, binary string) {
	t.Helper()
	file, err := elf.Open(binary)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	linked, err := file.ImportedLibraries()
	if err != nil {
		t.Fatal(err)
	}
	content, _ := os.ReadFile(binary)
	loaded := regexp.MustCompile(`libportaudio\.so\.2|lib[a-z]+-amrwb(enc)?`).FindAllString(string(content), -1)
	if loaded = slices.Compact(slices.Sorted(slices.Values(loaded))); len(loaded) < 3 {
		t.Errorf("the binary names only %v for PortAudio and AMR-WB", loaded)
	}
	depends := strings.FieldsFunc(shell(t, ".", "dpkg-deb", "--field", deb, "Depends"), func(r rune) bool { return strings.ContainsRune(", \n", r) })
	for _, library := range append(linked, loaded...) {
		owners := strings.Split(shell(t, ".", "dpkg-query", "--search", "*/"+library+"*"), "\n")
		if !slices.ContainsFunc(owners, func(line string) bool { return slices.Contains(depends, strings.Split(line, ":")[0]) }) {
			t.Errorf("the package depends on %v, none of which has %s", depends, library)
		}
	}
}
