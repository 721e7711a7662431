package config

import (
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

// Load reads a configuration file over the defaults and validates it. Paths in
// the file are relative to its folder. An error names the file, line and key;
// for a missing file it matches [io/fs.ErrNotExist].
func Load(path string) (*Config, error) {
	document, err := text.ReadFile(path, maxFileSize)
	if err != nil {
		return nil, err
	}
	c := Default()
	if line, err := c.decode(document); err != nil {
		if line > 0 {
			path += ":" + strconv.Itoa(line)
		}
		return nil, errors.New(text.Printable(path + ": " + err.Error()))
	}
	dir, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	c.anchorPaths(dir)
	return c, nil
}

// decode applies a document to c. With an error it returns the line at fault,
// or 0 if something is missing.
func (c *Config) decode(document string) (line int, err error) {
	entries, err := tomlfile.Parse(document)
	if syntax, ok := errors.AsType[*tomlfile.Error](err); ok {
		return syntax.Line, err
	}
	lines := map[string]int{}
	// Keys outside tables come first in TOML, so a newer version is reported
	// before any key that it brought.
	for _, entry := range entries {
		key := strings.ToLower(entry.Key)
		if first, ok := lines[key]; ok {
			return entry.Line, fmt.Errorf("%s is already set on line %d; remove one of the two", key, first)
		}
		lines[key] = entry.Line
		if err := c.apply(entry); err != nil {
			return entry.Line, err
		}
	}
	err = c.Validate()
	if invalid, ok := errors.AsType[*keyError](err); ok {
		line = lines[invalid.key]
	}
	return line, err
}

func (c *Config) apply(entry tomlfile.Entry) error {
	if strings.EqualFold(entry.Key, "version") {
		return checkVersion(strings.Join(entry.Items, ","))
	}
	s, err := c.setting(entry.Key)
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

// anchorPaths makes the paths absolute. A leading "~/" is the home folder.
func (c *Config) anchorPaths(dir string) {
	paths := []*string{&c.Documents.UserProfile, &c.Documents.InitialConfig, &c.Documents.ServiceConfig, &c.Location.Track,
		&c.TLS.CAFile, &c.TLS.Certificate, &c.TLS.Key}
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
	home, homeErr := os.UserHomeDir()
	for _, path := range paths {
		if rest, ok := strings.CutPrefix(*path, "~/"); ok && homeErr == nil {
			*path = filepath.Join(home, rest)
		} else if *path != "" && !filepath.IsAbs(*path) {
			*path = filepath.Join(dir, *path)
		}
	}
}
