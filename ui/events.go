package ui

import (
	"cmp"
	"fmt"
	"reflect"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/draw"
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
	m.onClientEvent(e)
	m.onMediaEvent(e)
	cmd := m.onCallEvent(e)
	// A second key must never confirm something other than what was asked.
	if m.question != nil && m.question.subject != m.emergencySubject() {
		m.question = nil
	}
	return cmd
}

func (m *model) onClientEvent(e client.Event) {
	switch e := e.(type) {
	case client.Ready:
		m.ready = &e
	case client.Registration:
		m.lost = !e.Registered
		if m.lost {
			m.tell(e.Time, failure, "registration lost: "+e.Text)
		} else {
			m.messages.dismiss(failure)
			m.log.note(e.Time, "registered again")
		}
	case client.Notice:
		m.tell(e.Time, notice, e.Text)
	case client.Error:
		m.tell(e.Time, failure, e.Text)
	case client.State:
		m.states.add(e)
		m.log.add(entry{time: e.Time, kind: stateChange, text: describeState(e)})
	case client.SessionEstablished:
		m.session = sessionUp
		m.log.note(e.Time, "pre-established session is up: calls will use it")
	case client.SessionEnded:
		m.session = noSession
		if text := "no pre-established session: " + explain(e.Outcome); e.Reason == client.HungUp {
			m.log.note(e.Time, text)
		} else {
			m.tell(e.Time, failure, text)
		}
	}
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
		m.page = noPage // nothing may hide a call that arrives
		return m.begin(c, e.CallInfo)
	case client.CallProgress:
		m.calls.find(e.Call).progress = e
	case client.KeyEstablished:
		m.calls.find(e.Call).key = e
		m.log.note(e.Time, fmt.Sprintf("PCK %s, signed by %s", e.KeyID, e.Signer))
	case client.CallEstablished:
		c := m.calls.find(e.Call)
		if c.phase == ringing {
			m.calls.raise(c)
		}
		c.phase, c.since, c.answer = connected, e.Time, e
		if e.Peer != "" {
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
	m.calls.live, m.calls.began = append(m.calls.live, c), c.since
	return m.describe(c, info)
}

// describe takes over a call's description, and rings the terminal's bell if
// that makes it an emergency call or adds an alert.
func (m *model) describe(c *call, info client.CallInfo) tea.Cmd {
	alarming := info.Emergency && !c.Emergency || info.Alert && !c.Alert
	c.CallInfo = info
	if !alarming {
		return nil
	}
	return func() tea.Msg {
		m.bell()
		return nil
	}
}

func (m *model) end(e client.CallEnded) {
	c := m.calls.find(e.Call)
	m.calls.remove(c)
	m.readMeters()
	if c.phase == connected {
		c.lasted = e.Time.Sub(c.since)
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
	text := fmt.Sprintf("call with %s ended: %s", c.whom(), explain(e.Outcome))
	if len(m.calls.live) > 0 { // the call pane is taken
		m.tell(e.Time, notice, text)
	} else {
		m.log.note(e.Time, text)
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
		c.floor, c.pressed, c.accessMS = e, true, e.AccessMS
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
		c.setTalker(cmp.Or(e.By, c.whom()))
	case client.FloorIdle:
		m.calls.find(e.Call).setTalker("")
	case client.TalkStarted:
		m.calls.find(e.Call).pressed = true
	case client.TalkStopped:
		c := m.calls.find(e.Call)
		c.floor, c.pressed = nil, false
	case client.SpeechHeard:
		m.calls.find(e.Call).hearing = e.From
	case client.SpeechEnded:
		m.calls.find(e.Call).hearing = ""
	}
}
