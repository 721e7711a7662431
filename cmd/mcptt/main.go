// Probing for Multipath TCP would only delay the start.
//go:debug multipathtcp=0

// Command mcptt is an MCPTT softphone for the terminal, with a small MCPTT
// system to try it against. docs/commands.md is its manual.
//
// This package holds only flags, wiring and exit statuses, with a file for each
// command.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/mcptt/mcptt/cmd/mcptt/internal/noquery"
)

// The exit statuses.
const (
	statusOK       = 0
	statusFailed   = 1 // a failed expectation or check
	statusBadInput = 2 // bad usage, configuration or input
)

// exitError ends the program with a status. Any other error is bad input.
type exitError struct {
	status int
	err    error // nil if the cause has been reported already
}

func (e *exitError) Error() string { return fmt.Sprint(e.err) }

func (e *exitError) Unwrap() error { return e.err }

// failed marks an error that is not the fault of the user's input.
func failed(err error) error {
	if err == nil {
		return nil
	}
	return &exitError{statusFailed, err}
}

func main() { os.Exit(execute()) }

func execute() int {
	noquery.Restore()
	err := newRootCommand().Execute()
	if err == nil {
		return statusOK
	}
	status := statusBadInput
	if exit, ok := errors.AsType[*exitError](err); ok {
		if status = exit.status; exit.err == nil {
			return status
		}
	}
	fmt.Fprintln(os.Stderr, "mcptt:", err)
	return status
}

// untilSignal returns a context that ends when the program is told to stop, for
// a command that has calls to end or files to remove. Until then, and in other
// commands, a signal kills the program.
//
// Later signals are absorbed until stop is called: a closing terminal sends
// SIGHUP twice, and the clean-up takes a few seconds at most.
func untilSignal(parent context.Context) (ctx context.Context, stop context.CancelFunc) {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	// With this, writing to a closed pipe is an error and no longer fatal.
	signal.Ignore(syscall.SIGPIPE)
	return signal.NotifyContext(parent, signals...)
}
