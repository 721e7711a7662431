package ui

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/mcptt/mcptt/internal/script"
	"github.com/mcptt/mcptt/ui/internal/draw"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// mustBeNew keeps a slip of the tab key from costing the user a file.
func mustBeNew(path string) error {
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s exists already; choose another name", path)
	}
	return nil
}

// inHome replaces a leading ~/ with the user's home folder.
func inHome(path string) string {
	rest, found := strings.CutPrefix(path, "~/")
	if home, err := os.UserHomeDir(); found && err == nil {
		return strings.TrimSuffix(home, "/") + "/" + rest
	}
	return path
}

// toggleRecording records to a new file in the working folder, or stops.
func (m *model) toggleRecording(c *call) {
	if c != nil && c.recording != "" {
		m.done(m.record(c, ""))
		return
	}
	var name string
	if c != nil {
		safe := []rune(strings.Map(func(r rune) rune {
			if unicode.IsLetter(r) || unicode.IsDigit(r) {
				return r
			}
			return '-'
		}, c.whom()))
		name = "mcptt-" + m.now().Format("20060102-150405-") + string(safe[:min(len(safe), 32)]) + ".wav"
	}
	m.done(m.record(c, name))
}

// record starts recording a call, or with "" stops.
func (m *model) record(c *call, path string) error {
	switch {
	case c == nil || c.phase != connected:
		return errors.New("there is no connected call to record")
	case path == "" && c.recording == "":
		return errors.New("the call is not being recorded")
	}
	if err := mustBeNew(path); err != nil {
		return err
	}
	if err := m.phone.Record(c.Call, path); err != nil {
		return err
	}
	m.endRecording(c)
	if c.recording = draw.Inert(path); path != "" {
		m.note(m.now(), "recording to "+c.recording)
	}
	return nil
}

func (m *model) endRecording(c *call) {
	if c.recording != "" {
		m.tell(m.now(), notice, "recorded "+c.recording)
	}
}

// save writes what the user has done as a scenario. It replaces only a file that
// it has written itself.
func (m *model) save(path string, own bool) error {
	source, err := m.deeds.Script(m.name, !own)
	if err != nil {
		return err
	}
	if _, err := script.Parse(path, source, m.config); err != nil {
		return fmt.Errorf("not saved, as it would not run: %w", err)
	}
	if path = filepath.Clean(path); !slices.Contains(m.saved, path) {
		if err := mustBeNew(path); err != nil {
			return err
		}
	}
	if err := os.WriteFile(path, []byte(source), 0o600); err != nil {
		return fmt.Errorf("not saved: %w", err)
	}
	m.saved = append(m.saved, path)
	m.tell(m.now(), notice, "saved"+scenario.Flag(m.deeds.Full(), ", up to the limit of 4000 commands and events")+
		"; replay it with: mcptt run "+scenario.Flag(own, "-c CONFIG ")+scenario.Quote(path))
	return nil
}
