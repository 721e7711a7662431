package ui

import (
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/ui/internal/history"
)

// scene is a situation among three other users, and what the screen must say of
// it when they are bob, carol and dave.
type scene struct {
	name  string
	play  func(r *rig, a, b, c string)
	shows []string
}

var scenes = []scene{
	{"idle", func(*rig, string, string, string) {},
		[]string{"alice@mcptt.example.org", "registered · UDP", "answer: manual", "> [ ] bob", "enter calls bob", "c call", "-EMERGENCY"}},
	{"ringing", func(r *rig, a, _, _ string) { r.ring(private, a) },
		[]string{"INCOMING CALL", "from bob", "a answer", "r reject", "-c call"}},
	{"talking", func(r *rig, a, _, _ string) {
		r.dial(private, a)
		r.connect(private, a)
		r.send(client.FloorGranted{Stamp: r.stamp(), Call: 1, Duration: 30, AccessMS: 41})
		r.pass(7 * time.Second)
	}, []string{"Private call", "00:07", "end-to-end encrypted · PCK 1a3f09c2 · signed by bob", "YOU HAVE THE FLOOR", "23 s left",
		"mic ▮▮▮▮▮▮▮", "access 41 ms · loss 2.0 % ▄▄▄", "ms ▁▂▂▁", "──▶ INVITE"}},
	{"denied", func(r *rig, a, _, _ string) {
		r.dial(private, a)
		r.connect(private, a)
		r.send(client.FloorTaken{Call: 1, By: a}, client.FloorDenied{Call: 1, Cause: 1, Text: "another has permission"})
	}, []string{"bob is talking", "FLOOR DENIED: another has permission (cause 1)", "space talk"}},
	{"in clear", func(r *rig, a, _, _ string) {
		r.dial(private, a)
		r.send(client.CallEstablished{Stamp: r.stamp(), CallInfo: client.CallInfo{Call: 1, Type: client.Private}, Peer: a}, client.TalkStarted{Call: 1})
	}, []string{"NOT ENCRYPTED", "MICROPHONE OPEN", "space mute", "-end-to-end"}},
	{"calling several", func(r *rig, a, b, c string) { r.dial(firstToAnswer, a, b, c) },
		[]string{"First to answer", "bob, carol, dave", "183 Session Progress", "h cancel"}},
	{"one of several answers", func(r *rig, a, b, c string) {
		r.dial(firstToAnswer, a, b, c)
		r.connect(firstToAnswer, b)
	}, []string{"carol answered first (0.8 s) · also invited: bob, dave", "signed by carol"}},
	{"winner", func(r *rig, a, _, _ string) {
		r.ring(firstToAnswer, a)
		r.keys("a")
		r.connect(firstToAnswer, a)
	}, []string{"You answered first: connected with bob", "-INCOMING"}},
	{"loser", func(r *rig, a, _, _ string) {
		info := firstToAnswer
		info.Emergency = true
		r.ring(info, a)
		r.state("MEPP", a, "MEPP 1: no-emergency", "MEPP 2: in-progress", "the peer has an emergency")
		r.keys("a")
		r.state("MEPP", a, "MEPP 2: in-progress", "MEPP 1: no-emergency", "saved state restored")
		r.finish(client.NotSelected, "another user answered first")
	}, []string{"NOT SELECTED", "another user answered first", "MEPP 2 → 1 no-emergency", "saved state restored", "-!! EMERGENCY"}},
	{"loser by CANCEL", func(r *rig, a, _, _ string) {
		r.ring(firstToAnswer, a)
		r.finish(client.Cancelled, "the call was withdrawn")
	}, []string{"NOT SELECTED", "or the caller gave up", "-a answer"}},
	{"emergency", func(r *rig, a, _, _ string) {
		r.dial(alerting, a)
		r.state("MES", "", "clear", "set", "emergency call requested")
		r.state("MEPC", a, "MEPC 2: emergency-pc-requested", "MEPC 3: emergency-pc-granted", "emergency call granted")
		r.state("MEPP", a, "MEPP 4: confirm-pending", "MEPP 2: in-progress", "emergency call granted")
		r.state("MPEA", a, "MPEA 2: emergency-alert-confirm-pending", "MPEA 3: emergency-alert-initiated", "alert confirmed")
		r.connect(alerting, a)
	}, []string{"!! EMERGENCY PRIVATE CALL WITH ALERT · bob !!", "MEPC 2 → 3 granted", "MEPP 4 → 2 in-progress", "MPEA 2 → 3 initiated",
		"alert confirmed", "6.2.8.3.4", "jitter", "e cancel emergency"}},
	{"emergency waits behind a call", func(r *rig, a, b, _ string) {
		r.dial(private, a)
		r.connect(private, a)
		second := alerting
		second.Call = 2
		r.ring(second, b)
	}, []string{"!! EMERGENCY PRIVATE CALL WITH ALERT · carol", "EMERGENCY, CALL WAITING", "bob answered", "a answer"}},
	{"alert rings", func(r *rig, a, _, _ string) { r.ring(alerting, a) }, []string{"!! EMERGENCY", "Alert from 51.50000, -0.12000"}},
	{"question", func(r *rig, _, _, _ string) {
		r.keys("x↓xe")
		r.pass(questionDelay)
	}, []string{"Make an EMERGENCY call to bob, carol?", "y yes"}},
	{"refused", func(r *rig, a, _, _ string) {
		r.dial(private, a)
		r.send(client.CallEnded{Stamp: r.stamp(), Call: 1, Outcome: client.Outcome{Reason: client.Refused, Status: 403, Warning: 107, Text: "you may not call " + a}})
	}, []string{"REFUSED", "you may not call bob (SIP 403, warning 107)"}},
	{"trouble", func(r *rig, a, b, _ string) {
		r.send(client.Notice{Stamp: r.stamp(), Text: "no sound device for " + a}, client.Registration{Stamp: r.stamp(), Text: "no word from " + b})
	}, []string{"NOT REGISTERED", "no sound device for bob", "registration lost: no word from carol"}},
	{"help", func(r *rig, _, _, _ string) { r.keys("?") }, []string{"Help", "hang up, de-register and quit", "esc close"}},
	{"log", func(r *rig, a, _, _ string) {
		r.dial(private, a)
		r.connect(private, a)
		r.keys("l")
	}, []string{"INVITE", "signed by bob", "-Contacts"}},
	{"group", func(r *rig, a, b, c string) {
		r.haveGroups(groupNames(a)...)
		chat := groupCall(2, groupNames(a)[1])
		chat.Type = client.Chat
		r.dial(chat, chat.Group)
		r.connect(chat, chat.Group)
		r.invited(groupCall(3, groupNames(a)[0]), a)
		r.send(client.CallSelected{Call: 3}, client.GroupParticipants{Call: 3, Users: []string{"alice", a, b, c}},
			client.FloorTaken{Call: 3, By: b}, client.FloorTaken{Call: 2, By: c}, client.FloorQueued{Call: 3, Position: 2})
		r.pass(7 * time.Second)
	}, []string{"Groups", "(•) fire-1", "( ) ops-chat  on", " -  patrol", "Group call · fire-1", "4 in the call: alice, bob, carol, dave",
		"GMK 1a3f09c2", "QUEUED, POSITION 2", "carol is talking", "also ops-chat · dave is talking", "tab switch", "h leave"}},
	{"broadcast", func(r *rig, a, _, _ string) {
		info := groupCall(1, groupNames(a)[0])
		info.Broadcast = true
		r.invited(info, a)
	}, []string{"Broadcast · fire-1", "Only bob may talk", "-to talk, or tap"}},
	{"group emergency", func(r *rig, a, _, _ string) {
		r.keys("l")
		groupEmergency(r, a)
	}, []string{"!! EMERGENCY GROUP CALL · fire-1 !!", "!! ALERT from bob · fire-1 · 51.50000, -0.12000 · Fire Service !!", "fire-1   MEG",
		"MEG  1 → 2 in-progress  fire-1", "jitter", "e emergency", "-Trace"}},
	{"imminent peril", func(r *rig, a, _, _ string) {
		r.haveGroups(groupNames(a)...)
		r.state("MIG", groupNames(a)[1], "MIG 4: confirm-pending", "MIG 2: in-progress", "imminent peril call granted")
		r.state("MIGC", groupNames(a)[1], "MIGC 2: imminent-peril-call-requested", "MIGC 3: imminent-peril-call-granted", "imminent peril call granted")
	}, []string{"! IMMINENT PERIL · ops-chat !", "ops-chat MIG", "MIGC 2 → 3 granted", "-EMERGENCY"}},
	{"groups", func(r *rig, a, _, _ string) {
		groupEmergency(r, a)
		r.keys("g")
	}, []string{"Fire brigade · prearranged group · affiliated · selected", "MEG 2 in-progress   MEGC 1   MIG 1   MIGC 1   MEA 1", "not affiliated", "Alert from bob"}},
	{"actions", func(r *rig, a, _, _ string) {
		r.haveGroups(groupNames(a)...)
		r.keys("↓↓↓.")
	}, []string{"Actions", "> Call or join", "Broadcast", "Imminent peril call…", "Send an emergency alert…", "De-affiliate", "Remote control", "Services", "Contacts"}},
	{"trace", func(r *rig, a, _, _ string) {
		busyTrace(r, a)
		r.keys("l")
	}, []string{"Trace", "live", "alice", "server", "│─────────── INVITE ──────────▶│", "Floor Granted", "═ Speech ═", "2.0 s · 100 packets", "● MEPC 2 → 3 granted"}},
	{"message", func(r *rig, a, _, _ string) {
		busyTrace(r, a)
		r.keys("l/invite sip\r\r")
	}, []string{"INVITE · explained", "127.0.0.1:5070 → 127.0.0.1:5060", "Subject: bob"}},
	{"raw message", func(r *rig, a, _, _ string) {
		busyTrace(r, a)
		r.keys("l/invite sip\rv")
	}, []string{"INVITE · raw", "INVITE sip:participating@mcptt.example.org SIP/2.0"}},
	{"figures", func(r *rig, a, _, _ string) {
		r.dial(private, a)
		r.connect(private, a)
		for _, ms := range []float64{41, 12, 95, 30} {
			r.send(client.FloorGranted{Stamp: r.stamp(), Call: 1, AccessMS: ms}, client.FloorIdle{Call: 1})
		}
		r.pass(40 * time.Second)
		r.keys("i")
	}, []string{"set-up    0.8 s", "30 ms, at worst 95 ms", "loss 4.0 % · jitter 12 ms · round trip 38 ms", "2.0 %", "40 sent", "█"}},
	{"history", func(r *rig, a, b, _ string) {
		r.send(recalled{calls: []history.Call{
			{Time: r.clock, Outgoing: true, Type: client.Private, Peers: []string{a}, Connected: true, Encrypted: true, Emergency: true,
				SetupMS: 41, DurationMS: 72000, Received: 99, Lost: 1, Outcome: client.Outcome{Reason: client.HungUp, Text: a + " was told"}},
			{Time: r.clock.Add(-time.Hour), Peers: []string{b}, Outcome: client.Outcome{Reason: client.Reason(b)}},
		}})
		r.keys("b")
	}, []string{"> 2026-01-05 14:02  ──▶ bob", "EMERGENCY  01:12", "◀── carol", "missed", "set-up 41 ms · loss 1.0 %", "enter call again"}},
	{"settings", func(r *rig, _, _, _ string) { r.keys("m--s") }, []string{"MUTED", "vol 80 %", "> Answer mode", "Volume", "Input"}},
	{"watching", func(r *rig, a, _, _ string) {
		r.watching = true
		r.send(caption("Alice calls " + a + "."))
		r.dial(private, a)
		r.keys("+ ")
	}, []string{"PAUSED  Alice calls bob.", "space resume", "speed ×2"}},
	{"prompt", func(r *rig, _, _, _ string) { r.keys(":call \t") }, []string{" : call", "bob carol dave"}},
}

