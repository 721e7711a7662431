package text

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// ReadFile reads and decodes a text file of at most limit bytes. Errors name
// the file, and match [fs.ErrNotExist] and [fs.ErrPermission] where they apply.
func ReadFile(path string, limit int) (string, error) {
	s, err := readFile(path, limit)
	if err == nil {
		return s, nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return "", fmt.Errorf("cannot read %s: %w", Printable(path), err)
}

func readFile(path string, limit int) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	if info, err := f.Stat(); err == nil && info.IsDir() {
		return "", errors.New("it is a folder; name a file")
	}
	return Read(f, limit)
}

// Read reads and decodes at most limit bytes of text, such as standard input.
// It stops reading as soon as the limit is passed.
func Read(r io.Reader, limit int) (string, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	if err != nil {
		return "", err
	}
	if len(data) > limit {
		return "", fmt.Errorf("it is larger than the limit of %d bytes; check that it is the right file", limit)
	}
	return Decode(data)
}
