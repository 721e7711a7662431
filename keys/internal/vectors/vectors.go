// Package vectors gives the tests of package keys the published samples in the
// folder that MCPTT_SAMPLES names. Without it they are skipped.
package vectors

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"
)

// Path returns where a sample is.
func Path(t testing.TB, name string) string {
	t.Helper()
	folder := os.Getenv("MCPTT_SAMPLES")
	if folder == "" {
		t.Skip("MCPTT_SAMPLES is not set")
	}
	return filepath.Join(folder, "keys", name)
}

// Read decodes a JSON sample.
func Read[T any](t testing.TB, name string) (sample T) {
	t.Helper()
	data, err := os.ReadFile(Path(t, name))
	if err == nil {
		err = json.Unmarshal(data, &sample)
	}
	if err != nil {
		t.Fatal(err)
	}
	return sample
}

// Hex is bytes that JSON holds as hex digits.
type Hex []byte

// UnmarshalText implements encoding.TextUnmarshaler.
func (h *Hex) UnmarshalText(text []byte) (err error) {
	*h, err = hex.DecodeString(string(text))
	return err
}

// Uint32 reads four bytes as a number.
func (h Hex) Uint32() uint32 { return binary.BigEndian.Uint32(h) }

// Equal fails the test unless got is want, and want is not empty.
func Equal(t testing.TB, name string, got, want []byte) {
	t.Helper()
	if len(want) == 0 || !bytes.Equal(got, want) {
		t.Errorf("%s = %x, want %x", name, got, want)
	}
}
