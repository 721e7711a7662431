package ui

import (
	"context"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/vt"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/internal/trace/explain"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/ui/internal/ladder"
	"github.com/mcptt/mcptt/ui/internal/pace"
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
	contacts []string
	groups   []client.Group
	pending  []client.CallBack
	aliases  []client.Alias
	parties  *trace.Ladder
	packets  uint64
	samples  int
}

type timer struct {
	due time.Time
	msg tea.Msg
}

func newRig(t *testing.T, contacts ...string) *rig {
	if contacts == nil {
		contacts = []string{"bob", "carol", "dave", "echo"}
	}
	r := &rig{t: t, parties: trace.NewLadder(), clock: time.Date(2026, 1, 5, 14, 2, 0, 0, time.UTC)}
	r.model = newModel(setup{
		theme: newTheme(environment(nil)), verbs: promptVerbs(), pacer: pace.New(), memory: newMemory(t.TempDir(), nil),
		devices: func() ([]audio.DeviceInfo, error) {
			return []audio.DeviceInfo{{Name: "USB headset", Input: true, Output: true}, {Name: "HDMI", Output: true}}, nil
		},
		now: func() time.Time { return r.clock },
		after: func(d time.Duration, msg tea.Msg) tea.Cmd {
			r.timers = append(r.timers, timer{r.clock.Add(d), msg})
			return nil
		},
		bell: func() { r.bells++ },
		quit: func() { _ = r.note("quit") },
	})
	r.prompt.exec = func(_ context.Context, line string) error { return r.note(":%s", line) }
	cfg := config.Default()
	cfg.User.MCPTTID, cfg.User.AnswerMode = "sip:alice@mcptt.example.org", config.AnswerManual
	r.send(attached{r, cfg, contacts}, recalled{},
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

// keys types text, in which arrows stand for those keys, and ⇲ for End.
func (r *rig) keys(text string) {
	named := map[rune]tea.KeyType{'↑': tea.KeyUp, '↓': tea.KeyDown, '←': tea.KeyLeft, '→': tea.KeyRight, '⇲': tea.KeyEnd,
		' ': tea.KeySpace, '\t': tea.KeyTab, '\r': tea.KeyEnter, '\x1b': tea.KeyEsc, '\x03': tea.KeyCtrlC, '\x15': tea.KeyCtrlU}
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
	extra := strings.TrimPrefix(fields(client.CallRequest{ToAlias: c.ToAlias, FirstToAnswer: c.FirstToAnswer, Announce: c.Announce, Ambient: c.Ambient}), "Targets:[]")
	return 1, r.note("call %v emergency=%v alert=%v%s", c.Targets, c.Emergency, c.Alert, extra)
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
	r.samples++
	return audio.Stats{Sent: 40, Received: 49 * r.samples, Lost: r.samples, Jitter: time.Duration(r.samples%4) * time.Millisecond,
		Far: audio.Report{Count: 1, Loss: 0.04, Jitter: 12 * time.Millisecond, RoundTrip: 38 * time.Millisecond}}
}

func (r *rig) Contacts() []string                               { return r.contacts }
func (r *rig) Groups() []client.Group                           { return r.groups }
func (r *rig) Select(id client.CallID) error                    { return r.note("select %d", id) }
func (r *rig) SelectGroup(name string) error                    { return r.note("select %s", name) }
func (r *rig) Affiliate(name string, on bool) error             { return r.note("affiliate %s %v", name, on) }
func (r *rig) Alert(a client.AlertRequest) error                { return r.note("alert %s", fields(a)) }
func (r *rig) SetAnswerMode(m config.AnswerMode) error          { return r.note("answer mode %s", m) }
func (r *rig) SetMuted(on bool)                                 { _ = r.note("mute %v", on) }
func (r *rig) SetVolume(v float64) error                        { return r.note("volume %v", v) }
func (r *rig) SetInput(name string) error                       { return r.note("input %s", name) }
func (r *rig) SetOutput(name string) error                      { return r.note("output %s", name) }
func (r *rig) Record(id client.CallID, path string) error       { return r.note("record %d %s", id, path) }
func (r *rig) SetImminentPeril(id client.CallID, on bool) error { return r.note("peril %d %v", id, on) }
func (r *rig) EndGroupPriority(name string, peril bool) error {
	return r.note("end %s peril=%v", name, peril)
}
func (r *rig) CallGroup(g client.GroupRequest) (client.CallID, error) {
	return 1, r.note("group %s", fields(g))
}

func (r *rig) CallBacks() []client.CallBack                { return r.pending }
func (r *rig) Aliases() []client.Alias                     { return r.aliases }
func (r *rig) CancelCallBack(user string) error            { return r.note("cancel call-back %s", user) }
func (r *rig) SelectGroupFor(user, name string) error      { return r.note("select %s for %s", name, user) }
func (r *rig) RemoteCall(c client.RemoteCallRequest) error { return r.note("remote %s", fields(c)) }
func (r *rig) Hold(id client.CallID, on bool) error        { return r.note("hold %d %v", id, on) }
func (r *rig) SetForwarding(f client.Forwarding) error     { return r.note("forwarding %s", fields(f)) }
func (r *rig) DeactivateAlias(name string) error           { return r.note("deactivate %s", name) }
func (r *rig) SpeakAs(name string) error                   { return r.note("speak as %q", name) }
func (r *rig) RequestCallBack(user string, u client.Urgency) error {
	return r.note("call-back %s %s", user, u)
}
func (r *rig) Transfer(id client.CallID, to string, alias bool) error {
	return r.note("transfer %d %s alias=%v", id, to, alias)
}
func (r *rig) Forward(id client.CallID, to string, alias bool) error {
	return r.note("forward %d %s alias=%v", id, to, alias)
}
func (r *rig) ActivateAlias(name string, takeOver bool) error {
	return r.note("activate %s take-over=%v", name, takeOver)
}
func (r *rig) BindAlias(name string, groups []string, on bool) error {
	return r.note("bind %s %v %v", name, groups, on)
}

// fields shows those of a request that are set.
func fields(request any) string {
	return strings.Join(strings.Fields(regexp.MustCompile(`\w+:(false|0)?( |})|[{}]`).ReplaceAllString(fmt.Sprintf("%+v", request), "")), " ")
}

// packet shows the screen a packet between us and the server, 7 ms after the last.
func (r *rig) packet(outbound bool, protocol wire.Protocol, data string, burst trace.Burst) {
	r.packets++
	r.clock = r.clock.Add(7 * time.Millisecond)
	p := wire.Packet{Time: r.clock, Protocol: protocol, Outbound: outbound, Data: []byte(data),
		Src: netip.MustParseAddrPort("127.0.0.1:5060"), Dst: netip.MustParseAddrPort("127.0.0.1:5070")}
	if outbound {
		p.Src, p.Dst = p.Dst, p.Src
	}
	e := trace.Entry{ID: r.packets, Packet: p, Burst: burst}
	checked, _ := e.Explain(new(explain.Explainer))
	r.send([]ladder.Row{{Rung: r.parties.Place(e), Findings: len(checked.Findings)}})
}

// sip shows the screen a message that has only the headers of RFC 3261, and a subject.
func (r *rig) sip(outbound bool, firstLine, callID, subject string) {
	method, _, _ := strings.Cut(strings.Replace(firstLine, "SIP/2.0 ", "INVITE ", 1), " ")
	r.packet(outbound, wire.SIP, strings.Join([]string{firstLine, "Via: SIP/2.0/UDP 127.0.0.1:5070;branch=z9hG4bK1", "Max-Forwards: 70",
		"From: <sip:alice@mcptt.example.org>;tag=1", "To: <sip:participating@mcptt.example.org>", "Call-ID: " + callID, "CSeq: 1 " + method,
		"Contact: <sip:127.0.0.1:5070>", "Subject: " + subject, "Content-Length: 0", "", ""}, "\r\n"), trace.Burst{})
}

// choose moves down the menu from its top to the item with that label, and presses Enter.
func (r *rig) choose(label string) {
	r.t.Helper()
	r.menu.move(-far)
	for range 50 {
		if strings.HasSuffix(r.menu.chosen, "\n"+label) {
			r.keys("\r")
			return
		}
		r.keys("↓")
	}
	r.t.Fatalf("the menu has no %q:\n%s", label, r.screen())
}

// confirm answers a question once it is shown.
func (r *rig) confirm(key string) {
	r.pass(questionDelay)
	r.keys(key)
}

// haveGroups gives the user a prearranged group that is selected and a chat
// group, both affiliated, and a third that is not.
func (r *rig) haveGroups(names ...string) {
	r.groups = []client.Group{{Name: names[0], DisplayName: "Fire brigade", Selected: true}, {Name: names[1], Chat: true}, {Name: names[2]}}
	r.send(*r.ready, client.Affiliation{Stamp: r.stamp(), Group: names[0], Status: "affiliated"},
		client.Affiliation{Stamp: r.stamp(), Group: names[1], Status: "affiliated"})
}

func groupCall(id client.CallID, name string) client.CallInfo {
	return client.CallInfo{Call: id, Type: client.Prearranged, Floor: true, Group: name}
}

// invited has a group's call come in, and be answered automatically.
func (r *rig) invited(info client.CallInfo, by string) {
	r.send(client.CallIncoming{Stamp: r.stamp(), CallInfo: info, From: by, Commencement: "auto"})
	r.connect(info, info.Group)
}

var (
	private       = client.CallInfo{Call: 1, Type: client.Private, Floor: true}
	firstToAnswer = client.CallInfo{Call: 1, Type: client.FirstToAnswer, Floor: true}
	alerting      = client.CallInfo{Call: 1, Type: client.Private, Floor: true, Emergency: true, Alert: true}
)

func (r *rig) dial(info client.CallInfo, targets ...string) {
	r.send(client.CallOutgoing{Stamp: r.stamp(), CallInfo: info, Targets: targets})
	r.sip(true, "INVITE sip:participating@mcptt.example.org SIP/2.0", fmt.Sprint("call-", info.Call), targets[0])
	r.sip(false, "SIP/2.0 183 Session Progress", fmt.Sprint("call-", info.Call), "")
	r.send(client.CallProgress{Stamp: r.stamp(), Call: info.Call, Status: 183, Text: "Session Progress"})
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
