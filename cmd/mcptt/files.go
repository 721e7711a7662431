package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/mcptt/mcptt/internal/wire/text"
)

// checkOutput refuses an output flag's file if it is one of inUse, as happens
// when the name is forgotten before a list of scripts.
func checkOutput(flag, path string, inUse []string) error {
	if path == "-" {
		return fmt.Errorf("%s needs a file, because standard output carries the events", flag)
	}
	if target, err := os.Stat(path); err == nil && target.Mode().IsRegular() {
		for _, name := range inUse {
			if other, err := os.Stat(name); err == nil && os.SameFile(target, other) {
				return fmt.Errorf("%s would overwrite %s, which this run needs; name another file", flag, text.Printable(name))
			}
		}
	}
	return nil
}

// newReport creates the file of a report's flag, or returns nil if there is none.
func newReport(flag, path string, inUse []string) (*os.File, error) {
	if err := checkOutput(flag, path, inUse); err != nil || path == "" {
		return nil, err
	}
	file, err := os.Create(path)
	if err != nil {
		return nil, fmt.Errorf("cannot write the report %s: %w", text.Printable(path), errors.Unwrap(err))
	}
	return file, nil
}
