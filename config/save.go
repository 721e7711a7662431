package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/config/internal/tomlfile"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// Save writes a valid configuration to a file that only its owner can read,
// replacing any file there in one step. Settings at their defaults are written
// as comments, and most empty or derived ones are left out. A secret that was read
// from a file is written as that file's name.
func (c *Config) Save(path string) error {
	saved := *c
	err := saved.Validate()
	if err == nil {
		saved.clearDerived()
		err = text.WritePrivateQuickly(path, []byte(saved.encode()))
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", text.Printable(path), err)
	}
	return nil
}

func (c *Config) encode() string {
	var out strings.Builder
	fmt.Fprintf(&out, "version = %d\n## Settings after a # are at their defaults. docs/configuration.md describes every key.\n", fileVersion)
	defaults, notes, current := Default().settings(), notes(), ""
	for i, s := range c.settings() {
		note, usual := notes[s.key], slices.Equal(s.get(), defaults[i].get())
		if s = c.toSave(s); usual && note == "" && strings.Join(s.get(), "") == "" {
			continue
		}
		table, name, _ := strings.Cut(s.key, ".")
		if table != current {
			current = table
			fmt.Fprintf(&out, "\n[%s]\n", table)
		}
		if note != "" {
			out.WriteString("## " + note + "\n")
		}
		if usual {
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
