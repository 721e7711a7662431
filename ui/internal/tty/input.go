package tty

import (
	"context"
	"os"
	"sync/atomic"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	uv "github.com/charmbracelet/ultraviolet"
	"github.com/charmbracelet/x/ansi"
)

// KeyUp says that a key was let go. It is named as tea.KeyMsg names it.
type KeyUp string

// ReportsKeyUp says that the terminal has agreed to send KeyUp.
type ReportsKeyUp struct{}

// input turns what the terminal sends into messages, in order, and one for each
// key however many arrive together.
type input struct {
	ended  chan struct{} // closed when there is no more input
	stop   func()
	kitty  atomic.Bool   // the terminal has answered askKeyboardMode
	answer chan struct{} // takes its next answer, which drain asks for
}

func readInput(file *os.File, send func(tea.Msg)) (*input, error) {
	reader, err := uv.NewCancelReader(file)
	if err != nil {
		return nil, err
	}
	in := &input{ended: make(chan struct{}), answer: make(chan struct{}, 1), stop: func() { reader.Cancel() }}
	// The buffer lets the end of input be seen while the model is held up.
	events := make(chan uv.Event, 1024)
	go func() {
		defer close(in.ended)
		defer close(events)
		defer reader.Close()
		_ = uv.NewTerminalReader(reader, os.Getenv("TERM")).StreamEvents(context.Background(), events)
	}()
	go func() {
		for e := range events {
			if _, ok := e.(uv.KeyboardEnhancementsEvent); ok && in.kitty.Swap(true) {
				select {
				case in.answer <- struct{}{}:
				default:
				}
			}
			if msg := translate(e); msg != nil {
				send(msg)
			}
		}
	}()
	return in, nil
}

// drain waits until the terminal has seen all our output. Over a slow link the
// release of the quit key is still on its way, and would land in the shell.
func (in *input) drain(write func(string)) {
	if !in.kitty.Load() {
		return
	}
	write(askKeyboardMode)
	select {
	case <-in.answer:
	case <-in.ended:
	case <-time.After(patience):
	}
}

// translate returns nil for an event that is of no use.
func translate(e uv.Event) tea.Msg {
	switch e := e.(type) {
	case uv.KeyPressEvent:
		if key, ok := translateKey(uv.Key(e)); ok {
			return key
		}
	case uv.KeyReleaseEvent:
		if e.Code == uv.KeySpace { // whichever modifier went down meanwhile
			return KeyUp(" ")
		}
		if key, ok := translateKey(uv.Key(e)); ok {
			return KeyUp(key.String())
		}
	case uv.PasteEvent:
		return tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(e.Content), Paste: true}
	case uv.MouseClickEvent:
		return translateMouse(uv.Mouse(e), tea.MouseActionPress)
	case uv.MouseWheelEvent:
		return translateMouse(uv.Mouse(e), tea.MouseActionPress)
	case uv.MouseReleaseEvent:
		return translateMouse(uv.Mouse(e), tea.MouseActionRelease)
	case uv.BlurEvent:
		return tea.BlurMsg{}
	case uv.KeyboardEnhancementsEvent:
		if e.Flags&ansi.KittyReportEventTypes != 0 {
			return ReportsKeyUp{}
		}
	}
	return nil
}

// Both libraries number the buttons as X11 does.
func translateMouse(m uv.Mouse, action tea.MouseAction) tea.MouseMsg {
	return tea.MouseMsg{X: m.X, Y: m.Y, Button: tea.MouseButton(m.Button), Action: action}
}

func translateKey(k uv.Key) (tea.KeyMsg, bool) {
	alt := k.Mod.Contains(uv.ModAlt)
	k.Mod &^= uv.ModAlt | uv.ModCapsLock | uv.ModNumLock
	switch {
	case k.Code == uv.KeySpace && k.Mod&^uv.ModShift == 0:
		return tea.KeyMsg{Type: tea.KeySpace, Runes: []rune{' '}, Alt: alt}, true
	case k.Text != "" && k.Mod&^uv.ModShift == 0:
		return tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(k.Text), Alt: alt}, true
	case k.Code == uv.KeyKpEnter:
		k.Code = uv.KeyEnter
	}
	// The libraries agree on names, though not on numbers. Bubble Tea's are
	// ASCII codes, and below zero for the other keys.
	name := k.Keystroke()
	for t := tea.KeyF20; t <= tea.KeyBackspace; t++ {
		if t.String() == name {
			return tea.KeyMsg{Type: t, Alt: alt}, true
		}
	}
	if len(name) == 1 { // a letter with alt has no text
		return tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(name), Alt: alt}, true
	}
	return tea.KeyMsg{}, false
}
