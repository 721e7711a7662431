package ui

import (
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
)

var serviceScenes = []scene{
	{"starting", func(r *rig, a, _, _ string) {
		r.ready = nil
		r.send(client.StepDone{Stamp: r.stamp(), Step: client.StepLogin, Text: "logged in"}, client.StepDone{Stamp: r.stamp(), Step: client.StepKeys, Text: "from " + a})
	}, []string{"registering…", "ok login: logged in", "ok keys: from bob", "Waiting for the server…"}},
	{"outage", func(r *rig, a, b, _ string) {
		r.send(client.Registration{Stamp: r.stamp(), Text: "no word from " + a})
		r.pass(time.Minute)
		r.send(client.Registration{Stamp: r.stamp(), Text: b + " refuses the password"})
		r.keys("↓")
	}, []string{"NOT REGISTERED", "Not registered since 14:02:00; trying again.", "carol refuses the password", "-enter calls"}},
	{"outage over", func(r *rig, a, _, _ string) {
		r.send(client.Registration{Stamp: r.stamp(), Text: "no word from " + a})
		r.pass(75 * time.Second)
		r.send(client.Registration{Stamp: r.stamp(), Registered: true})
	}, []string{"registered again, after 01:15", "enter calls bob", "-NOT REGISTERED", "-no word"}},
	{"permitted in an emergency", func(r *rig, a, _, _ string) {
		r.config.Services = config.Services{AmbientListening: true, RemoteCalls: true}
		groupEmergency(r, a)
	}, []string{"PERMITTED: others may listen unseen, and make you call", "!! EMERGENCY GROUP CALL", "!! ALERT", "jitter"}},
	{"starts muted", func(r *rig, a, _, _ string) {
		info := client.CallInfo{Call: 1, Type: client.Private}
		r.send(client.CallIncoming{Stamp: r.stamp(), CallInfo: info, From: a, Commencement: "auto", Forced: true})
		r.connect(info, a)
	}, []string{"forced an automatic answer", "MICROPHONE MUTED", "This call started muted: space unmutes"}},
	{"call-back wanted", func(r *rig, a, b, c string) { haveCallBacks(r, a, b, c) },
		[]string{"CALL BACK  carol (high) and 1 more", "carol asks you to call back, with high urgency", "PCCB-R 1 → 2 private-call-pending", "-!!"}},
	{"call-backs", func(r *rig, a, b, c string) {
		haveCallBacks(r, a, b, c)
		r.walk("Call-backs")
	}, []string{"Waiting for your call", "> Call carol", "HIGH · 14:02", "low · 2026-01-04 14:02", "Withdraw the request to dave", "esc back"}},
	{"aliases", func(r *rig, a, _, _ string) {
		haveAliases(r, a)
		r.send(client.Settings{AnswerMode: "manual", Alias: aliasNames(a)[0], ForwardTo: a})
		r.walk("Functional aliases")
	}, []string{"as engine-1", "forward: bob", "registered", "activated · in use", "another user holds it", "inactive"}},
	{"alias lost", func(r *rig, a, _, _ string) {
		haveAliases(r, a)
		r.send(client.AliasChanged{Stamp: r.stamp(), Alias: aliasNames(a)[0], Status: "inactive"})
	}, []string{"you no longer hold the alias engine-1", "alias chief: take-over-possible"}},
	{"forwarded call rings", func(r *rig, a, b, c string) {
		info := private
		info.Forwarded, info.Priority = true, 7
		r.send(client.CallIncoming{Stamp: r.stamp(), CallInfo: info, From: a, Commencement: "manual",
			Alias: aliasNames(a)[0], CalledAlias: aliasNames(a)[1], ForwardedBy: []string{b, c}})
	}, []string{"from bob as engine-1", "to dispatch · forwarded by carol, dave · priority 7", "a answer"}},
	{"alias answers", func(r *rig, a, _, _ string) {
		info := private
		info.Transferred = true
		r.dial(info, aliasNames(a)[1])
		r.connect(info, a)
		r.send(client.FloorTaken{Call: 1, By: a, Alias: aliasNames(a)[1]})
	}, []string{"bob answered for dispatch", "transferred", "bob as dispatch is talking"}},
	{"temporary group", func(r *rig, a, b, c string) {
		info := groupCall(1, "regroup")
		info.AssociatedGroup = groupNames(a)[0]
		r.dial(info, info.Group)
		r.connect(info, info.Group)
		r.send(client.GroupUnanswered{Stamp: r.stamp(), Call: 1, Group: info.Group, Users: []string{b, c}},
			client.Alert{Stamp: r.stamp(), Group: info.Group, From: a, Alias: aliasNames(a)[0], Active: true, Organization: c})
	}, []string{"through fire-1", "no answer in regroup from carol, dave", "ALERT from bob as engine-1 · regroup · dave"}},
	{"held", func(r *rig, a, _, _ string) {
		r.dial(private, a)
		r.connect(private, a)
		r.send(client.CallHeld{Stamp: r.stamp(), Call: 1, Held: true, By: a})
	}, []string{"ON HOLD  by bob", "-Floor idle"}},
	{"announcing", func(r *rig, a, b, _ string) { announce(r, a, b) }, []string{"carol answered", "also bob · on hold"}},
	{"listening", func(r *rig, a, _, _ string) { ambient(r, a, "listening") },
		[]string{"Ambient listening", "You are listening to bob, who is not told", "your microphone is closed", "-space"}},
	{"heard", func(r *rig, a, _, _ string) {
		ambient(r, a, "heard")
		r.send(client.FloorGranted{Stamp: r.stamp(), Call: 1})
	}, []string{"bob is listening to you", "MICROPHONE OPEN"}},
	{"requests", func(r *rig, a, b, c string) {
		r.send(client.ServiceRequest{Stamp: r.stamp(), Service: client.RemotePrivateCall, From: a, Target: b, Notify: true, Text: "services.remote_calls is off"},
			client.ServiceRequest{Stamp: r.stamp(), Service: client.RemoteGroupCall, From: c, Group: "quiet", Accepted: true},
			client.ServiceResult{Stamp: r.stamp(), Service: client.GroupSelection, Peer: b, Success: true},
			client.ServiceResult{Stamp: r.stamp(), Service: client.CallBackRequest, Peer: c, Status: 403, Warning: 151, Text: "not allowed"})
	}, []string{"bob asked this client to call carol, which it refused", "group selection for carol: confirmed",
		"call-back request to dave failed: not allowed (SIP 403, warning 151)", "-quiet"}},
	{"location", func(r *rig, a, _, _ string) {
		r.config.Location.Track = a + ".gpx"
		r.send(client.LocationConfigured{Stamp: r.stamp()}, client.LocationReported{Stamp: r.stamp(), Location: "51.50000, -0.12000", Trigger: a},
			client.Area{Stamp: r.stamp(), Kind: "alert", Entered: true}, client.Area{Stamp: r.stamp(), Kind: "group", Entered: true, Group: groupNames(a)[0]},
			client.Area{Stamp: r.stamp(), Kind: "alert"}, client.Devices{Stamp: r.stamp(), Multiple: true})
		r.walk("Location and devices")
	}, []string{"the track bob.gpx", "as the server has configured", "14:02:00: 51.50000, -0.12000 (bob)", "You are in the area of fire-1",
		"-You are in an emergency", "you have left an emergency alert area", "You are signed in on another device too."}},
	{"remote control", func(r *rig, _, _, _ string) { r.walk("Remote control") },
		[]string{"Make the client of bob", "> Call you", "Tell that user of the request"}},
}

