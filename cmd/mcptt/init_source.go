package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcptt/mcptt/config"
)

const usualConfigUsage = "configuration `FILE` (default: mcptt/config.toml in the user's configuration folder)"

// configSource is where a command's configuration comes from: a file, then the
// environment, then --set.
type configSource struct {
	path string
	set  []string
}

func (s *configSource) addFlags(cmd *cobra.Command, usage string) {
	addConfigFlag(cmd, &s.path, usage)
	cmd.Flags().StringArrayVar(&s.set, "set", nil, "a setting as `KEY=VALUE`, such as sip.proxy=tcp://192.0.2.1; may be repeated")
}

func (s *configSource) flagged() (overrides []config.Override, err error) {
	for _, setting := range s.set {
		key, value, ok := strings.Cut(setting, "=")
		if !ok {
			return nil, errors.New("--set takes KEY=VALUE, such as --set user.answer_mode=auto")
		}
		overrides = append(overrides, config.Override{Source: "--set", Key: strings.TrimSpace(key), Value: value})
	}
	return overrides, nil
}

// loadNamed reads no file but the one of -c.
func (s *configSource) loadNamed() (*config.Config, error) {
	flagged, err := s.flagged()
	if err != nil {
		return nil, err
	}
	return config.Load(s.path, append(config.Environment(os.Environ()), flagged...)...)
}

// load reads the named file, or else the one in the usual place. Without that,
// the overrides must be complete.
func (s *configSource) load() (*config.Config, error) {
	if s.path != "" {
		return s.loadNamed()
	}
	missing := "there is no configuration"
	if path, err := usualConfigPath(); err == nil {
		if cfg, err := (&configSource{path, s.set}).loadNamed(); !errors.Is(err, fs.ErrNotExist) {
			return cfg, err
		}
		missing += " at " + path
	}
	if len(s.set)+len(config.Environment(os.Environ())) > 0 {
		return s.loadNamed()
	}
	return nil, fmt.Errorf(`%s
  mcptt demo       tries the softphone with no set-up
  mcptt init       writes a configuration for your server
  mcptt lab        runs a server, and writes a configuration for each of its users
  mcptt -c FILE    uses your own; docs/configuration.md describes it`, missing)
}

func usualConfigPath() (string, error) {
	dir, err := os.UserConfigDir()
	return filepath.Join(dir, "mcptt", "config.toml"), err
}
