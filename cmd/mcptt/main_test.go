package main

import (
	"errors"
	"net"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mcptt/mcptt/cmd/mcptt/internal/noquery"
)

// quickExit keeps the race detector from holding each process for a second.
const quickExit = "atexit_sleep_ms=0"

// TestMain puts this binary on the PATH as mcptt.
func TestMain(m *testing.M) {
	noquery.Restore()
	_ = os.Setenv("GORACE", quickExit)
	os.Exit(testscript.RunMain(m, map[string]func() int{"mcptt": execute}))
}

func TestCommandLine(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("GORACE", quickExit)
			env.Setenv("MCPTT_SAMPLES", os.Getenv("MCPTT_SAMPLES"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "occupy": occupy, "expand": expand},
	})
}

// exits STATUS PROGRAM ARGUMENT… is exec with a check of the exit status.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	status, err := 0, ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

// occupy VARIABLE holds a UDP port that never answers, and notes its address.
func occupy(ts *testscript.TestScript, _ bool, args []string) {
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	ts.Check(err)
	ts.Defer(func() { socket.Close() })
	ts.Setenv(args[0], socket.LocalAddr().String())
}

// expand FILE… replaces the variables in files.
func expand(ts *testscript.TestScript, _ bool, args []string) {
	for _, name := range args {
		ts.Check(os.WriteFile(ts.MkAbs(name), []byte(os.Expand(ts.ReadFile(name), ts.Getenv)), 0o600))
	}
}

func TestManualDescribesEveryCommand(t *testing.T) {
	manual, err := os.ReadFile("../../docs/commands.md")
	if err != nil {
		t.Fatal(err)
	}
	root := newRootCommand()
	for _, cmd := range append([]*cobra.Command{root}, root.Commands()...) {
		_, section, found := strings.Cut(string(manual), "\n## `"+cmd.CommandPath()+"`\n")
		section, _, _ = strings.Cut(section, "\n## ")
		if !found || cmd.Example == "" {
			t.Errorf("%s lacks a section in docs/commands.md, or an example in its help", cmd.CommandPath())
		}
		if !strings.Contains(manPage(root), roff(cmd.Example[strings.LastIndexByte(cmd.Example, '\n')+1:])) {
			t.Errorf("the manual page lacks the examples of %s", cmd.CommandPath())
		}
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if !strings.Contains(section, "`--"+flag.Name) {
				t.Errorf("docs/commands.md does not describe %s --%s", cmd.CommandPath(), flag.Name)
			}
		})
	}
}
