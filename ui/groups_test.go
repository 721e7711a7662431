package ui

import (
	"fmt"
	"testing"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/ui/internal/ladder"
)

// onGroups has the cursor on fire-1, above ops-chat and patrol.
func onGroups(t *testing.T) *rig {
	r := newRig(t, "bob")
	r.haveGroups("fire-1", "ops-chat", "patrol")
	r.keys("↓")
	return r
}

func TestGroupKeys(t *testing.T) {
	r := onGroups(t)
	r.keys("\rx↓↓x")
	r.did("group Group:fire-1", "affiliate fire-1 false", "affiliate patrol true")
	r.send(client.Affiliation{Group: "patrol", Status: "affiliating"})
	r.shows("(…) patrol")
	r.send(client.Affiliation{Group: "patrol", Status: "affiliated"}, client.GroupSelected{Group: "patrol"},
		client.Affiliation{Group: "fire-1", Status: "not-affiliated"}, client.Affiliation{Group: "new", Status: "affiliated"})
	r.shows("(•) patrol", " -  fire-1", "( ) new")
	r.keys("↑↑↑x↓c") // marks come before the cursor
	r.did("call [bob] emergency=false alert=false")
}

func TestGroupActions(t *testing.T) {
	for _, c := range []struct{ label, answer, want string }{
		{"Broadcast: only you talk", "", "group Group:fire-1 Broadcast:true"},
		{"Emergency call…", "!", "group Group:fire-1 Emergency:true Alert:true"},
		{"Imminent peril call…", "y", "group Group:fire-1 ImminentPeril:true"},
		{"Send an emergency alert…", "y", "alert Group:fire-1"},
	} {
		r := onGroups(t)
		r.keys(".")
		if r.choose(c.label); c.answer != "" {
			r.did()
			r.confirm(c.answer)
		}
		r.did(c.want)
	}

	r := onGroups(t)
	r.invited(groupCall(1, "fire-1"), "bob")
	r.keys(".")
	r.choose("Declare an imminent peril…")
	r.confirm("!") // which this question does not offer
	r.keys(".")
	r.choose("Declare an imminent peril…")
	r.confirm("y")
	r.finish(client.HungUp, "you left")
	r.state("MIG", "fire-1", "MIG 1: no-imminent-peril", "MIG 2: in-progress", "")
	r.state("MEA", "fire-1", "MEA 1: no-alert", "MEA 3: emergency-alert-initiated", "")
	r.keys(".")
	r.choose("Rejoin the call that you left")
	for _, label := range []string{"End the group's imminent peril…", "Cancel your alert…"} {
		r.keys(".")
		r.choose(label)
		r.confirm("y")
	}
	r.did("peril 1 true", "group Group:fire-1 Rejoin:true", "end fire-1 peril=true", "alert Group:fire-1 Cancel:true")
}

func TestMenuChoiceDoesNotSlip(t *testing.T) {
	r := onGroups(t)
	r.keys(".↓")
	r.shows("> Broadcast")
	r.invited(groupCall(1, "fire-1"), "bob")
	r.shows("Leave the call", "-Broadcast")
	r.keys("\r")
	if r.did(); r.question != nil {
		t.Error("Enter chose the item that took the place")
	}
}

func TestSeveralCalls(t *testing.T) {
	r := onGroups(t)
	r.invited(groupCall(1, "fire-1"), "bob")
	r.keys(" ")
	r.invited(groupCall(2, "patrol"), "bob")
	r.send(client.GroupUnanswered{Stamp: r.stamp(), Call: 1, Group: "fire-1", Users: []string{"carol", "dave"}})
	r.shows("Group call · fire-1", "also patrol", "no answer in fire-1 from carol, dave")
	r.keys("\t")
	r.did("press 1", "select 2", "release 1")
	r.keys(" ")
	r.send(client.CallSelected{Call: 1})
	r.keys("h")
	r.did("press 2", "release 2", "hangup 1")
}

func TestTalkersStayOffTheMainScreen(t *testing.T) {
	r := onGroups(t)
	for i, name := range []string{"fire-1", "patrol"} {
		info := groupCall(client.CallID(i+1), name)
		r.dial(info, name)
		r.connect(info, name)
	}
	for id, label := range []string{"Floor Taken  bob", "Floor Granted  30 s"} {
		var row ladder.Row
		row.Time, row.Protocol, row.Label, row.CallID = r.clock, wire.Floor, label, fmt.Sprint("call-", id+1)
		r.send([]ladder.Row{row})
	}
	r.shows("-Floor Taken", "Floor Granted  patrol · 30 s")
	r.keys("l")
	r.shows("Floor Taken", "fire-1 · bob")
}

func TestAnothersAlert(t *testing.T) {
	r := newRig(t)
	r.keys("s")
	groupEmergency(r, "bob")
	if r.shows("-Settings", "ALERT from bob"); r.bells == 0 {
		t.Error("no bell")
	}
	r.keys("e") // the emergency key must not end another's emergency
	r.confirm("y")
	r.keys(".\r")
	r.confirm("!")
	r.did("emergency 1 on=true alert=false", "alert Group:fire-1 Cancel:true Of:bob EndEmergency:true")

	r.keys(".\r")
	r.pass(questionDelay)
	r.send(client.Alert{Stamp: r.stamp(), Group: "fire-1", From: "bob", By: "carol"})
	r.keys("y")
	r.did()
	r.shows("-ALERT from", "alert of bob on fire-1 is cancelled by carol")

	r.send(client.Alert{Group: "patrol", From: "dave", Active: true}, client.Alert{Group: "patrol", From: "bob", Active: true})
	r.shows("ALERT (1 of 2) from bob")
	r.keys(".↓\r")
	r.shows("ALERT from dave")
	r.finish(client.HungUp, "you left")
	r.shows("GROUP IN EMERGENCY · fire-1")
}
