package ui

import (
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/tty"
)

// hold keeps the space bar down for about three seconds, as a keyboard repeats it.
func (r *rig) hold() {
	r.keys(" ")
	r.pass(500 * time.Millisecond)
	r.repeat()
}

func (r *rig) repeat() {
	for range 75 {
		r.keys(" ")
		r.pass(33 * time.Millisecond)
	}
}

func (r *rig) click(x, y int) {
	r.View()
	r.send(tea.MouseMsg{X: x, Y: y, Button: tea.MouseButtonLeft, Action: tea.MouseActionPress})
}

func TestTapsToggle(t *testing.T) {
	for _, reportsUp := range []bool{false, true} {
		for _, apart := range []time.Duration{0, 300 * time.Millisecond, time.Minute} {
			r := inCall(t)
			r.talkKey.reportsUp = reportsUp
			tap := func() {
				r.keys(" ")
				if reportsUp {
					r.send(tty.KeyUp(" "))
				}
			}
			for range 2 {
				tap()
				r.pass(apart)
				r.did("press 1")
				tap()
				r.pass(repeatsOver)
				r.did("release 1")
			}
		}
	}
}

func TestHoldEndsWithKeyUp(t *testing.T) {
	r := inCall(t)
	r.send(tty.ReportsKeyUp{})
	r.hold()
	r.keys("j") // which stops the repeats
	r.send(tty.KeyUp("j"))
	r.pass(5 * time.Second)
	r.did("press 1")
	r.send(tty.KeyUp(" "))
	r.did("release 1")
}

func TestHoldEndsWithItsRepeats(t *testing.T) {
	r := inCall(t)
	r.hold()
	r.did("press 1")
	r.pass(repeatsOver)
	r.did("release 1")
}

func TestHeldKeyDoesNotAskAgainAfterRevoke(t *testing.T) {
	r := inCall(t)
	r.hold()
	r.send(client.FloorRevoked{Call: 1, Cause: 2, Text: "talked too long"})
	r.repeat()
	r.pass(time.Second)
	r.did("press 1")
	r.shows("FLOOR REVOKED: talked too long (cause 2)")
}

func TestLostKeyUpLeavesTheToggle(t *testing.T) {
	r := inCall(t)
	r.send(tty.ReportsKeyUp{})
	r.keys(" ")
	r.pass(repeatDelay)
	r.keys(" ")
	r.did("press 1", "release 1")
}

func TestMouse(t *testing.T) {
	r := inCall(t)
	up := tea.MouseMsg{Action: tea.MouseActionRelease}
	r.click(40, 4)
	r.pass(time.Minute)
	r.did("press 1")
	r.send(up)
	r.did("release 1")

	r.click(40, 20) // the log
	r.click(5, 3)
	r.click(10, 4)
	r.click(10, 8) // below the last contact
	r.send(up)
	r.shows("  [x] carol", "> [ ] dave")
	r.keys("?")
	r.click(40, 4)
	r.did()
}

func TestBlurReleasesTheFloor(t *testing.T) {
	for _, talk := range []func(*rig){
		func(r *rig) { r.keys(" ") },
		func(r *rig) { r.click(40, 4) },
		func(r *rig) { r.send(tty.ReportsKeyUp{}); r.hold() },
	} {
		r := inCall(t)
		talk(r)
		r.send(tea.BlurMsg{})
		r.did("press 1", "release 1")
	}

	r := newRig(t)
	duplex := client.CallInfo{Call: 1, Type: client.Private}
	r.dial(duplex, "bob")
	r.connect(duplex, "bob")
	r.send(client.TalkStarted{Call: 1}, tea.BlurMsg{})
	r.did()
}

func TestNoCallToTalkIn(t *testing.T) {
	r := newRig(t)
	r.keys(" ")
	r.shows("there is no call to talk in")
	r.ring(private, "bob")
	r.keys(" ")
	r.shows("answer first")
	r.did()
}
