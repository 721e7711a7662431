package ui

import (
	"errors"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/tty"
)

// talkKey tells a tap of the space bar, which toggles, from a hold, which talks
// until it ends. Some terminals report the key going up. On the others a hold
// shows only by its repeats: one stroke, a pause, and then a rapid run.
type talkKey struct {
	reportsUp bool
	down      bool          // no key-up has come since the last stroke
	call      client.CallID // in which the key began to talk; 0 if it last stopped
	began     time.Time
	last      time.Time // of the last stroke or repeat
	strokes   int
}

const (
	// tapTime is the longest that a key is down in a tap.
	tapTime = 400 * time.Millisecond
	// repeatDelay bounds the pause before a held key's first repeat, and
	// repeatGap those between the others.
	repeatDelay = time.Second
	repeatGap   = 120 * time.Millisecond
	// repeatsOver is how long repeats must stay away, on an uneven link, for
	// the key to count as let go.
	repeatsOver = 300 * time.Millisecond
)

// talkKeySilent says that some time has passed since the stroke of that number.
type talkKeySilent int

// repeats reports whether a stroke is the repeat of a key that is held.
func (k *talkKey) repeats(now time.Time) bool {
	if k.reportsUp {
		return k.down && now.Sub(k.last) < repeatDelay
	}
	return k.call != 0 && now.Sub(k.last) < repeatGap
}

func (k *talkKey) strike(now time.Time) talkKeySilent {
	k.down, k.last = true, now
	k.strokes++
	return talkKeySilent(k.strokes)
}

func (m *model) onTalkKey() tea.Cmd {
	k, now := &m.talkKey, m.now()
	stroke := k.strike(now)
	c := m.calls.active()
	switch {
	case c == nil || !c.pressed:
		k.call, k.began = m.press(), now
	case !k.reportsUp && k.call == c.Call && now.Sub(k.began) < repeatDelay:
		// A second tap, or the first repeat. Only a repeat has another at its heels.
		return m.after(repeatGap, stroke)
	default:
		k.call = 0
		m.release(c.Call)
	}
	return nil
}

func (m *model) onTalkKeyRepeat() tea.Cmd {
	stroke := m.talkKey.strike(m.now())
	if m.talkKey.reportsUp {
		return nil
	}
	return m.after(repeatsOver, stroke)
}

func (m *model) onTalkKeySilent(stroke talkKeySilent) {
	if k := &m.talkKey; int(stroke) == k.strokes {
		m.release(k.call)
		k.call = 0
	}
}

func (m *model) onKeyUp(key tty.KeyUp) {
	k := &m.talkKey
	if key != " " || !k.down {
		return
	}
	k.down = false
	if m.now().Sub(k.began) > tapTime {
		m.release(k.call)
	}
	k.call = 0
}

// onBlur gives up the floor, since no key or button that is let go in another
// window will be reported. A command at the prompt may finish its burst, and a
// call without floor control keeps its microphone, as a telephone does. So does
// ambient listening.
func (m *model) onBlur() {
	if m.talkKey.reportsUp && m.talkKey.down {
		m.release(m.talkKey.call)
	}
	m.talkKey.down = false
	m.onMouseUp()
	for _, c := range m.calls.live {
		if c.Floor && c.Ambient == "" && c.pressed && !m.prompt.running() && !m.watching {
			m.release(c.Call)
			m.note(m.now(), "floor released: the terminal lost the focus")
		}
	}
}

// press starts to talk in the active call, and returns that call, or 0.
func (m *model) press() client.CallID {
	c := m.calls.active()
	switch {
	case c == nil && m.calls.ringing() != nil:
		m.done(errors.New("answer first, with a"))
	case c == nil:
		m.done(errors.New("there is no call to talk in: make one with c"))
	case c.pressed || m.did(m.phone.Press(c.Call, nil), c.Call, "press"):
		c.pressed = true
		return c.Call
	}
	return 0
}

// turnTo gives a call the talk key. The floor of the call that had it is given
// up, or it would be held out of sight.
func (m *model) turnTo(c *call) {
	if old := m.calls.active(); old != nil && old != c && old.Floor && old.Ambient == "" && !m.prompt.running() && !m.watching && slices.Contains(m.calls.live, c) {
		m.release(old.Call)
	}
	m.calls.raise(c)
}

// release stops talking in a call, unless that or the call is already over.
func (m *model) release(id client.CallID) {
	if c := m.calls.find(id); c.pressed {
		c.pressed = !m.did(m.phone.Release(id), id, "release")
	}
}
