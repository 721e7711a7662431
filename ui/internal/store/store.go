// Package store keeps lists in the user's state folder from one run to the next.
//
// A [File] is JSON with a version, and only its owner can read it. Writers take
// turns under a lock and replace the file in one step, so a second instance
// loses nothing, and a kill leaves the old list or the new one.
package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/rogpeppe/go-internal/lockedfile"
)

const (
	version = 1
	maxSize = 16 << 20
)

// errDamaged marks a file that no release can have written.
var errDamaged = errors.New("is damaged")

// Dir returns the program's state folder, as the XDG base directory
// specification places it. The folder need not exist.
func Dir() (string, error) {
	if dir := os.Getenv("XDG_STATE_HOME"); filepath.IsAbs(dir) {
		return filepath.Join(dir, "mcptt"), nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", errors.New("there is no state folder: set HOME or XDG_STATE_HOME")
	}
	return filepath.Join(home, ".local", "state", "mcptt"), nil
}

// File is the path of a list.
type File[T any] string

type content[T any] struct {
	Version int `json:"version"`
	Items   []T `json:"items"`
}

// Read returns the list, which is empty if there is no file.
func (f File[T]) Read() ([]T, error) {
	items, err := f.read()
	if errors.Is(err, errDamaged) {
		err = fmt.Errorf("%w; the next change renames it to %s", err, filepath.Base(f.aside()))
	}
	return items, err
}

func (f File[T]) aside() string { return string(f) + ".damaged" }

func (f File[T]) read() ([]T, error) {
	file, err := os.Open(string(f))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxSize))
	if err != nil {
		return nil, err
	}
	var c content[T]
	// A later version's items may not fit, but its number is still filled in.
	err = json.Unmarshal(bytes.TrimPrefix(data, []byte("\ufeff")), &c)
	if err == nil {
		_, err = json.Marshal(c) // what cannot be written back would block every change
	}
	switch {
	case c.Version > version:
		return nil, fmt.Errorf("%s has version %d, which needs a newer mcptt; upgrade, or move the file away", f, c.Version)
	case err != nil || c.Version != version:
		return nil, fmt.Errorf("%s %w", f, errDamaged)
	}
	return c.Items, nil
}

// Update replaces the list with what change makes of it, and returns that. It
// waits for other writers, and leaves a newer release's file alone.
func (f File[T]) Update(change func([]T) []T) ([]T, error) {
	if err := os.MkdirAll(filepath.Dir(string(f)), 0o700); err != nil {
		return nil, err
	}
	lock, err := lockedfile.OpenFile(string(f)+".lock", os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	defer lock.Close()
	items, err := f.read()
	if errors.Is(err, errDamaged) {
		err = os.Rename(string(f), f.aside())
	}
	if err != nil {
		return nil, err
	}
	items = change(items)
	data, err := json.MarshalIndent(content[T]{version, items}, "", "\t")
	if err != nil {
		return nil, err
	}
	return items, f.replace(append(data, '\n'))
}

// replace uses one temporary name, so that kills leave no more than one behind.
func (f File[T]) replace(data []byte) error {
	temporary := string(f) + ".new"
	_ = os.Remove(temporary) // if it stays, the next call says why
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(temporary, string(f))
}
