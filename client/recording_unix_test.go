//go:build unix

package client_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/internal/wire"
)

// childFolder tells a test that it is its own child process, and where to write.
const childFolder = "MCPTT_TEST_FOLDER"

func child(t *testing.T, dir string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), childFolder+"="+dir, "TMPDIR="+dir)
	return cmd
}

// listenToAlice returns bob, in a call in which alice talks on and on.
func listenToAlice(t *testing.T, opts client.Options) *phone {
	t.Helper()
	l := startLab(t, lab.Options{Users: []lab.User{{Name: "alice"}, {Name: "bob"}}})
	alice, bob := startPhone(t, labConfig(t, l, "alice")), newPhone(t, labConfig(t, l, "bob"), opts)
	must(t, bob.Start(t.Context()))
	must(t, alice.Press(alice.call(client.CallRequest{Targets: []string{"bob"}, Commencement: client.Auto}), nil))
	await[client.SpeechHeard](bob)
	return bob
}

func wantSound(t *testing.T, path string, atLeast int) {
	t.Helper()
	samples, err := audio.ReadWAVFile(path)
	must(t, err)
	if len(samples) < atLeast || slices.Max(samples) < 1000 {
		t.Errorf("%s has %d samples, or is silent", path, len(samples))
	}
}

// A limit on the size of files stands for the full disk. It holds for a whole process.
func TestTheDiskFillsWhileRecording(t *testing.T) {
	t.Parallel()
	const room = 10_000
	dir := os.Getenv(childFolder)
	if dir == "" {
		dir = t.TempDir()
		if out, err := child(t, dir).CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		wantSound(t, filepath.Join(dir, "call.wav"), room/3)
		return
	}
	bob := listenToAlice(t, client.Options{})
	var before syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &before))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: room, Max: before.Max}))
	defer func() { must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &before)) }()
	for range 2 { // the second time also shows that the call has gone on
		must(t, bob.Record(client.Current, filepath.Join(dir, "call.wav")))
		bob.next("notice", func(e client.Event) bool {
			notice, ok := e.(client.Notice)
			return ok && strings.Contains(notice.Text, "Recording has stopped")
		})
	}
}

func TestFilesOfAKilledProcessOpen(t *testing.T) {
	t.Parallel()
	if dir := os.Getenv(childFolder); dir != "" {
		capture, err := trace.Create(filepath.Join(dir, "call.pcapng"))
		must(t, err)
		bob := listenToAlice(t, client.Options{Tap: capture.Tap})
		must(t, bob.Record(client.Current, filepath.Join(dir, "call.wav")))
		await[client.CallEnded](bob) // the kill comes first
		return
	}
	dir := t.TempDir()
	cmd := child(t, dir)
	must(t, cmd.Start())
	eventually(t, func() error {
		info, err := os.Stat(filepath.Join(dir, "call.wav"))
		if err == nil && info.Size() < audio.SampleRate {
			err = os.ErrDeadlineExceeded
		}
		return err
	})
	must(t, cmd.Process.Kill())
	_ = cmd.Wait() // which reports the kill

	wantSound(t, filepath.Join(dir, "call.wav"), audio.SampleRate/3)
	file, err := os.Open(filepath.Join(dir, "call.pcapng"))
	must(t, err)
	defer file.Close()
	recording, err := trace.Read(file)
	must(t, err)
	for _, protocol := range []wire.Protocol{wire.SIP, wire.Floor, wire.RTP} {
		if !slices.ContainsFunc(recording.Entries, func(e trace.Entry) bool { return e.Protocol == protocol }) {
			t.Errorf("the capture has no %v", protocol)
		}
	}
}
