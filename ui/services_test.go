package ui

import (
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/script"
	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/ui/internal/ladder"
)

// walk opens the actions menu, and chooses one label after another.
func (r *rig) walk(labels ...string) {
	r.t.Helper()
	r.keys(".")
	for _, label := range labels {
		r.choose(label)
	}
}

// Each row is a way through the menus, the command that the client gets at its
// end, and the line that a saved scenario has for that.
func TestEveryServiceIsReachable(t *testing.T) {
	const plain = " emergency=false alert=false"
	idle := func(*rig) {}
	onGroup := func(r *rig) { r.keys("↓↓↓") }
	pending := func(r *rig) { haveCallBacks(r, "bob", "carol", "dave") }
	asked := func(r *rig) { haveCallBacks(r, "carol", "dave", "bob") }
	talking := func(r *rig) {
		r.dial(private, "bob")
		r.connect(private, "bob")
	}
	holding := func(r *rig) {
		talking(r)
		r.send(client.CallHeld{Call: 1, Held: true, By: "alice"})
	}
	rings := func(r *rig) { r.ring(private, "bob") }
	waits := func(r *rig) {
		talking(r)
		r.ring(client.CallInfo{Call: 2, Type: client.Private}, "carol")
	}
	set := func(r *rig) { r.send(client.Settings{AnswerMode: "manual", Alias: "engine-1", ForwardTo: "bob"}) }
	for _, c := range []struct {
		from                      func(*rig)
		way, typed, command, line string
	}{
		{idle, "Ask for a call-back/With high urgency", "", "call-back bob high", "call-back bob high"},
		{asked, "Withdraw your call-back request", "", "cancel call-back bob", "call-back bob off"},
		{pending, "Return the call-back", "", "call [bob]" + plain, "call bob"},
		{pending, "Call-backs/Call carol", "", "call [carol]" + plain, "call carol"},
		{pending, "Call-backs/Withdraw the request to dave", "", "cancel call-back dave", "call-back dave off"},
		{idle, "Ambient listening/Listen to that user", "", "call [bob]" + plain + " Ambient:remote-init", "ambient bob"},
		{idle, "Ambient listening/Have that user listen to you", "", "call [bob]" + plain + " Ambient:local-init", "ambient bob --be-heard"},
		{idle, "Remote control/Call you", "", "remote User:bob Notify:true", "remote-call bob"},
		{idle, "Remote control/Tell that user of the request/Answer mode of a private call/Call another user/carol", "",
			"remote User:bob Target:carol Commencement:auto", "remote-call bob carol --auto --quiet"},
		{idle, "Remote control/Call a group/patrol", "", "remote User:bob Group:patrol Notify:true", "remote-group bob patrol"},
		{idle, "Remote control/Select a group/patrol", "", "select patrol for bob", "select patrol for bob"},
		{onGroup, "Remote control/Call fire-1/dave", "", "remote User:dave Group:fire-1 Notify:true", "remote-group dave fire-1"},
		{onGroup, "Remote control/Select fire-1/dave", "", "select fire-1 for dave", "select fire-1 for dave"},
		{idle, "Functional aliases/dispatch/Activate", "", "activate dispatch take-over=false", "alias dispatch"},
		{idle, "Functional aliases/chief/Take it over from its holder", "", "activate chief take-over=true", "alias chief --take-over"},
		{idle, "Functional aliases/engine-1/Deactivate", "", "deactivate engine-1", "alias engine-1 off"},
		{idle, "Functional aliases/engine-1/Speak as it", "", `speak as "engine-1"`, "speak-as engine-1"},
		{set, "Functional aliases/engine-1/Stop speaking as it", "", `speak as ""`, "speak-as off"},
		{idle, "Functional aliases/chief/Call one of its holders", "", "call [chief]" + plain + " ToAlias:true", "call chief --alias"},
		{idle, "Functional aliases/chief/Call all its holders: first to answer", "",
			"call [chief]" + plain + " FirstToAnswer:true ToAlias:true", "call chief --alias --first-to-answer"},
		{idle, "Functional aliases/engine-1/Unbind it from a group/patrol", "", "bind engine-1 [patrol] false", "bind engine-1 patrol off"},
		{onGroup, "Bind a functional alias/Bind engine-1", "", "bind engine-1 [fire-1] true", "bind engine-1 fire-1"},
		{idle, "Functional aliases/Call it…", "ch\t", "", "call --alias chief"},
		{talking, "Put it on hold", "", "hold 1 true", "hold"},
		{holding, "Take it off hold", "", "hold 1 false", "hold off"},
		{talking, "Transfer it/carol", "", "transfer 1 carol alias=false", "transfer carol"},
		{talking, "Transfer it/dispatch", "", "transfer 1 dispatch alias=true", "transfer dispatch --alias"},
		{talking, "Transfer it/Somebody else…", "erin", "", "transfer erin"},
		{talking, "Transfer it, announcing it first/carol", "", "call [carol]" + plain + " Announce:true", "call carol --announce"},
		{func(r *rig) { announce(r, "bob", "carol") }, "Transfer bob to carol", "", "transfer 1 carol alias=false", "transfer carol"},
		{rings, "Forward it/dave", "", "forward 1 dave alias=false", "forward dave"},
		{waits, "Forward it/dave", "", "forward 2 dave alias=false", "forward dave"},
		{idle, "Forward your calls to this user/At once", "", "forwarding Target:bob After:0s", "forwarding bob"},
		{idle, "Forwarding/chief/When unanswered for 5 s", "", "forwarding Target:chief ToAlias:true After:5s", "forwarding chief --alias after 5s"},
		{set, "Forwarding/Stop forwarding", "", "forwarding After:0s", "forwarding off"},
		{idle, "Location and devices/Set your position…", "51.5 -0.12", "", "location 51.5 -0.12"},
		{idle, "Call with a priority…", "7", "", "call bob --priority=7"},
		{onGroup, "Call with a priority…", "7", "", "group fire-1 --priority=7"},
		{onGroup, "Call it as a temporary group, from yours…", "patrol", "", "group fire-1 --associated=patrol"},
	} {
		t.Run(c.way, func(t *testing.T) {
			r := newRig(t, plainUsers[:]...)
			r.haveGroups(groupNames("bob")...)
			haveAliases(r, "bob")
			c.from(r)
			if r.walk(strings.Split(c.way, "/")...); c.typed != "" {
				r.keys(c.typed + "\r")
				c.command = ":" + c.line
			}
			r.did(c.command)
			source, err := r.deeds.Script("alice", false)
			if err == nil {
				_, err = script.Parse("", source, r.config)
			}
			if err != nil || !strings.HasSuffix(source, "\n"+c.line+"\n") {
				t.Errorf("%v, want %q at the end of\n%s", err, c.line, source)
			}
		})
	}
}

