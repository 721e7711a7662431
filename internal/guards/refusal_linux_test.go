package guards

import (
	"errors"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/load"
	"github.com/mcptt/mcptt/internal/script"
	"github.com/mcptt/mcptt/internal/wire/gpx"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
	"github.com/mcptt/mcptt/keys"
)

const (
	cappedVariable = "MCPTT_TEST_CAPPED"
	memoryCap      = 1 << 30 // bytes, with the race detector's shadow of them
	processorCap   = 30      // seconds
	refusalCap     = 256 << 20
)

// capped runs the test again in a child process under the caps. It reports
// whether this is that child.
func capped(t *testing.T) bool {
	t.Helper()
	if os.Getenv(cappedVariable) == "" {
		t.Parallel()
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$", "-test.timeout=2m")
		child.Env = append(os.Environ(), cappedVariable+"=1")
		if out, err := child.CombinedOutput(); err != nil {
			t.Errorf("%v:\n%.4000s", err, out)
		}
		return false
	}
	kibibytes := regexp.MustCompile(`VmData:\s*(\d+)`).FindSubmatch(must(os.ReadFile("/proc/self/status")))[1]
	memory := must(strconv.ParseUint(string(kibibytes), 10, 64))<<10 + memoryCap
	wiretest.OK(t, syscall.Setrlimit(syscall.RLIMIT_DATA, &syscall.Rlimit{Cur: memory, Max: memory}))
	wiretest.OK(t, syscall.Setrlimit(syscall.RLIMIT_CPU, &syscall.Rlimit{Cur: processorCap, Max: processorCap}))
	if _, err := syscall.Mmap(-1, 0, memoryCap+1<<29, syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON); err == nil {
		t.Log("this kernel does not enforce the cap on memory; allocations are still counted")
	}
	return true
}

func wantQuickRefusal(t *testing.T, name, words string, read func() error) {
	t.Helper()
	t.Run(name, func(t *testing.T) {
		var err error
		if cost := allocated(func() { err = read() }); cost > refusalCap {
			t.Errorf("the refusal took %d MiB", cost>>20)
		}
		if wiretest.Refused(t, err, words); err != nil && len(err.Error()) > 400 {
			t.Errorf("the refusal has %d bytes", len(err.Error()))
		}
	})
}

func TestInputPastALimitIsRefused(t *testing.T) {
	if !capped(t) {
		return
	}
	for _, d := range dimensions() {
		if d.past > 0 {
			input := d.input(d.past)
			wantQuickRefusal(t, d.name, d.refusal, func() error { return d.read(input) })
		}
	}

	huge := filepath.Join(t.TempDir(), "huge") // a hole, which takes no room
	wiretest.OK(t, os.WriteFile(huge, nil, 0o600))
	wiretest.OK(t, os.Truncate(huge, 8<<30))
	profile := config.Default()
	profile.Documents.UserProfile = huge
	for _, c := range []struct {
		name, words string
		read        func() error
	}{
		{"configuration file", "1048576 bytes", func() error { return second(config.Load(huge)) }},
		{"script file", "1048576 bytes", func() error { return second(script.Load(huge, nil, nil)) }},
		{"key file", "1048576 bytes", func() error { return keys.NewRing(id("alice"), 0).LoadFiles(huge) }},
		{"user profile", "limit", func() error { return second(profile.LoadDocuments()) }},
		{"track file", "limit", func() error { return second(gpx.ReadFile(huge)) }},
		{"load result", "33554432 bytes", func() error { return second(load.Merge([]string{huge})) }},
		{"WAV file", "WAV", func() error { return second(audio.ReadWAVFile(huge)) }},
	} {
		wantQuickRefusal(t, c.name, c.words, c.read)
	}
}

func second[T any](_ T, err error) error { return err }

// A connection that sends more than one message may have is closed, and the lab carries on.
func TestEndlessMessageIsCutOff(t *testing.T) {
	if !capped(t) {
		return
	}
	s := startSystem(t)
	const head = "OPTIONS sip:a@example.org SIP/2.0\r\n"
	for _, start := range []string{head + "Subject: ", head + "Content-Length: 4000000000\r\n\r\n"} {
		conn := must(net.Dial("tcp", s.Addr().String()))
		wiretest.OK(t, conn.SetDeadline(time.Now().Add(patience)))
		_, _ = io.WriteString(conn, start+strings.Repeat("a", 1<<16)) // the lab may have closed by now
		if _, err := io.ReadAll(conn); errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("the lab waits for the rest of %q", start)
		}
		conn.Close()
	}
	s.start(s.config("alice"))
}
