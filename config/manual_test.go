package config

import (
	"os"
	"strings"
	"testing"
)

func TestManualDescribesEveryKey(t *testing.T) {
	manual, err := os.ReadFile("../docs/configuration.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range Default().settings() {
		table, name, _ := strings.Cut(s.key, ".")
		_, section, _ := strings.Cut(string(manual), "## `["+table+"]`")
		section, _, _ = strings.Cut(section, "\n## ")
		if !strings.Contains(section, "| `"+name+"` |") {
			t.Errorf("docs/configuration.md has no row for %s", s.key)
		}
	}
}
