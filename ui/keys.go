package ui

import (
	"errors"
	"fmt"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// onInput gives a key to whichever part of the screen has the keyboard.
func (m *model) onInput(k tea.KeyMsg) tea.Cmd {
	if k.Type != tea.KeySpace { // it ends the repeats, so the next space is a new stroke
		m.talkKey.last = time.Time{}
	}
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
	m.messages.dismiss(failure)
	if m.page != noPage {
		if cmd, used := m.onPageKey(key); used {
			return cmd
		}
	}
	switch key {
	case "q":
		m.leave()
	case "?":
		m.open(helpPage)
	case "l":
		m.open(tracePage)
	case "n":
		m.open(messagesPage)
	case "g":
		m.open(groupsPage)
	case "i":
		m.open(figuresPage)
	case "esc":
		m.escape()
	default:
		if by, moves := m.movement(key); moves {
			m.directory.move(by)
		} else if m.watching {
			m.onWatchKey(key)
		} else if m.ready != nil || key == ":" {
			return m.onCommandKey(key)
		}
	}
	return nil
}

func (m *model) onWatchKey(key string) {
	switch key {
	case " ":
		m.pacer.TogglePause()
	case "+", "=":
		m.pacer.Scale(2)
	case "-":
		m.pacer.Scale(0.5)
	case "enter", "right":
		m.pacer.Skip()
	}
}

func (m *model) onCommandKey(key string) tea.Cmd {
	switch key {
	case " ":
		return m.onTalkKey()
	case "e":
		return m.ask(m.emergencySubject())
	case "x":
		if g := m.directory.group(); g != nil {
			m.toggleAffiliation(g)
		}
		m.directory.toggle()
	case "c", "enter":
		if g := m.directory.chosenGroup(); g != nil {
			m.callGroup(client.GroupRequest{Group: g.Name})
		} else {
			m.place(client.CallRequest{Targets: m.directory.chosen()})
		}
	case "p":
		m.toggleSession()
	case "m":
		m.toggleMute()
	case "+", "=":
		m.changeVolume(1)
	case "-":
		m.changeVolume(-1)
	case ".", "right":
		m.openActions()
	case "s":
		m.openSettings()
	case "b":
		m.openHistory()
	case ":":
		m.prompt.begin("")
	default:
		m.onCallKey(key)
	}
	return nil
}

func (m *model) onCallKey(key string) {
	ringing := m.calls.ringing()
	switch {
	case key == "a" && ringing != nil:
		if m.did(m.phone.Answer(ringing.Call), 0, "answer") {
			ringing.phase = answering
			m.turnTo(ringing)
		}
	case key == "r" && ringing != nil:
		m.did(m.phone.Reject(ringing.Call), 0, "reject")
	case key == "h" && m.calls.inView() != nil:
		m.hangUp(m.calls.inView())
	case key == "tab" && m.calls.switchable() != nil:
		m.selectCall(m.calls.switchable())
	case key == "w":
		m.toggleRecording(m.calls.active())
	}
}

func (m *model) hangUp(c *call) { m.did(m.phone.Hangup(c.Call), c.Call, "hangup") }

func (m *model) selectCall(c *call) {
	if err := m.phone.Select(c.Call); m.done(err) {
		m.turnTo(c)
		m.did(nil, 0, "select", fmt.Sprint(c.Call))
	}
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
	case len(m.directory.marked) > 0:
		m.directory.marked = nil
	default:
		m.messages.dismiss(notice)
	}
}

func (m *model) place(r client.CallRequest) {
	if len(r.Targets) == 0 && !r.Emergency { // the profile may name an emergency recipient
		m.done(errors.New("nobody to call: type :contact add NAME, or :call NAME"))
		return
	}
	words := append([]string{"call"}, quoteAll(r.Targets)...)
	words = append(words, scenario.Flag(r.Commencement != "", "--"+string(r.Commencement)), scenario.Flag(r.NoFloor, "--no-floor"),
		scenario.Flag(r.Emergency, "--emergency"), scenario.Flag(r.Alert, "--alert"),
		scenario.Flag(r.ToAlias, "--alias"), scenario.Flag(r.FirstToAnswer, "--first-to-answer"), scenario.Flag(r.Announce, "--announce"))
	if _, err := m.phone.Call(r); m.did(err, 0, words...) {
		m.directory.marked = nil
	}
}

func quoteAll(names []string) (words []string) {
	for _, name := range names {
		words = append(words, scenario.Quote(name))
	}
	return words
}

func (m *model) toggleSession() {
	if m.session != noSession {
		m.did(m.phone.ReleaseSession(), 0, "preestablish", "off")
	} else if m.did(m.phone.Preestablish(), 0, "preestablish") {
		m.session = sessionPending
	}
}
