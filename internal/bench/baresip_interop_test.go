//go:build interop && linux

package bench

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"

	"github.com/mcptt/mcptt/internal/speechtest"
)

// The namespace is ours alone, so these ports are free. baresip also takes the next.
const (
	calleePort, callerPort = 5080, 5070
	baresipReady           = "baresip is ready"
	mcpttReady             = " ready "
	callTime               = 15 * time.Second
)

// baresip runs a phone with only the modules that it needs: it sends the stage's
// speech in AMR-WB, plays to nothing and answers at once. It has no registrar.
func (s stage) baresip(port int, srtp bool, arguments ...string) *process {
	dir := s.b.TempDir()
	account := fmt.Sprintf("<sip:phone@127.0.0.1:%d>;regint=0;answermode=auto;audio_codecs=AMR-WB/16000/1", port)
	if srtp {
		account += ";mediaenc=srtp-mand"
	}
	settings := fmt.Sprintf(`sip_listen 127.0.0.1:%d
net_interface 127.0.0.1
audio_source aufile,%s
audio_player aubridge,speaker
audio_alert aubridge,bell
module_path /usr/lib/baresip/modules
module amr.so
module srtp.so
module aufile.so
module aubridge.so
module_tmp account.so
module_app menu.so
statmode_default off
`, port, s.speech)
	must(s.b, cmp.Or(os.WriteFile(filepath.Join(dir, "config"), []byte(settings), 0o600),
		os.WriteFile(filepath.Join(dir, "accounts"), []byte(account+"\n"), 0o600)))
	return launch(s.b, exec.Command("baresip", append([]string{"-f", dir}, arguments...)...))
}

// baresipCall returns both ends of a two-way call in SRTP.
func (s stage) baresipCall() []*process {
	callee := s.baresip(calleePort, true)
	callee.await(baresipReady)
	ends := []*process{callee, s.baresip(callerPort, true, "-e", fmt.Sprint("/dial sip:phone@127.0.0.1:", calleePort))}
	for _, end := range ends {
		end.await("SRTP is Enabled")
		end.await("incoming rtp for 'audio' established")
	}
	return ends
}

// start times the programs in turn, from exec until they say that they are ready.
func start(b *testing.B) []row {
	s := newStage(b, time.Second)
	alone := s.configure("alice", "sip.register=false", "security.end_to_end=off", "security.key_files=",
		"documents.user_profile=", "documents.initial_config=", "documents.service_config=", "documents.groups=")
	withKeys, registering := s.configure("alice", "sip.register=false"), s.configure("alice")
	timed := func(p *process, ready string) time.Duration {
		defer p.stop()
		return p.await(ready)
	}
	var ours, keyed, registered, theirs []time.Duration
	for range 21 {
		ours = append(ours, timed(s.run(alone, ""), mcpttReady))
		keyed = append(keyed, timed(s.run(withKeys, ""), mcpttReady))
		registered = append(registered, timed(s.run(registering, ""), mcpttReady))
		theirs = append(theirs, timed(s.baresip(calleePort, true), baresipReady))
	}
	return []row{
		{figure: "start to ready, median", ours: percentile(ours, 50), unit: "ms", peer: "baresip", theirs: percentile(theirs, 50), target: 1, relative: true},
		{figure: "the same with documents to read and keys to validate", ours: percentile(keyed, 50), unit: "ms", aside: true},
		{figure: "the same, registered and with a CSK", ours: percentile(registered, 50), unit: "ms", aside: true},
	}
}

// twoWay is a script that returns once the other end is heard in AMR-WB and SRTP.
const twoWay = "expect call.established codec=AMR-WB encrypted=true within 30s\nexpect speech.heard within 30s\nsay flowing"

// callCPU sums several calls, since the cost of one depends on how closely its
// packets happen to follow its frames.
func callCPU(b *testing.B) []row {
	const calls, each = 12, 5 * time.Second
	var ours, theirs time.Duration
	for range calls {
		we, they := newStage(b, 2*callTime).cpuInCalls(each)
		ours, theirs = ours+we, theirs+they
	}
	share := func(d time.Duration) float64 { return 100 * d.Seconds() / (calls * each).Seconds() }
	return []row{{figure: "CPU in a two-way call", ours: share(ours), unit: "%", peer: "baresip", theirs: share(theirs), target: 1, relative: true}}
}