func TestSubmenuLeadsBack(t *testing.T) {
	r := inCall(t)
	r.keys(".→") // the arrow only opens menus
	r.keys("↓→")
	r.shows("Choose a user", "> carol")
	r.keys("←")
	r.shows("> Transfer it")
	r.keys("\r")
	r.finish(client.RemoteHungUp, "the other side hung up")
	r.keys("\r")
	r.shows("The call has changed")
	r.did()
}

func TestPermissionIsAlwaysShown(t *testing.T) {
	for services, want := range map[config.Services]string{
		{RemoteGroupSelection: true}:                "-PERMITTED",
		{AmbientListening: true}:                    "PERMITTED: others may listen to your microphone unseen",
		{RemoteCalls: true}:                         "PERMITTED: others may make this client place calls",
		{AmbientListening: true, RemoteCalls: true}: "PERMITTED: others may listen unseen, and make you call",
	} {
		r := newRig(t)
		r.config.Services = services
		for _, size := range [][2]int{{minWidth, minHeight}, {minWidth, 3}} {
			r.resize(size[0], size[1])
			r.shows(want)
		}
	}
	everyScene(t, plainUsers, func(r *rig) { r.config.Services.AmbientListening = true }, func(r *rig, _ scene) {
		r.shows("PERMITTED: others may listen")
	})
}

func TestHiddenCallLeavesNoSign(t *testing.T) {
	r := newRig(t)
	r.config.Services.AmbientListening = true
	r.keys("s")
	info := client.CallInfo{Call: 1, Type: client.AmbientListening, Floor: true, Ambient: "heard", Hidden: true}
	events := []client.Event{
		client.CallIncoming{CallInfo: info, From: "bob", Commencement: "auto", Forced: true},
		client.KeyEstablished{Call: 1, KeyID: "1a3f09c2", Signer: "bob"}, client.CallEstablished{CallInfo: info, Peer: "bob"},
		client.FloorGranted{Call: 1}, client.TalkStarted{Call: 1}, client.TalkStopped{Call: 1},
		client.CallEnded{Call: 1, Peer: "bob", Outcome: client.Outcome{Reason: client.RemoteHungUp}},
	}
	invite := func(callID, kind string) []ladder.Row {
		packet := wire.Packet{Protocol: wire.SIP, Data: []byte("<ambient-listening-type>" + kind + "<")}
		return []ladder.Row{
			{Rung: trace.Rung{Entry: trace.Entry{Packet: packet}, Label: "INVITE  ambient-listening · from bob", CallID: callID}},
			{Rung: trace.Rung{Entry: trace.Entry{Packet: wire.Packet{Protocol: wire.Floor}}, Label: "Floor Granted", CallID: callID}},
		}
	}
	before, kept := r.View(), make(chan client.Event, len(events))
	r.send(invite("one", "remote-init"))
	for _, e := range events {
		kept <- e
		if r.send(e); r.View() != before || r.bells > 0 || len(r.timers) > 0 || r.trace.Len() > 0 {
			t.Fatalf("%s shows:\n%s", e.Name(), r.screen())
		}
	}
	r.keys("q")
	r.shows("-INVITE", "-ENDED", "-signed by")
	close(kept)
	r.memory.keep("alice", kept, func(got recalled) {
		if len(got.calls) > 0 {
			t.Errorf("the history has %+v", got.calls)
		}
	})
	if source, err := r.deeds.Script("alice", true); err == nil {
		t.Errorf("saved\n%s", source)
	}
	r.send(invite("two", "local-init"))
	r.shows("INVITE  ambient-listening")
}

func TestAmbientCallKeepsItsMicrophone(t *testing.T) {
	r := newRig(t)
	ambient(r, "bob", "heard")
	r.send(client.FloorGranted{Call: 1}, tea.BlurMsg{})
	r.keys("e")
	r.confirm("y")
	r.did("call [bob] emergency=true alert=false")
}
