package ui

import (
	"errors"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/client"
)

// onInput gives a key to whichever part of the screen has the keyboard.
func (m *model) onInput(k tea.KeyMsg) tea.Cmd {
	switch {
	case k.Type == tea.KeyCtrlC:
		m.leave()
	case m.leaving:
	case k.Type == tea.KeyCtrlL:
		return tea.ClearScreen
	case k.Type == tea.KeySpace && m.talkKey.repeats(m.now()):
		return m.onTalkKeyRepeat()
	case m.question != nil:
		m.onReply(k)
	case m.prompt.open:
		return m.onPromptKey(k)
	case !k.Paste: // pasted text is not commands
		return m.onKey(k.String())
	}
	return nil
}

func (m *model) onKey(key string) tea.Cmd {
	if m.page != noPage && m.onPageKey(key) {
		return nil
	}
	m.messages.dismiss(failure)
	switch key {
	case "q":
		m.leave()
	case "?":
		m.open(helpPage)
	case "l":
		m.open(logPage)
	case "n":
		m.open(messagesPage)
	case "up", "k":
		m.contacts.move(-1)
	case "down", "j":
		m.contacts.move(1)
	case "esc":
		m.escape()
	default:
		if m.ready != nil && !m.watching {
			return m.onCommandKey(key)
		}
	}
	return nil
}

func (m *model) onCommandKey(key string) tea.Cmd {
	switch key {
	case " ":
		return m.onTalkKey()
	case "x":
		m.contacts.toggle()
	case "c", "enter":
		m.place(client.CallRequest{Targets: m.contacts.chosen()})
	case "a":
		if c := m.calls.ringing(); c != nil && m.done(m.phone.Answer(c.Call)) {
			c.phase = answering
			m.calls.raise(c)
		}
	case "r":
		if c := m.calls.ringing(); c != nil {
			m.done(m.phone.Reject(c.Call))
		}
	case "h":
		if c := m.calls.inView(); c != nil {
			m.done(m.phone.Hangup(c.Call))
		}
	case "tab":
		m.calls.raise(m.calls.switchable())
	case "p":
		m.toggleSession()
	case "e":
		return m.ask()
	case ":":
		m.prompt.begin()
	}
	return nil
}

func (m *model) leave() {
	m.leaving, m.question = true, nil
	m.quit()
}

// escape undoes the most pressing of what can be undone.
func (m *model) escape() {
	switch {
	case m.prompt.running():
		m.prompt.stop()
	case m.contacts.marks() > 0:
		m.contacts.unmark()
	default:
		m.messages.dismiss(notice)
	}
}

func (m *model) place(req client.CallRequest) {
	if len(req.Targets) == 0 && !req.Emergency { // the profile may name an emergency recipient
		m.done(errors.New("nobody to call: list users under user.contacts, or type :call NAME"))
		return
	}
	if _, err := m.phone.Call(req); m.done(err) {
		m.contacts.unmark()
	}
}

func (m *model) toggleSession() {
	if m.session != noSession {
		m.done(m.phone.ReleaseSession())
	} else if m.done(m.phone.Preestablish()) {
		m.session = sessionPending
	}
}