// cpuInCalls returns what an end of each program uses in a span. Both calls are
// up at once, so that other load bears on them alike.
func (s stage) cpuInCalls(span time.Duration) (ourTime, theirTime time.Duration) {
	// With no output at all, mcptt would not decode. So it plays to nothing, as baresip does.
	nowhere := filepath.Join(s.b.TempDir(), "heard.wav")
	must(s.b, os.Symlink(os.DevNull, nowhere))
	recording := func(user string) string { return s.configure(user, "audio.output="+nowhere) }
	bob := s.run(recording("bob"), twoWay)
	bob.await(mcpttReady)
	ours := []*process{bob, s.run(recording("alice"), "call bob --no-floor\n"+twoWay)}
	for _, end := range ours {
		end.await("# flowing")
	}
	theirs := s.baresipCall()
	used := func(ends []*process) time.Duration { return (ends[0].cpu() + ends[1].cpu()) / 2 }
	time.Sleep(time.Second)
	ourTime, theirTime = used(ours), used(theirs)
	time.Sleep(span)
	ourTime, theirTime = used(ours)-ourTime, used(theirs)-theirTime
	for _, end := range slices.Concat(ours, theirs) {
		end.stop()
	}
	return ourTime, theirTime
}

func memory(b *testing.B) []row {
	forget(b, built("mcptt"))
	withCard := newStage(b, 2*callTime)
	pulse := speechtest.StartPulse(b, "mic", "speaker")
	s := newStage(b, 2*callTime)
	card := withCard.screenInCall(pulse.Env("mic", "speaker"), "audio.input=default", "audio.output=default")
	files, theirs := s.screenInCall(nil, "audio.input=tone"), s.baresipCall()[0]
	time.Sleep(callTime)
	resident, own := files.memoryMiB()
	theirResident, theirOwn := theirs.memoryMiB()
	residentWithCard, _ := card.memoryMiB()
	return []row{
		{figure: "resident in a call, with the screen", ours: resident, unit: "MiB", peer: "baresip", theirs: theirResident, target: 30},
		{figure: "of that, not mapped from files", ours: own, unit: "MiB", peer: "baresip", theirs: theirOwn, aside: true},
		{figure: "resident with a sound device too", ours: residentWithCard, unit: "MiB", aside: true},
	}
}

// forget has a program read from disk, as an installed one is. One that has just
// been written lies in the page cache in large pieces, which are mapped whole.
func forget(b *testing.B, path string) {
	file, err := os.Open(path)
	must(b, err)
	defer file.Close()
	must(b, cmp.Or(file.Sync(), unix.Fadvise(int(file.Fd()), 0, 0, unix.FADV_DONTNEED)))
}

// screenInCall returns bob's softphone on an 80×24 terminal, called by alice.
func (s stage) screenInCall(env []string, settings ...string) *process {
	master, slave, err := pty.Open()
	must(s.b, err)
	s.b.Cleanup(func() { master.Close() })
	defer slave.Close()
	must(s.b, pty.Setsize(master, &pty.Winsize{Rows: 24, Cols: 80}))
	cmd := exec.Command(built("mcptt"), "-c", s.configure("bob", settings...))
	cmd.Stdin, cmd.Stdout, cmd.Stderr = slave, slave, slave
	cmd.Env = append(append(os.Environ(), "TERM=xterm-256color", "LC_ALL=C.UTF-8", "XDG_STATE_HOME="+s.b.TempDir()), env...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	bob := launch(s.b, cmd)
	go func() { _, _ = io.Copy(io.Discard, master) }()
	for deadline := time.Now().Add(patience); s.lab.Stats().Registered == 0; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.b.Fatal("the softphone does not register")
		}
	}
	established, _, _ := strings.Cut(twoWay, "\n")
	s.run(s.configure("alice"), "wait 1s\ncall bob --no-floor\n"+established).await("talk.started")
	return bob
}
