package store

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// TestMain makes the test binary a writer that adds its name for ever, and says so each time.
func TestMain(m *testing.M) {
	path, name := os.Getenv("STORE_TEST_FILE"), os.Getenv("STORE_TEST_NAME")
	for path != "" {
		if _, err := File[string](path).Update(add(name)); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		fmt.Println()
	}
	os.Exit(m.Run())
}

func add(item string) func([]string) []string {
	return func(list []string) []string { return append(list, item) }
}

func newFile(t *testing.T, content string) File[string] {
	t.Helper()
	path := filepath.Join(t.TempDir(), "list.json")
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return File[string](path)
}

func TestKilledWritersLoseNothing(t *testing.T) {
	const each = 10
	f := File[string](filepath.Join(t.TempDir(), "new", "list.json"))
	names := []string{"a", "b", "c", "d"}
	t.Run("writers", func(t *testing.T) {
		for _, name := range names {
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				writer := exec.CommandContext(t.Context(), os.Args[0])
				writer.Env, writer.Stderr = append(os.Environ(), "STORE_TEST_FILE="+string(f), "STORE_TEST_NAME="+name), os.Stderr
				out, _ := writer.StdoutPipe()
				if err := writer.Start(); err != nil {
					t.Fatal(err)
				}
				for lines, n := bufio.NewScanner(out), 0; n < each && lines.Scan(); n++ {
					if _, err := f.Read(); err != nil {
						t.Error(err)
					}
				}
				_ = writer.Process.Kill()
				_ = writer.Wait()
			})
		}
	})
	list, err := f.Update(add("last"))
	for _, name := range names {
		if n := strings.Count(","+strings.Join(list, ",,")+",", ","+name+","); n < each || err != nil {
			t.Errorf("%s has %d of its %d items: %v", name, n, each, err)
		}
	}
	for path, want := range map[string]os.FileMode{string(f): 0o600, string(f) + ".lock": 0o600, filepath.Dir(string(f)): 0o700} {
		if info, err := os.Stat(path); err != nil || info.Mode().Perm() != want && runtime.GOOS != "windows" {
			t.Errorf("%s: %v, %v; want mode %v", path, info, err, want)
		}
	}
}

func TestHalfWrittenFileIsPassedOver(t *testing.T) {
	f := newFile(t, "\ufeff"+`{"version": 1, "items": ["a"]}`)
	if err := os.WriteFile(string(f)+".new", []byte(`{"version": 1, "ite`), 0o644); err != nil {
		t.Fatal(err)
	}
	_, err := f.Update(add("b"))
	if list, _ := f.Read(); err != nil || !slices.Equal(list, []string{"a", "b"}) {
		t.Errorf("got %q, %v", list, err)
	}
}

func TestNewerFileIsLeftAlone(t *testing.T) {
	const newer = `{"version": 2, "items": [{"of": "another shape"}]}`
	f := newFile(t, newer)
	_, err := f.Update(add("a"))
	if now, _ := os.ReadFile(string(f)); err == nil || !strings.Contains(err.Error(), "newer mcptt") || string(now) != newer {
		t.Errorf("got %v, and the file is %s", err, now)
	}
}

func TestDamagedFileIsSetAside(t *testing.T) {
	for _, damaged := range []string{"", "\x00\xff", `{"version": 1, "items": ["a"`, `{"items": []}`, `{"version": 1, "items": 3}`} {
		f := newFile(t, damaged)
		if _, err := f.Read(); err == nil || !strings.Contains(err.Error(), "list.json.damaged") {
			t.Errorf("reading %q: %v", damaged, err)
		}
		list, err := f.Update(add("b"))
		if aside, lost := os.ReadFile(f.aside()); err != nil || lost != nil || len(list) != 1 || string(aside) != damaged {
			t.Errorf("after %q: %q, %v; set aside: %q, %v", damaged, list, err, aside, lost)
		}
	}
}

func TestDir(t *testing.T) {
	home, state := t.TempDir(), t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("USERPROFILE", home)
	usual := filepath.Join(home, ".local", "state")
	for value, want := range map[string]string{state: state, "": usual, "relative": usual} {
		t.Setenv("XDG_STATE_HOME", value)
		if got, err := Dir(); got != filepath.Join(want, "mcptt") {
			t.Errorf("XDG_STATE_HOME=%s gives %s, %v", value, got, err)
		}
	}
}
