package ui

import (
	"errors"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/internal/wire"
)

func TestTraceFilters(t *testing.T) {
	r := newRig(t)
	r.sip(true, "REGISTER sip:mcptt.example.org SIP/2.0", "registration", "")
	r.pass(time.Second)
	busyTrace(r, "bob")
	r.pass(time.Second)
	r.sip(false, "MESSAGE sip:alice@mcptt.example.org SIP/2.0", "other", "Needle")
	r.keys("l/needle")
	r.shows("MESSAGE", "-INVITE", "/needle")
	r.keys("\x1b/!\r") // the responses lack a To tag
	r.shows("200 OK", "-REGISTER", "-Floor Request")
	r.keys("\r")
	r.shows("200 OK · explained", "RFC 3261")
	r.keys("\x1bf")
	r.shows("one call", "INVITE", "MEPC 2 → 3", "-REGISTER", "-MESSAGE")
	r.keys("\x1b")
	r.shows("REGISTER", "MESSAGE")
	r.keys("\x1b.")
	r.choose("Trace of this call")
	r.shows("one call", "INVITE", "-REGISTER")
}

func TestTraceStaysLiveOrStill(t *testing.T) {
	r := inCall(t)
	flood := func(status string) {
		for range 40 {
			r.sip(false, "SIP/2.0 "+status, "call-1", "")
			r.View()
		}
	}
	r.keys("l ")
	r.did("press 1")
	flood("100 Trying")
	r.shows("live", "100 Trying", "-INVITE")
	r.keys("↑")
	flood("180 Ringing")
	r.shows("42 of 83")
	r.keys("⇲")
	r.shows("live", "-100 Trying")
	second := private
	second.Call = 2
	r.ring(second, "carol")
	r.shows("Trace", "CALL WAITING", "a answer")
}

func TestMessageNeighbours(t *testing.T) {
	r := newRig(t)
	busyTrace(r, "bob")
	r.keys("l\r")
	r.shows("Speech · explained", "Packets: 100")
	r.keys("←")
	r.shows("Floor Granted · explained", "Duration")
	r.keys("v")
	r.shows("81 cc 00 03")
	r.keys("→→→")
	r.shows("Speech · raw")
}

func TestKeepAlivesLeaveTheScreenStill(t *testing.T) {
	r := newRig(t)
	before := r.View()
	r.sip(true, "OPTIONS sip:mcptt.example.org SIP/2.0", "ping", "")
	r.packet(false, wire.SIP, "SIP/2.0 200 OK\r\nCSeq: 1 OPTIONS\r\n\r\n", trace.Burst{})
	if r.View() != before {
		t.Error(r.screen())
	}
	r.keys("l")
	r.shows("OPTIONS")
}

func TestSettings(t *testing.T) {
	r := inCall(t)
	r.keys("m:mute on\r:mute off\r-+++s\r")
	r.did("mute true", "mute false", "volume 0.9", "volume 1", "volume 1.25", "volume 1.5", "answer mode auto")
	r.send(client.Settings{AnswerMode: "auto"})
	r.choose("Input")
	r.shows("answer: auto", "USB headset", "-HDMI")
	r.choose("USB headset")
	r.shows("> Input", "USB headset")
	r.choose("Output")
	r.refusal = errors.New("HDMI is busy")
	r.choose("HDMI")
	r.did("input USB headset", "output HDMI")
	if r.shows("! HDMI is busy"); r.output == "HDMI" {
		t.Error("the output that failed is shown as in use")
	}
}

func writeFiles(t *testing.T, names ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for _, name := range names {
		err := os.WriteFile(name, []byte("precious"), 0o600)
		if strings.HasSuffix(name, "/") {
			err = os.Mkdir(name, 0o700)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestRecording(t *testing.T) {
	writeFiles(t, "old.wav")
	r := newRig(t)
	r.keys("w")
	r.shows("no connected call to record")
	r.dial(private, "../x")
	r.connect(private, "../x")
	r.keys("w")
	r.shows("● REC")
	r.keys("w:record old.wav\r")
	r.shows("-REC", "recorded mcptt-20260105-140200----x.wav", "old.wav exists already")
	r.keys(":record \"a b.wav\"\r")
	r.finish(client.HungUp, "")
	r.shows("recorded a b.wav")
	r.did("record 1 mcptt-20260105-140200----x.wav", "record 1 ", "record 1 a b.wav")
}

func TestSave(t *testing.T) {
	writeFiles(t, "old")
	r := newRig(t)
	r.keys(":save new\r")
	r.shows("nothing to save")
	r.keys("c:save old\r")
	r.shows("old exists already")
	r.keys(":save --onw new\r")
	r.shows("write: save FILE [--own]")
	r.keys(":save new\r:save new --own\r")
	r.shows("mcptt run -c CONFIG new")
	if old, _ := os.ReadFile("old"); string(old) != "precious" {
		t.Errorf("the old file has %q", old)
	}
	if saved, _ := os.ReadFile("new"); !strings.HasSuffix(string(saved), "\ncall bob\n") {
		t.Errorf("saved %q", saved)
	}
}

func TestFileCompletion(t *testing.T) {
	writeFiles(t, "notes.txt", "News.WAV", ".hidden.wav", "my sounds/", "my sounds/a 1.wav", "my sounds/a 2.wav")
	for typed, want := range map[string]string{
		"talk n\t":          "talk News.WAV ",
		"save no\t":         "save notes.txt ",
		"talk .h\t":         "talk .hidden.wav ",
		"talk m\t":          `talk "my sounds/`,
		"talk m\t\t":        `talk "my sounds/a `,
		"talk m\t\t2\t":     `talk "my sounds/a 2.wav" `,
		"talk missing/\t":   "talk missing/",
		"talk notes.txt/\t": "talk notes.txt/",
		"affiliate op\t":    "affiliate ops-chat ",
	} {
		r := onGroups(t)
		if r.keys(":" + typed); r.prompt.input.Value() != want {
			t.Errorf("%q gives %q, want %q", typed, r.prompt.input.Value(), want)
		}
	}
}

func TestMemory(t *testing.T) {
	r := newRig(t)
	r.keys(":contact add sip:erin@mcptt.example.org\r:contact add frank\r:contact remove frank\r:contact remove bob\r")
	r.shows("erin", "-frank", "-] bob", "bob will be back")
	r.keys(":contact add <x>\r")
	r.shows("is not a user")

	restart := func(user string, calls ...client.Event) *rig {
		next, events := newRig(t), make(chan client.Event, len(calls))
		for _, e := range calls {
			events <- e
		}
		close(events)
		next.added = nil
		r.memory.keep(user, events, func(what recalled) { next.send(what) })
		return next
	}
	restart(r.config.User.MCPTTID, client.CallEnded{Call: 1, Peer: "grace", Outcome: client.Outcome{Reason: client.Busy}})
	again := restart(r.config.User.MCPTTID)
	again.shows("erin", "-frank")
	again.keys("b")
	again.shows("◀── grace", "missed")
	again.keys("\r")
	again.did("call [grace] emergency=false alert=false")
	other := restart("sip:zoe@mcptt.example.org")
	other.shows("-erin")
	other.keys("b")
	other.shows("no call yet")

	r.memory = newMemory("", errors.New("there is no state folder"))
	homeless := restart(r.config.User.MCPTTID, client.CallEnded{Call: 1, Peer: "grace"})
	homeless.shows("there is no state folder")
	homeless.keys("b")
	homeless.shows("grace")
}
