package store

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/ui/internal/history"
)

// Whatever the history file holds, a call can be added and read back, unless a
// later release wrote it.
func FuzzHistory(f *testing.F) {
	f.Add(`{"version":1,"items":[{"time":"2026-01-01T12:00:00Z","user":"a","peers":["b"],"reason":"busy","setup_ms":1.5}]}`)
	f.Add("\ufeff" + `{"version":2,"items":{}}`)
	f.Add(`{"version":1,"items":[{"time":"2026-01-01T12:00:00+24:00"}]}`)
	f.Fuzz(func(t *testing.T, content string) {
		file := File[history.Call](filepath.Join(t.TempDir(), "history.json"))
		if err := os.WriteFile(string(file), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := file.Update(func(list []history.Call) []history.Call { return history.Append(list, history.Call{User: "new"}) })
		if err != nil && strings.Contains(err.Error(), "newer mcptt") {
			return
		}
		if list, _ := file.Read(); err != nil || len(history.Of("new", list)) == 0 {
			t.Errorf("the call was not kept: %v", err)
		}
	})
}
