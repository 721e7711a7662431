package config

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/text"
)

// Override is a setting from outside the file, as [Config.Set] takes it.
type Override struct {
	Source     string // what an error calls it, such as "--set"
	Key, Value string
}

// Environment returns the overrides among variables such as os.Environ gives:
// MCPTT_SIP_PROXY sets sip.proxy. It passes over those that name no table.
func Environment(variables []string) (overrides []Override) {
	settings := Default().settings()
	for _, variable := range variables {
		name, value, _ := strings.Cut(variable, "=")
		rest, ours := strings.CutPrefix(name, "MCPTT_")
		table, key, _ := strings.Cut(strings.ToLower(rest), "_")
		if ours && key != "" && value != "" && slices.ContainsFunc(settings, func(s setting) bool { return strings.HasPrefix(s.key, table+".") }) {
			overrides = append(overrides, Override{name, table + "." + key, value})
		}
	}
	return overrides
}

// Every secret has a second key, with this suffix, that names a file to read it from.
const (
	fileSuffix    = "_file"
	maxSecretSize = 64 << 10
)

// secretFile is where a secret came from, so that Save writes that in its place.
type secretFile struct {
	key, path string
	secret    Secret
}

// fromFile returns the setting that reads the secret s from a file. Paths are
// relative to dir.
func (c *Config) fromFile(s setting, dir string) setting {
	return setting{s.key + fileSuffix, value{set: func(items []string) error {
		path, err := filepath.Abs(anchor(dir, strings.TrimSpace(items[0])))
		if err != nil {
			return err
		}
		content, err := text.ReadFile(path, maxSecretSize)
		switch content = strings.TrimSpace(content); {
		case err != nil:
			return errors.New(err.Error()) // it must not pass for a missing configuration file
		case content == "" || strings.Contains(content, "\n"):
			return errors.New(text.Printable(path) + " must hold the secret alone, on one line")
		}
		if err := s.assign([]string{content}); err != nil {
			return err
		}
		c.secretFiles = slices.Concat([]secretFile{{s.key, path, Secret(s.get()[0])}}, c.secretFiles)
		return nil
	}}}
}

// toSave returns s, or the key that names the file from which it has its value.
func (c *Config) toSave(s setting) setting {
	for _, f := range c.secretFiles {
		if f.key == s.key && f.secret.Reveal() == s.get()[0] {
			return setting{s.key + fileSuffix, word(&f.path, verbatim)}
		}
	}
	return s
}
