package text

import (
	"errors"
	"os"
	"path/filepath"
)

// TempPrefix begins the name of a file that [WritePrivate] has not finished.
const TempPrefix = ".mcptt-"

// WritePrivate replaces a file in one step with one that only its owner can
// read. Readers, other writers and a kill at any moment see the old file or the
// new, and never a part.
func WritePrivate(path string, data []byte) error { return replace(path, data, (*os.File).Sync) }

// WritePrivateQuickly is [WritePrivate] without waiting for the disk, so a loss
// of power soon afterwards may leave the file empty.
func WritePrivateQuickly(path string, data []byte) error {
	return replace(path, data, func(*os.File) error { return nil })
}

func replace(path string, data []byte, flush func(*os.File) error) error {
	f, err := os.CreateTemp(filepath.Dir(path), TempPrefix+"*")
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	_, err = f.Write(data)
	if err = errors.Join(err, flush(f), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), path)
}
