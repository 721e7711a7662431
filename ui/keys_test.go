package ui

import (
	"context"
	"errors"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/client"
)

func TestCallKeys(t *testing.T) {
	r := newRig(t)
	r.keys("↓\r")
	r.did("call [carol] emergency=false alert=false")
	r.keys("x↓xc")
	r.did("call [carol dave] emergency=false alert=false")
	r.shows("-[x]")

	r.ring(private, "bob")
	r.keys("ra")
	r.did("reject 1", "answer 1")
	r.connect(private, "bob")
	second := private
	second.Call = 2
	r.ring(second, "dave")
	r.keys("a")
	r.connect(second, "dave")
	r.keys("h\thpq")
	r.did("answer 2", "hangup 2", "select 1", "hangup 1", "preestablish", "quit")
	r.shows("signing off")
}

func TestRefusalIsShownUntilTheNextKey(t *testing.T) {
	r := newRig(t)
	r.refusal = errors.New("the profile forbids it")
	r.keys("c")
	r.shows("! the profile forbids it")
	r.keys("↓")
	r.shows("-forbids")
	r.keys("n")
	r.shows("the profile forbids it")
}

func TestCtrlCQuitsFromAnywhere(t *testing.T) {
	for _, before := range []string{"", "?", ":call", "e"} {
		r := newRig(t)
		r.keys(before + "\x03")
		r.did("quit")
	}
}

func TestEmergencyTakesASecondKey(t *testing.T) {
	r := newRig(t)
	answer := func(key string) {
		r.keys("e")
		r.pass(questionDelay)
		r.keys(key)
	}
	answer("y")
	answer("!")
	r.did("call [bob] emergency=true alert=false", "call [bob] emergency=true alert=true")

	for _, stray := range []string{"e", "\r", " ", "n", "c"} {
		answer(stray)
	}
	r.keys("ey") // in one burst, as when "hey" is typed in the wrong window
	r.keys("e")
	r.pass(questionDelay)
	r.send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("y"), Paste: true})
	r.keys("e")
	r.pass(questionDelay + questionLife)
	r.keys("y")
	r.did()

	r.dial(private, "bob")
	r.connect(private, "bob")
	answer("y")
	r.send(client.CallUpdated{CallInfo: alerting})
	answer("!")
	r.did("emergency 1 on=true alert=false", "emergency 1 on=false alert=true")

	r.keys("e")
	r.pass(questionDelay)
	r.finish(client.RemoteHungUp, "bob hung up")
	r.keys("y") // was meant for the call that has gone
	r.did()

	r.state("MES", "", "clear", "set", "emergency call requested")
	r.shows("!! EMERGENCY STATE", "e clears it", "makes an EMERGENCY call to bob")
	r.state("MPEA", "bob", "MPEA 2: emergency-alert-confirm-pending", "MPEA 3: emergency-alert-initiated", "alert confirmed")
	r.shows("!! EMERGENCY ALERT NOT CANCELLED")
	answer("y")
	r.did("emergency 0 on=false alert=true")
}

func TestEmergencyRingsTheBellOnce(t *testing.T) {
	r := inCall(t)
	if r.bells != 0 {
		t.Error("a normal call rang the bell")
	}
	r.send(client.CallUpdated{CallInfo: alerting}, client.CallUpdated{CallInfo: alerting})
	if r.bells != 1 {
		t.Errorf("the bell rang %d times", r.bells)
	}
}

func TestIncomingCallClosesAPage(t *testing.T) {
	r := newRig(t)
	r.keys("?")
	r.ring(private, "bob")
	r.shows("INCOMING CALL")
}

func TestWatcherGivesNoCommands(t *testing.T) {
	r := inCall(t)
	r.watching = true
	r.send(client.FloorGranted{Call: 1}, caption("Alice talks."), tea.BlurMsg{})
	r.shows("▶ Alice talks.", "-hang up")
	r.keys(" hc:ey")
	r.click(40, 4)
	r.keys("q")
	r.did("quit")
}

func TestCompletion(t *testing.T) {
	for typed, want := range map[string]string{
		"ha\t":                "hangup ",
		"re\t":                "re",
		"call B\tc\t--em\t":   "call bob carol --emergency ",
		"call --f\to\t":       "call --force-auto ",
		"call bob b\t":        "call bob b",
		"emergency o\tf\t":    "emergency off ",
		"expect floor.g\t":    "expect floor.granted ",
		"expect sp\t":         "expect speech.",
		"call 東\t":            "call 東京-",
		"unknown b\t":         "unknown b",
		"call nobody-known\t": "call nobody-known",
	} {
		r := newRig(t, "bob", "carol", "東京-1", "東京-2")
		if r.keys(":" + typed); r.prompt.input.Value() != want {
			t.Errorf("%q gives %q, want %q", typed, r.prompt.input.Value(), want)
		}
	}
	r := newRig(t)
	r.keys(":re\t")
	r.shows("reject", "release", "refresh", "record")
	r.keys("\x15talk ")
	r.shows("talk DURATION|FILE", "-refresh")
}

func TestHistory(t *testing.T) {
	r := newRig(t)
	r.keys(":call bob\r:hangup\r:hangup\r")
	r.did(":call bob", ":hangup", ":hangup")
	r.keys(":↑↑↑\r:dra↑↓ft\r")
	r.did(":call bob", ":draft")
}

func TestLongLineKeepsItsEndInView(t *testing.T) {
	r := newRig(t)
	r.keys(":call " + strings.Repeat("東京 ", 40) + "last")
	r.shows("東京 last")
}

func TestEscapeStopsACommand(t *testing.T) {
	r := newRig(t)
	r.prompt.exec = func(ctx context.Context, line string) error {
		<-ctx.Done()
		_ = r.note(":%s", line)
		return ctx.Err()
	}
	running := r.submit("wait 1h")
	r.keys(":hangup\r")
	r.shows("running: wait 1h; hangup")
	r.keys("\x1b")
	r.send(running())
	r.did(":wait 1h")
	r.shows("-running", "-canceled")
}

func TestALineTypedAheadWaitsForStartUp(t *testing.T) {
	r := newRig(t)
	r.ready = nil
	r.keys(":call dave\r\x1b:call bob\r:talk 1s\r")
	r.did()
	r.send(client.Ready{Registered: true})
	r.did(":call bob", ":talk 1s")
}
