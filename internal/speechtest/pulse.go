package speechtest

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

const (
	startLimit = 20 * time.Second
	// tail is how many octets a recording goes on for, to take in what is
	// still in buffers: half a second.
	tail = sampleRate
)

// Pulse is a private PulseAudio server. Its null sinks keep time as a sound
// card does, and what is played to one can be captured from it. It listens only
// on a socket in the test's folder.
type Pulse struct {
	env  []string
	stop func()
}

// StartPulse runs a server with the named sinks until the test ends. Besides
// the default devices of Env, each sink is an output to_NAME and an input from_NAME.
func StartPulse(t testing.TB, sinks ...string) *Pulse {
	t.Helper()
	dir := t.TempDir()
	socket, alsa, log := filepath.Join(dir, "sock"), filepath.Join(dir, "alsa.conf"), filepath.Join(dir, "log")
	devices := "pcm.!default { type pulse }\n"
	for _, sink := range sinks {
		devices += fmt.Sprintf("pcm.to_%[1]s { type pulse device %[1]q }\npcm.from_%[1]s { type pulse device \"%[1]s.monitor\" }\n", sink)
	}
	if err := os.WriteFile(alsa, []byte(devices), 0o600); err != nil {
		t.Fatal(err)
	}
	p := &Pulse{env: []string{
		"HOME=" + dir, "XDG_RUNTIME_DIR=" + dir, "XDG_CONFIG_HOME=" + dir, "PULSE_SERVER=unix:" + socket,
		"DBUS_SESSION_BUS_ADDRESS=disabled:", "ALSA_CONFIG_PATH=" + alsa, "JACK_NO_START_SERVER=1",
	}}
	// The idle time ends a server whose test has crashed.
	server := p.command("pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=120", "--use-pid-file=no", "--disable-shm=yes",
		"--realtime=no", "--high-priority=no", "--log-target=file:"+log)
	for _, sink := range sinks {
		// Without norewinds, capture starts up to two seconds late.
		server.Args = append(server.Args, "-L", "module-null-sink sink_name="+sink+" rate=16000 channels=1 format=s16le norewinds=1")
	}
	server.Args = append(server.Args, "-L", "module-native-protocol-unix auth-anonymous=1 socket='"+socket+"'")
	p.stop = start(t, server)

	for deadline := time.Now().Add(startLimit); p.command("pactl", "info").Run() != nil; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			said, _ := os.ReadFile(log)
			t.Fatalf("pactl does not reach PulseAudio (`make interop` installs both):\n%s", said)
		}
	}
	return p
}

// Env returns the variables to add to a process's environment so that its
// default input captures the sink mic, and its default output plays to speaker.
func (p *Pulse) Env(mic, speaker string) []string {
	return append([]string{"PULSE_SOURCE=" + mic + ".monitor", "PULSE_SINK=" + speaker}, p.env...)
}

// Setenv applies Env to this process, for the devices that it opens next.
func (p *Pulse) Setenv(t testing.TB, mic, speaker string) {
	for _, variable := range p.Env(mic, speaker) {
		name, value, _ := strings.Cut(variable, "=")
		t.Setenv(name, value)
	}
}

// Play plays samples to a sink, and returns when they have been played.
func (p *Pulse) Play(t testing.TB, sink string, samples []int16) {
	t.Helper()
	run(t, p.client("pacat", sink), Encode(samples))
}

// Record returns once it is recording a sink. The function returned records for
// half a second more, and then gives all that was played.
func (p *Pulse) Record(t testing.TB, sink string) (finish func() []int16) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "recording")
	file, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	recorder := p.client("parec", sink+".monitor")
	recorder.Stdout = file
	t.Cleanup(func() { file.Close() })
	stop := start(t, recorder)

	awaitMore := func(octets int64) {
		t.Helper()
		size := func() int64 {
			n, _ := file.Seek(0, io.SeekCurrent) // the recorder shares the offset
			return n
		}
		for want, deadline := size()+octets, time.Now().Add(startLimit); size() < want; time.Sleep(10 * time.Millisecond) {
			if time.Now().After(deadline) {
				t.Fatalf("nothing comes from the sink %q", sink)
			}
		}
	}
	awaitMore(1)
	return func() []int16 {
		t.Helper()
		awaitMore(tail)
		stop()
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return Decode(data)
	}
}

// Stop ends the server early, as if the sound card had been pulled out.
func (p *Pulse) Stop() { p.stop() }

func (p *Pulse) client(program, device string) *exec.Cmd {
	return p.command(program, "-d", device, "--format=s16le", "--rate=16000", "--channels=1", "--latency-msec=200")
}

func (p *Pulse) command(program string, arguments ...string) *exec.Cmd {
	cmd := exec.Command(program, arguments...)
	cmd.Env = append(os.Environ(), p.env...)
	return cmd
}

// start runs a program until stop is called or the test ends.
func start(t testing.TB, cmd *exec.Cmd) (stop func()) {
	t.Helper()
	if err := cmd.Start(); err != nil {
		t.Fatalf("%v; `make interop` installs it", err)
	}
	stop = sync.OnceFunc(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait() // it reports the kill
	})
	t.Cleanup(stop)
	return stop
}
