// Package wiretest holds what the tests of the message formats share.
package wiretest

import (
	"bytes"
	"encoding/hex"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/text"
)

// SamplePath returns where a third-party sample is, below the folder that
// MCPTT_SAMPLES names. Without that variable it skips the test.
func SamplePath(t testing.TB, name string) string {
	t.Helper()
	folder := os.Getenv("MCPTT_SAMPLES")
	if folder == "" {
		t.Skip("MCPTT_SAMPLES is not set")
	}
	return filepath.Join(folder, filepath.FromSlash(name))
}

// Sample reads a third-party sample.
func Sample(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(SamplePath(t, name))
	OK(t, err)
	return data
}

// Hex decodes hex digits, which may have spaces between them.
func Hex(digits string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(digits, " ", ""))
	if err != nil {
		panic(err)
	}
	return data
}

// CRLF returns the text with the line ends of SIP.
func CRLF(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") }

// OK ends the test if there is an error.
func OK(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Equal fails the test unless the two are deeply equal.
func Equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("\n got %#v\nwant %#v", got, want)
	}
}

// Refused fails the test unless the error has the words and is safe to show.
func Refused(t testing.TB, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got error %v, want one with %q", err, words)
		return
	}
	Harmless(t, err.Error())
}

// Harmless fails the test if a string could act on a terminal or start a new header.
func Harmless(t testing.TB, values ...string) {
	t.Helper()
	for _, s := range values {
		if s != text.Printable(s) {
			t.Errorf("%q holds control characters", s)
		}
	}
}

// Run gives input to an outside program and returns its output. It ends the test
// if the program is missing or fails.
func Run(t testing.TB, input []byte, program string, arguments ...string) []byte {
	t.Helper()
	out, err := run(input, program, arguments...)
	if failure, ok := errors.AsType[*exec.ExitError](err); ok {
		t.Fatalf("%s: %v\n%s", program, err, failure.Stderr)
	}
	OK(t, err)
	return out
}

// SchemaFaults returns what xmllint has against a document, or "" if it is valid.
func SchemaFaults(t testing.TB, schema string, document []byte) string {
	t.Helper()
	const invalid = 3 // xmllint's exit status
	_, err := run(document, "xmllint", "--noout", "--nonet", "--schema", SamplePath(t, "signalling/xsd/"+schema), "-")
	if failure, ok := errors.AsType[*exec.ExitError](err); ok && failure.ExitCode() == invalid {
		return string(failure.Stderr)
	}
	OK(t, err)
	return ""
}

func run(input []byte, program string, arguments ...string) ([]byte, error) {
	cmd := exec.Command(program, arguments...)
	cmd.Stdin = bytes.NewReader(input)
	return cmd.Output()
}