// aliasNames gives odd aliases to odd users.
func aliasNames(user string) []string {
	if user == plainUsers[0] {
		return []string{"engine-1", "dispatch", "chief"}
	}
	return []string{user + "-1", user + "-2", "指令"}
}

// haveAliases gives the user an active alias, an inactive one, and one that another holds.
func haveAliases(r *rig, user string) {
	names := aliasNames(user)
	for _, name := range names {
		r.aliases = append(r.aliases, client.Alias{Name: name, Status: "inactive"})
	}
	r.send(*r.ready, client.AliasChanged{Stamp: r.stamp(), Alias: names[0], Status: "activated"},
		client.AliasChanged{Stamp: r.stamp(), Alias: names[2], Status: "take-over-possible"})
}

// haveCallBacks has two users wait for our call, the second urgently, and us wait for a third's.
func haveCallBacks(r *rig, a, b, c string) {
	r.pending = []client.CallBack{
		{User: a, Urgency: client.Low, Time: r.clock.Add(-24 * time.Hour), Incoming: true},
		{User: b, Urgency: client.High, Time: r.clock, Incoming: true}, {User: c, Urgency: client.Normal, Time: r.clock},
	}
	r.send(client.ServiceRequest{Stamp: r.stamp(), Service: client.CallBackRequest, From: b, Accepted: true, Notify: true, Urgency: client.High})
	r.state("PCCB-R", b, "PCCB-R1: no-call-back", "PCCB-R2: private-call-pending", "a call-back is requested")
}

// announce has one user on hold while we speak to another.
func announce(r *rig, waiting, target string) {
	second := private
	second.Call = 2
	r.dial(private, waiting)
	r.connect(private, waiting)
	r.send(client.CallHeld{Stamp: r.stamp(), Call: 1, Held: true, By: "alice"})
	r.dial(second, target)
	r.connect(second, target)
}

func ambient(r *rig, user, part string) {
	info := client.CallInfo{Call: 1, Type: client.AmbientListening, Floor: true, Ambient: part}
	r.dial(info, user)
	r.connect(info, user)
}
