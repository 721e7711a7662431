package config

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/config/internal/tomlfile"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// Save writes a valid configuration to a file that only its owner can read,
// replacing any file there in one step. Settings at their defaults are written
// as comments, and empty or derived ones are left out.
func (c *Config) Save(path string) error {
	saved := *c
	err := saved.Validate()
	if err == nil {
		saved.clearDerived()
		err = replaceFile(path, saved.encode())
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", text.Printable(path), err)
	}
	return nil
}

func (c *Config) encode() string {
	var out strings.Builder
	fmt.Fprintf(&out, "version = %d\n", fileVersion)
	defaults, current := Default().settings(), ""
	for i, s := range c.settings() {
		items := s.get()
		if strings.Join(items, "") == "" {
			continue
		}
		table, name, _ := strings.Cut(s.key, ".")
		if table != current {
			current = table
			fmt.Fprintf(&out, "\n[%s]\n", table)
		}
		if slices.Equal(items, defaults[i].get()) {
			out.WriteString("# ")
		}
		fmt.Fprintf(&out, "%s = %s\n", name, s.encode())
	}
	return out.String()
}

func (v value) encode() string {
	var items []string
	for _, item := range v.get() {
		if !v.bare {
			item = tomlfile.Quote(item)
		}
		items = append(items, item)
	}
	if v.list {
		return "[" + strings.Join(items, ", ") + "]"
	}
	return items[0]
}

// replaceFile goes through a temporary file, whose mode is 0600 whatever the
// old file's was.
func replaceFile(path, content string) error {
	f, err := os.CreateTemp(filepath.Dir(path), ".mcptt-*")
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	_, err = f.WriteString(content)
	if err = errors.Join(err, f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), path)
}
