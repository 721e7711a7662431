package ui

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/ui/internal/draw"
	"github.com/mcptt/mcptt/ui/internal/ladder"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// inert returns a copy of an event with none but printable text. The client
// promises as much, but a slip there must not hand the terminal to a peer.
func inert(e client.Event) client.Event {
	v := reflect.New(reflect.TypeOf(e)).Elem()
	v.Set(reflect.ValueOf(e))
	for _, f := range reflect.VisibleFields(v.Type()) {
		field := v.FieldByIndex(f.Index)
		if field.Kind() == reflect.String {
			field.SetString(draw.Inert(field.String()))
		} else if list, ok := reflect.TypeAssert[[]string](field); ok {
			field.Set(reflect.ValueOf(inertAll(list)))
		}
	}
	e, _ = reflect.TypeAssert[client.Event](v)
	return e
}

func inertAll(texts []string) []string {
	var clean []string
	for _, s := range texts {
		clean = append(clean, draw.Inert(s))
	}
	return clean
}

// onEvent notes what the client has told.
func (m *model) onEvent(e client.Event) tea.Cmd {
	if m.deeds.Saw(e); m.hidden.hides(e) {
		return nil
	}
	cmd := m.onClientEvent(e)
	m.onServiceEvent(e)
	m.onMediaEvent(e)
	cmd = tea.Batch(cmd, m.onCallEvent(e), m.onGroupEvent(e))
	m.checkQuestion()
	return cmd
}

func (m *model) onClientEvent(e client.Event) tea.Cmd {
	switch e := e.(type) {
	case client.StepDone:
		m.steps = append(m.steps, e)
		m.note(e.Time, stepWords(e))
	case client.Ready:
		m.ready = &e
		m.learnDocuments()
		return m.runNext()
	case client.Settings:
		m.answerMode = config.AnswerMode(e.AnswerMode)
	case client.Registration:
		m.onRegistration(e)
	case client.Notice:
		m.tell(e.Time, notice, e.Text)
	case client.Error:
		m.tell(e.Time, failure, e.Text)
	case client.State:
		m.states.add(e)
		if ofCallBack(e) {
			m.note(e.Time, describeState(e))
			break
		}
		m.log.add(entry{e.Time, stateChange, describeState(e)})
		m.trace.Add(ladder.Note(e.Time, describeState(e), true))
	case client.SessionEstablished:
		m.session = sessionUp
		m.note(e.Time, "pre-established session is up: calls will use it")
	case client.SessionEnded:
		m.session = noSession
		if text := "no pre-established session: " + outcomeWords(e.Outcome); e.Reason == client.HungUp {
			m.note(e.Time, text)
		} else {
			m.tell(e.Time, failure, text)
		}
	}
	return nil
}

func (m *model) onCallEvent(e client.Event) tea.Cmd {
	switch e := e.(type) {
	case client.CallOutgoing:
		return m.begin(&call{phase: calling, since: e.Time, targets: e.Targets}, e.CallInfo)
	case client.CallIncoming:
		c := &call{phase: ringing, since: e.Time, peer: e.From, incoming: e}
		if e.Commencement == "auto" {
			c.phase = answering
		}
		// The trace is there to watch calls arrive, and groups start theirs all the time.
		if m.page != tracePage && m.page != readerPage && (e.Group == "" || c.phase == ringing) {
			m.page = noPage
		}
		return m.begin(c, e.CallInfo)
	case client.CallSelected:
		m.turnTo(m.calls.find(e.Call))
	case client.CallProgress:
		m.calls.find(e.Call).progress = e
	case client.KeyEstablished:
		c := m.calls.find(e.Call)
		c.key = e
		m.note(e.Time, keyWords(c))
	case client.CallEstablished:
		c := m.calls.find(e.Call)
		if c.phase == ringing {
			m.turnTo(c)
		}
		c.phase, c.since, c.answer = connected, e.Time, e
		if e.Peer != "" && e.Group == "" {
			c.peer = e.Peer
		}
		return m.describe(c, e.CallInfo)
	case client.CallUpdated:
		return m.describe(m.calls.find(e.Call), e.CallInfo)
	case client.CallEnded:
		m.end(e)
	}
	return nil
}