// groupNames gives odd groups to odd users.
func groupNames(user string) []string {
	if user == plainUsers[0] {
		return []string{"fire-1", "ops-chat", "patrol"}
	}
	return []string{"消防・第一方面・救助隊", user + "-chat", "Патруль"}
}

// groupEmergency has another user start an emergency call, with an alert.
func groupEmergency(r *rig, user string) {
	r.haveGroups(groupNames(user)...)
	info := groupCall(1, groupNames(user)[0])
	info.Emergency = true
	r.state("MEG", info.Group, "MEG 1: no-emergency", "MEG 2: in-progress", "the group has an emergency")
	r.send(client.Alert{Stamp: r.stamp(), Group: info.Group, From: user, By: user, Active: true, Location: "51.50000, -0.12000", Organization: "Fire Service"})
	r.invited(info, user)
	r.send(client.FloorTaken{Call: 1, By: user})
}

// busyTrace fills the trace with a call in which we talk.
func busyTrace(r *rig, user string) {
	r.dial(private, user)
	r.sip(false, "SIP/2.0 200 OK", "call-1", "")
	r.state("MEPC", user, "MEPC 2: emergency-pc-requested", "MEPC 3: emergency-pc-granted", "emergency call granted")
	r.connect(private, user)
	r.packet(true, wire.Floor, "\x80\xcc\x00\x02\x00\x00\x00\x01MCPT", trace.Burst{})
	r.packet(false, wire.Floor, "\x81\xcc\x00\x03\x00\x00\x00\x02MCPT\x01\x02\x00\x1e", trace.Burst{})
	r.packet(true, wire.RTP, "\x80\x00\x00\x01\x00\x00\x00\x00\x00\x00\x00\x01", trace.Burst{Packets: 100, Duration: 2 * time.Second})
}
