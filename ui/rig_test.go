package ui

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/vt"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/script"
)

// rig is a model with a clock of its own and a phone that notes its commands.
type rig struct {
	*model
	t        *testing.T
	clock    time.Time
	timers   []timer
	commands []string
	refusal  error // of every command
	bells    int
}

type timer struct {
	due time.Time
	msg tea.Msg
}

func newRig(t *testing.T, contacts ...string) *rig {
	if contacts == nil {
		contacts = []string{"bob", "carol", "dave", "echo"}
	}
	r := &rig{t: t, clock: time.Date(2026, 1, 5, 14, 2, 0, 0, time.UTC)}
	r.model = newModel(setup{
		theme: newTheme(environment(nil)), verbs: script.Verbs(),
		now: func() time.Time { return r.clock },
		after: func(d time.Duration, msg tea.Msg) tea.Cmd {
			r.timers = append(r.timers, timer{r.clock.Add(d), msg})
			return nil
		},
		bell: func() { r.bells++ },
		quit: func() { _ = r.note("quit") },
	})
	r.prompt.exec = func(_ context.Context, line string) error { return r.note(":%s", line) }
	r.send(attached{r, "sip:alice@mcptt.example.org", "manual", contacts},
		client.Ready{Registered: true, Transport: "UDP", Codec: "AMR-WB"})
	return r
}

func environment(vars map[string]string) func(string) string {
	return func(name string) string { return vars[name] }
}

// send does what Bubble Tea does with messages, commands included.
func (r *rig) send(msgs ...tea.Msg) {
	for _, msg := range msgs {
		cmds, batch := msg.(tea.BatchMsg)
		if !batch {
			_, cmd := r.Update(msg)
			cmds = tea.BatchMsg{cmd}
		}
		for _, cmd := range cmds {
			if cmd != nil {
				r.send(cmd())
			}
		}
	}
}

// pass lets time go by.
func (r *rig) pass(d time.Duration) {
	end := r.clock.Add(d)
	for {
		slices.SortStableFunc(r.timers, func(a, b timer) int { return a.due.Compare(b.due) })
		if len(r.timers) == 0 || r.timers[0].due.After(end) {
			r.clock = end
			return
		}
		next := r.timers[0]
		r.timers, r.clock = r.timers[1:], next.due
		r.send(next.msg)
	}
}

// keys types text, in which ↑ and ↓ stand for those keys.
func (r *rig) keys(text string) {
	named := map[rune]tea.KeyType{'↑': tea.KeyUp, '↓': tea.KeyDown, ' ': tea.KeySpace, '\t': tea.KeyTab, '\r': tea.KeyEnter, '\x1b': tea.KeyEsc, '\x03': tea.KeyCtrlC, '\x15': tea.KeyCtrlU}
	for _, key := range text {
		msg := tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{key}}
		if t, ok := named[key]; ok {
			msg.Type = t
		}
		r.send(msg)
	}
}

func (r *rig) stamp() client.Stamp { return client.Stamp{Time: r.clock} }

func (r *rig) resize(width, height int) { r.send(tea.WindowSizeMsg{Width: width, Height: height}) }

// screen plays the view on a terminal emulator of the model's size, and fails
// if a line wraps or falls short there.
func (r *rig) screen() string {
	r.t.Helper()
	rows := strings.Split(r.View(), "\n")
	if len(rows) != r.height {
		r.t.Fatalf("%d lines on a screen of %d", len(rows), r.height)
	}
	terminal := vt.NewEmulator(r.width+1, 2)
	for _, row := range rows {
		_, _ = terminal.WriteString("\x1b[H" + row)
		if at := terminal.CursorPosition(); at.X != r.width || at.Y != 0 {
			r.t.Fatalf("at %d×%d a line ends at %v: %q", r.width, r.height, at, row)
		}
	}
	return ansi.Strip(strings.Join(rows, "\n"))
}