func (m *model) begin(c *call, info client.CallInfo) tea.Cmd {
	if len(m.calls.live) == 0 && !info.Emergency {
		m.states.forgetResting()
	}
	if info.Group != "" {
		m.directory.find(info.Group).Chat = info.Type == client.Chat
	}
	// A call that comes in is not in view until the client selects it.
	m.calls.live, m.calls.began, c.began = slices.Insert(m.calls.live, m.calls.waiting(), c), c.since, c.since
	if c.phase == calling {
		m.turnTo(c)
	}
	return m.describe(c, info)
}

// describe takes over a call's description, and sounds the alarm if that makes
// it an emergency call or adds an alert.
func (m *model) describe(c *call, info client.CallInfo) tea.Cmd {
	alarming := info.Emergency && !c.Emergency || info.Alert && !c.Alert
	c.CallInfo = info
	if !alarming {
		return nil
	}
	return m.alarm()
}

func (m *model) end(e client.CallEnded) {
	c := m.calls.find(e.Call)
	m.calls.remove(c)
	m.endRecording(c)
	if c.phase == connected {
		c.lasted = e.Time.Sub(c.since)
		c.stats.Sent, c.stats.Received, c.stats.Lost = e.Sent, e.Received, e.Lost
		if c.Group != "" {
			m.directory.find(c.Group).left = true
		}
	}
	if c.peer == "" {
		c.peer = e.Peer
	}
	// The losers of a first-to-answer call mostly get a CANCEL, which gives no reason.
	if c.Type == client.FirstToAnswer && c.targets == nil && e.Reason == client.Cancelled {
		e.Reason, e.Text = client.NotSelected, "another user answered first, or the caller gave up"
	}
	c.phase, c.outcome = ended, e.Outcome
	m.calls.last = c
	text := fmt.Sprintf("call with %s ended: %s", c.whom(), outcomeWords(e.Outcome))
	// With the call pane taken it needs a notice, but for the coming and going of groups.
	if _, failed := verdict(e.Reason); len(m.calls.live) > 0 && (failed || c.Group == "" || c.lasted == 0) {
		m.tell(e.Time, notice, text)
	} else {
		m.note(e.Time, text)
	}
}

func (m *model) onMediaEvent(e client.Event) {
	switch e := e.(type) {
	case client.FloorRequested:
		c := m.calls.find(e.Call)
		c.floor, c.pressed, c.refusal = e, true, ""
	case client.FloorQueued:
		c := m.calls.find(e.Call)
		c.floor, c.pressed = e, true
	case client.FloorGranted:
		c := m.calls.find(e.Call)
		c.floor, c.pressed = e, true
		c.access.add(e.AccessMS)
		c.talker, c.refusal = "", ""
	case client.FloorDenied:
		m.calls.find(e.Call).refuse("DENIED", e.Text, e.Cause)
	case client.FloorRevoked:
		m.calls.find(e.Call).refuse("REVOKED", e.Text, e.Cause)
	case client.FloorReleased:
		c := m.calls.find(e.Call)
		c.floor, c.pressed = nil, false
	case client.FloorTaken:
		c := m.calls.find(e.Call)
		c.setTalker(goingBy(cmp.Or(e.By, scenario.Flag(c.Group != "", "somebody"), c.whom()), e.Alias))
	case client.FloorIdle:
		m.calls.find(e.Call).setTalker("")
	case client.TalkStarted:
		c := m.calls.find(e.Call)
		c.pressed, c.spoke = true, true
	case client.TalkStopped:
		c := m.calls.find(e.Call)
		c.floor, c.pressed = nil, false
	case client.SpeechHeard:
		m.calls.find(e.Call).hearing = e.From
	case client.SpeechEnded:
		m.calls.find(e.Call).hearing = ""
	}
}
