//go:build interop && linux

package bench

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/speechtest"
)

const patience = 30 * time.Second

// process is a program whose output is read line by line.
type process struct {
	*exec.Cmd
	b     *testing.B
	began time.Time
	lines chan string
	stop  func()
}

func built(name string) string { return filepath.Join(os.Getenv(builtVariable), name) }

// launch runs a program until stop is called or the benchmark ends.
func launch(b *testing.B, cmd *exec.Cmd) *process {
	b.Helper()
	p := &process{Cmd: cmd, b: b, lines: make(chan string, 1<<12)}
	if cmd.Stdout == nil {
		out, err := cmd.StdoutPipe()
		must(b, err)
		cmd.Stderr = cmd.Stdout
		go p.read(out)
	}
	p.began = time.Now()
	if err := cmd.Start(); err != nil {
		b.Fatalf("%v; `make bench` installs it", err)
	}
	p.stop = sync.OnceFunc(func() {
		_ = cmd.Process.Signal(syscall.SIGTERM)
		defer time.AfterFunc(time.Second, func() { _ = cmd.Process.Kill() }).Stop()
		_ = cmd.Wait() // it reports the signal
	})
	b.Cleanup(p.stop)
	return p
}

// read drops the lines that nobody is there to wait for.
func (p *process) read(out io.Reader) {
	defer close(p.lines)
	for lines := bufio.NewScanner(out); lines.Scan(); {
		select {
		case p.lines <- lines.Text():
		default:
		}
	}
}

// await reads up to a line with text, and returns how long the process has run.
func (p *process) await(text string) time.Duration {
	p.b.Helper()
	defer time.AfterFunc(patience, p.stop).Stop()
	var said []string
	for line := range p.lines {
		if strings.Contains(line, text) {
			return time.Since(p.began)
		}
		said = append(said, line)
	}
	p.b.Fatalf("%v did not print %q:\n%s", p.Args, text, strings.Join(said, "\n"))
	return 0
}

// cpu returns the processor time of all its threads, by clock_getcpuclockid(3).
func (p *process) cpu() time.Duration {
	const scheduled = 2
	var t unix.Timespec
	must(p.b, unix.ClockGettime(int32(^p.Process.Pid<<3|scheduled), &t))
	return time.Duration(t.Nano())
}

func (p *process) memoryMiB() (resident, anonymous float64) {
	statm, err := os.ReadFile(fmt.Sprintf("/proc/%d/statm", p.Process.Pid))
	must(p.b, err)
	var size, pages, ofFiles float64
	_, err = fmt.Sscan(string(statm), &size, &pages, &ofFiles)
	must(p.b, err)
	page := float64(os.Getpagesize()) / (1 << 20)
	return pages * page, (pages - ofFiles) * page
}

// stage is a lab for alice and bob, with a file of speech for all to send.
type stage struct {
	b      *testing.B
	lab    *lab.Lab
	speech string
}

func newStage(b *testing.B, speech time.Duration) stage {
	l, err := lab.Start(lab.Options{Dir: b.TempDir(), Users: []lab.User{{Name: "alice"}, {Name: "bob"}}})
	must(b, err)
	b.Cleanup(func() { _ = l.Close() })
	s := stage{b, l, filepath.Join(b.TempDir(), "speech.wav")}
	speechtest.WriteWAV(b, s.speech, speechtest.Babble(1, speech))
	return s
}

// configure returns the file of a user who answers at once, with settings of the form KEY=VALUE.
func (s stage) configure(user string, settings ...string) string {
	cfg, err := config.Load(s.lab.ConfigPath(user))
	must(s.b, err)
	cfg.User.AnswerMode, cfg.Audio.Input, cfg.Audio.Output = config.AnswerAuto, s.speech, "none"
	for _, setting := range settings {
		key, value, _ := strings.Cut(setting, "=")
		must(s.b, cfg.Set(key, value))
	}
	path := filepath.Join(s.b.TempDir(), user+".toml")
	must(s.b, cfg.Save(path))
	return path
}

// run has mcptt play a script, and then stay.
func (s stage) run(configuration, script string, env ...string) *process {
	cmd := exec.Command(built("mcptt"), "run", "-c", configuration, "-")
	cmd.Stdin, cmd.Env = strings.NewReader(script+"\nwait 10m\n"), append(os.Environ(), env...)
	return launch(s.b, cmd)
}
