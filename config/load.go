package config

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/mcptt/mcptt/config/internal/tomlfile"
	"github.com/mcptt/mcptt/internal/wire/text"
)

const (
	fileVersion = 1
	maxFileSize = 1 << 20
)

// Load reads a configuration file over the defaults, applies the overrides in
// turn, and validates the result. With no path there are only the overrides.
//
// Paths in the file are relative to its folder, and those in overrides to the
// current one. An error names the file, line and key, or the override; for a
// missing file it matches [io/fs.ErrNotExist].
func Load(path string, overrides ...Override) (*Config, error) {
	if path == "" {
		return Parse("", "", overrides...)
	}
	document, err := text.ReadFile(path, maxFileSize)
	if err != nil {
		return nil, err
	}
	return Parse(path, document, overrides...)
}

// Parse is [Load] for a file whose text has been read.
func Parse(path, document string, overrides ...Override) (*Config, error) {
	c, sources := Default(), map[string]string{}
	fault := func(source string, err error) error { return errors.New(text.Printable(source + ": " + err.Error())) }
	if line, err := c.decode(document, path, sources); err != nil {
		return nil, fault(path+":"+strconv.Itoa(line), err)
	}
	for _, o := range overrides {
		if err := c.apply(c.settings(), tomlfile.Entry{Key: o.Key, Items: []string{o.Value}}, ""); err != nil {
			return nil, fault(o.Source, err)
		}
		sources[strings.ToLower(o.Key)] = o.Source
	}
	if err := c.Validate(); err != nil {
		invalid, _ := errors.AsType[*keyError](err) // Validate returns no other
		return nil, fault(cmp.Or(sources[invalid.key], path, "the configuration"), err)
	}
	if current, err := os.Getwd(); err == nil {
		c.anchorPaths(current)
	}
	return c, nil
}

// decode applies a file to c, and notes where in it each key stands. With an
// error it returns the line at fault.
func (c *Config) decode(document, path string, sources map[string]string) (line int, err error) {
	entries, err := tomlfile.Parse(document)
	if syntax, ok := errors.AsType[*tomlfile.Error](err); ok {
		return syntax.Line, err
	}
	dir, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return 1, err
	}
	settings, lines := c.settings(), map[string]int{}
	// Keys outside tables come first in TOML, so a newer version is reported
	// before any key that it brought.
	for _, entry := range entries {
		key := strings.ToLower(entry.Key)
		name := strings.TrimSuffix(key, fileSuffix) // a secret and its file are one setting
		if first, ok := lines[name]; ok {
			return entry.Line, fmt.Errorf("%s is already set on line %d; remove one of the two", key, first)
		}
		lines[name], sources[key] = entry.Line, path+":"+strconv.Itoa(entry.Line)
		if err := c.apply(settings, entry, dir); err != nil {
			return entry.Line, err
		}
	}
	c.anchorPaths(dir)
	return 0, nil
}

func (c *Config) apply(settings []setting, entry tomlfile.Entry, dir string) error {
	if strings.EqualFold(entry.Key, "version") {
		return checkVersion(strings.Join(entry.Items, ","))
	}
	s, err := c.setting(settings, entry.Key, dir)
	if err != nil {
		return err
	}
	switch {
	case !entry.Array:
		err = s.assignText(entry.Items[0])
	case s.list:
		err = s.assign(entry.Items)
	default:
		err = errors.New("it takes one value, not a list; remove the brackets")
	}
	if err != nil {
		return &keyError{s.key, err}
	}
	return nil
}

func checkVersion(s string) error {
	switch version, err := strconv.Atoi(s); {
	case err != nil || version < 1:
		return fmt.Errorf("version: %s is not allowed; write version = %d", quote(s), fileVersion)
	case version > fileVersion:
		return fmt.Errorf("the file is of version %d, but this mcptt reads only version %d; upgrade mcptt", version, fileVersion)
	}
	return nil
}

// anchorPaths makes the paths absolute.
func (c *Config) anchorPaths(dir string) {
	paths := []*string{&c.Security.Store, &c.Location.Track, &c.TLS.CAFile, &c.TLS.Certificate, &c.TLS.Key}
	for _, files := range [][]string{c.Security.KeyFiles, c.Documents.Groups} {
		for i := range files {
			paths = append(paths, &files[i])
		}
	}
	for _, device := range []*string{&c.Audio.Input, &c.Audio.Output} {
		if strings.EqualFold(filepath.Ext(*device), ".wav") {
			paths = append(paths, device)
		}
	}
	for _, document := range []*string{&c.Documents.UserProfile, &c.Documents.InitialConfig, &c.Documents.ServiceConfig} {
		if isFile(*document) {
			paths = append(paths, document)
		}
	}
	for _, path := range paths {
		*path = anchor(dir, *path)
	}
}

// anchor takes a leading "~/" for the home folder.
func anchor(dir, path string) string {
	home, homeErr := os.UserHomeDir()
	if rest, ok := strings.CutPrefix(path, "~/"); ok && homeErr == nil {
		return filepath.Join(home, rest)
	} else if path != "" && !filepath.IsAbs(path) {
		return filepath.Join(dir, path)
	}
	return path
}