// shows checks for texts, and for the absence of those that start with a minus.
func (r *rig) shows(texts ...string) {
	r.t.Helper()
	screen := r.screen()
	for _, text := range texts {
		if text, absent := strings.CutPrefix(text, "-"); strings.Contains(screen, text) == absent {
			r.t.Errorf("%q shown: %v, want %v\n%s", text, absent, !absent, screen)
		}
	}
}

// did checks the commands given since it was last called.
func (r *rig) did(commands ...string) {
	r.t.Helper()
	if !slices.Equal(r.commands, commands) {
		r.t.Errorf("commands %q, want %q", r.commands, commands)
	}
	r.commands = nil
}

func (r *rig) note(format string, args ...any) error {
	r.commands = append(r.commands, fmt.Sprintf(format, args...))
	return r.refusal
}

func (r *rig) Call(c client.CallRequest) (client.CallID, error) {
	return 1, r.note("call %v emergency=%v alert=%v", c.Targets, c.Emergency, c.Alert)
}
func (r *rig) Answer(id client.CallID) error                { return r.note("answer %d", id) }
func (r *rig) Reject(id client.CallID) error                { return r.note("reject %d", id) }
func (r *rig) Hangup(id client.CallID) error                { return r.note("hangup %d", id) }
func (r *rig) Press(id client.CallID, _ audio.Source) error { return r.note("press %d", id) }
func (r *rig) Release(id client.CallID) error               { return r.note("release %d", id) }
func (r *rig) Preestablish() error                          { return r.note("preestablish") }
func (r *rig) ReleaseSession() error                        { return r.note("release session") }
func (r *rig) Levels() (mic, speaker float64)               { return 0.5, 0 }
func (r *rig) SetEmergency(id client.CallID, on, alert bool) error {
	return r.note("emergency %d on=%v alert=%v", id, on, alert)
}

func (r *rig) Stats(client.CallID) audio.Stats {
	return audio.Stats{Received: 98, Lost: 2, Jitter: 3 * time.Millisecond}
}

var (
	private       = client.CallInfo{Call: 1, Type: client.Private, Floor: true}
	firstToAnswer = client.CallInfo{Call: 1, Type: client.FirstToAnswer, Floor: true}
	alerting      = client.CallInfo{Call: 1, Type: client.Private, Floor: true, Emergency: true, Alert: true}
)

func (r *rig) dial(info client.CallInfo, targets ...string) {
	r.send(client.CallOutgoing{Stamp: r.stamp(), CallInfo: info, Targets: targets},
		entry{r.clock, sent, "INVITE  " + string(info.Type)},
		client.CallProgress{Stamp: r.stamp(), Call: info.Call, Status: 183, Text: "Session Progress"})
}

func (r *rig) ring(info client.CallInfo, from string) {
	r.send(client.CallIncoming{Stamp: r.stamp(), CallInfo: info, From: from, Commencement: "manual", Location: "51.50000, -0.12000"})
}

func (r *rig) connect(info client.CallInfo, peer string) {
	r.send(client.KeyEstablished{Stamp: r.stamp(), Call: info.Call, KeyID: "1a3f09c2", Signer: peer},
		client.CallEstablished{Stamp: r.stamp(), CallInfo: info, Peer: peer, Codec: "AMR-WB", Encrypted: true, SetupMS: 800})
}

func (r *rig) state(machine, scope, from, to, cause string) {
	r.send(client.State{Stamp: r.stamp(), Machine: machine, Scope: scope, From: from, To: to, Cause: cause, Clause: "TS 24.379 6.2.8.3.4"})
}

func (r *rig) finish(reason client.Reason, text string) {
	r.send(client.CallEnded{Stamp: r.stamp(), Call: 1, Outcome: client.Outcome{Reason: reason, Text: text}})
}

func inCall(t *testing.T) *rig {
	r := newRig(t)
	r.dial(private, "bob")
	r.connect(private, "bob")
	return r
}
