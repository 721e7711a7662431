package main

import (
	"bufio"
	"context"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// process is an mcptt that runs beside a test, and ends with it at the latest.
type process struct {
	*exec.Cmd
	t      *testing.T
	stdout io.ReadCloser
	lines  *bufio.Scanner
	output strings.Builder // the lines read so far
	stderr strings.Builder // complete after wait
}

// startProcess runs mcptt with its input and further environment variables.
func startProcess(t *testing.T, stdin string, env []string, args ...string) *process {
	t.Helper()
	return startReading(t, strings.NewReader(stdin), env, args...)
}

func startReading(t *testing.T, stdin io.Reader, env []string, args ...string) *process {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), 2*time.Minute)
	p := &process{Cmd: exec.CommandContext(ctx, "mcptt", args...), t: t}
	p.Stdin, p.Stderr, p.Env = stdin, &p.stderr, append(os.Environ(), env...)
	var err error
	if p.stdout, err = p.StdoutPipe(); err == nil {
		err = p.Start()
	}
	t.Cleanup(func() {
		cancel()
		_ = p.Wait() // most have been waited for
	})
	if err != nil {
		t.Fatal(err)
	}
	p.lines = bufio.NewScanner(p.stdout)
	return p
}

// startLab runs "mcptt lab", and returns the folder with its users' files.
func startLab(t *testing.T) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "lab")
	startProcess(t, "", nil, "lab", "--dir", dir).await("Ctrl-C")
	return dir
}

// startUser runs a script as a user of the lab in dir, and returns once that
// user is ready.
func startUser(t *testing.T, dir, name, script string, env []string, flags ...string) *process {
	t.Helper()
	p := startProcess(t, script, env, append([]string{"run", "-c", filepath.Join(dir, name+".toml"), "-"}, flags...)...)
	p.await(" ready ")
	return p
}

// await reads standard output up to a line that contains text, and returns it.
func (p *process) await(text string) string {
	p.t.Helper()
	for p.scan() {
		if strings.Contains(p.lines.Text(), text) {
			return p.lines.Text()
		}
	}
	err := p.Wait()
	p.t.Fatalf("%v ended (%v) without printing %q:\n%s%s", p.Args, err, text, &p.output, &p.stderr)
	return ""
}

func (p *process) scan() bool {
	more := p.lines.Scan()
	p.output.WriteString(p.lines.Text() + "\n")
	return more
}

// wantExit waits for the process to end with a status.
func (p *process) wantExit(status int) {
	p.t.Helper()
	for more := true; more; {
		more = p.scan()
	}
	if err := p.Wait(); p.ProcessState.ExitCode() != status {
		p.t.Fatalf("%v ended with %v, want status %d:\n%s%s", p.Args, err, status, &p.output, &p.stderr)
	}
}
