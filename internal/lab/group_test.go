package lab

import (
	"slices"
	"testing"
	"time"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/pocsettings"
	"github.com/mcptt/mcptt/internal/wire/sdp"
)

const automatic = pocsettings.Automatic

func about(group string, info mcpttinfo.Info) mcpttinfo.Info {
	info.RequestURI = account.URI(group)
	return info
}

func prearranged(group string) mcpttinfo.Info {
	return about(group, mcpttinfo.Info{SessionType: mcpttinfo.Prearranged})
}

func chat(group string) mcpttinfo.Info {
	return about(group, mcpttinfo.Info{SessionType: mcpttinfo.Chat})
}

func (p *phone) offering(info mcpttinfo.Info) sipua.Message {
	return sipua.Message{}.WithBody(p.sdp().Part(), info.Part())
}

// enter makes a group call that the members answer, and returns once its floor is there.
func (p *phone) enter(info mcpttinfo.Info, members ...*phone) *attempt {
	p.t.Helper()
	call := p.call(p.offering(info))
	for _, member := range members {
		member.accept(member.expect("INVITE"), member.sdp())
	}
	call.ends(200)
	p.await(floor.Idle)
	return call
}

func (p *phone) message(info mcpttinfo.Info) *sipua.Response {
	return p.send(sipua.Request{Method: "MESSAGE", URI: p.cfg.SIP.ParticipatingPSI, Message: sipua.Message{}.WithBody(info.Part())})
}

func clearGroup(g Group) Options {
	g.Name, g.Clear = "g", true
	return Options{Groups: []Group{g}}
}

func TestGroupRefusals(t *testing.T) {
	only := []string{"alice"}
	l, alice, _, _ := trio(t, Options{Groups: []Group{
		{Name: "g", Clear: true}, {Name: "chat", Chat: true, Clear: true}, {Name: "encrypted"},
		{Name: "closed", Members: []string{"bob"}}, {Name: "lonely", Clear: true, Members: only},
		{Name: "left", Clear: true, Unaffiliated: only},
		{Name: "mute", Clear: true, Deny: []config.GroupRight{config.GroupInitiate, config.GroupEmergencyCall}},
		{Name: "shut", Clear: true, Chat: true, Deny: []config.GroupRight{config.GroupJoin}},
	}})
	noFloor, broadcast := alice.sdp(), chat("chat")
	noFloor.Floor, broadcast.Broadcast = nil, mcpttinfo.True
	alice.call(alice.offering(prearranged("unknown"))).ends(404, 163)
	alice.call(alice.offering(prearranged("closed"))).ends(403, 116)
	alice.call(alice.offering(chat("g"))).ends(404, 117)
	alice.call(alice.offering(prearranged("chat"))).ends(404, 118)
	alice.call(alice.offering(broadcast)).ends(403, 150)
	alice.call(alice.offering(prearranged("encrypted"))).ends(488)
	alice.call(calling(noFloor, prearranged("g"))).ends(488)
	alice.call(alice.offering(prearranged("g")).With("Resource-Priority", "mcpttp.14")).ends(403)
	alice.call(alice.offering(prearranged("left"))).ends(403, 120)
	alice.call(alice.offering(prearranged("mute"))).ends(403, 119)
	alice.call(alice.offering(chat("shut"))).ends(403, 121)
	alice.call(alice.offering(prearranged("lonely"))).ends(480)
	alice.want(alice.message(about("g", mcpttinfo.Info{})), 403, 100)
	settle(t, l, Stats{Registered: 3})

	// In a session the refusal answers the REFER, so that it can have its body.
	refusal := alice.want(alice.refer(preestablish(alice), referring(urgent(prearranged("mute"), true), "mute")), 403)
	if info := infoOf(refusal.Message); info.Emergency != mcpttinfo.False || info.Alert != mcpttinfo.False {
		t.Errorf("the 403 has %+v", info)
	}
}

func TestPrearrangedCall(t *testing.T) {
	l, alice, bob, carol := trio(t, clearGroup(Group{Priorities: []Priority{{"alice", 2}}, ReceiveOnly: []string{"carol"}}))
	offer := alice.sdp()
	offer.Speech.Formats = append(offer.Speech.Formats, sdp.NewFormat(sdp.PCMA))
	offer.Floor.Priority, offer.Floor.ImplicitRequest, offer.Floor.Granted = 7, true, true
	call := alice.call(sipua.Message{}.WithBody(offer.Part(), prearranged("g").Part()))
	in, silent := bob.expect("INVITE"), carol.expect("INVITE")
	if info := infoOf(in.Message); info.CallingGroupID != account.URI("g") || info.CallingUserID != account.URI("alice") ||
		info.RequestURI != account.URI("bob") || in.Get("Answer-Mode") != "Auto" || len(bob.far.Speech.Formats) != 1 {
		t.Errorf("bob is invited with %+v, %+v", info, in.Headers)
	}
	bob.accept(in, bob.sdp())
	call.ends(200) // without carol, after a moment
	ours := alice.far.Floor
	if taken := bob.await(floor.Taken); !ours.Granted || ours.Priority != 2 || ours.SSRC == 0 || taken.TalkerSSRC != ours.SSRC {
		t.Errorf("alice is answered %+v, and bob gets %+v", ours, taken)
	}
	carol.accept(silent, carol.sdp())
	if m := carol.await(floor.Taken); !m.MayNotRequest {
		t.Errorf("carol, who may only listen, got %v", m)
	}

	// The call outlasts its caller, who rejoins it; but not with another codec, or as a broadcast.
	identity, broadcast := call.dialog.RemoteTarget(), prearranged("g")
	call.hangUp(sipua.Message{})
	bob.await(floor.Idle)
	offer.Speech.Formats, broadcast.Broadcast = offer.Speech.Formats[1:], mcpttinfo.True
	alice.invite(identity, sipua.Message{}.WithBody(offer.Part(), prearranged("g").Part())).ends(488)
	alice.call(alice.offering(broadcast)).ends(403, 123)
	alice.invite(identity, alice.offering(prearranged("g"))).ends(200)

	// De-affiliation takes a member out, and the last but one ends the call.
	carol.want(carol.publish(wanting("1")), 200)
	carol.expect("BYE")
	bob.want(bob.register("0"), 200)
	alice.expect("BYE")
	alice.invite(identity, alice.offering(prearranged("g"))).ends(404)
	settle(t, l, Stats{Registered: 2})
}

// Two members call at once: the second one's request replaces the invitation.
func TestCrossedCalls(t *testing.T) {
	l := startLab(t, clearGroup(Group{}))
	alice, bob := logOn(t, l, "alice", automatic), logOn(t, l, "bob", automatic)
	hers := alice.call(alice.offering(prearranged("g")))
	bob.respond(bob.expect("INVITE"), 100)
	his := bob.call(bob.offering(prearranged("g")))
	his.ends(200, 123)
	bob.expect("CANCEL")
	hers.ends(200)
	settle(t, l, Stats{Registered: 2, Calls: 1, Dialogs: 2, Sockets: 4})
	his.hangUp(sipua.Message{})
	alice.expect("BYE")

	s := preestablish(bob)
	hers = alice.call(alice.offering(prearranged("g")))
	if m := bob.await(floor.Connect); m.SessionType != floor.PrearrangedSession || m.Group != account.URI("g") || m.AnswerState != 0 {
		t.Errorf("bob got %+v", m)
	}
	bob.want(bob.refer(s, referring(prearranged("g"), "g")), 200)
	for bob.await(floor.Connect).AnswerState != floor.Confirmed {
		continue
	}
	bob.signal(floor.Message{Kind: floor.Acknowledgement})
	hers.ends(200)
}

func TestRequiredMembers(t *testing.T) {
	l, alice, bob, carol := trio(t, Options{Groups: []Group{
		{Name: "strict", Clear: true, Required: []string{"carol"}, RequiredTimeout: patience},
		{Name: "lenient", Clear: true, Required: []string{"carol"}, RequiredTimeout: time.Millisecond, ProceedWithoutRequired: true},
	}})
	call := alice.call(alice.offering(prearranged("strict")))
	bob.accept(bob.expect("INVITE"), bob.sdp())
	settle(t, l, Stats{Registered: 3, Calls: 1, Dialogs: 3, Sockets: 6})
	carol.respond(carol.expect("INVITE"), 486)
	call.ends(480, 112)
	bob.expect("BYE")
	settle(t, l, Stats{Registered: 3})

	call = alice.call(alice.offering(prearranged("lenient")))
	carol.respond(carol.expect("INVITE"), 183)
	bob.accept(bob.expect("INVITE"), bob.sdp())
	call.ends(200, 111)
	if got := infoOf(alice.expect("INFO").Message).NonAcknowledged; !slices.Equal(got, []string{account.URI("carol")}) {
		t.Errorf("the INFO lists %v", got)
	}
}

func TestMaxParticipants(t *testing.T) {
	_, alice, bob, carol := trio(t, clearGroup(Group{MaxParticipants: 2, Required: []string{"carol"}}))
	call := alice.call(alice.offering(prearranged("g")))
	carol.accept(carol.expect("INVITE"), carol.sdp())
	call.ends(200, 122)
	bob.call(bob.offering(prearranged("g"))).ends(486, 122)
	bob.call(bob.offering(urgent(prearranged("g"), false))).ends(200, 123)
}

func TestBroadcastEndsWithItsTurn(t *testing.T) {
	l, alice, bob, carol := trio(t, clearGroup(Group{}))
	info := prearranged("g")
	info.Broadcast = mcpttinfo.True
	call := alice.enter(info, bob, carol)
	alice.subscribe(call.dialog.RemoteTarget(), "conference").refused(403, 105)
	bob.signal(floor.Message{Kind: floor.Request})
	if m := bob.await(floor.Deny); m.Cause != floor.DenyReceiveOnly || m.Indicator&floor.BroadcastCall == 0 {
		t.Errorf("bob got %+v", m)
	}
	alice.signal(floor.Message{Kind: floor.Request})
	alice.await(floor.Granted)
	alice.signal(floor.Message{Kind: floor.Release})
	bob.expect("BYE")
	settle(t, l, Stats{Registered: 3})
}

// told checks the next request's indications, and answers it.
func (p *phone) told(method, by string, emergency, peril mcpttinfo.Flag) *sipua.Incoming {
	p.t.Helper()
	in := p.expect(method)
	info := infoOf(in.Message)
	if info.Emergency != emergency || info.ImminentPeril != peril || account.NameOf(info.CallingUserID) != by || info.CallingGroupID != account.URI("g") {
		p.t.Fatalf("%s got %s with %s", p.cfg.User.MCPTTID, method, info.Marshal())
	}
	return in
}

const yes, no, absent = mcpttinfo.True, mcpttinfo.False, mcpttinfo.Absent

func TestTNG2(t *testing.T) {
	_, alice, bob, carol := trio(t, clearGroup(Group{EmergencyTimeout: time.Millisecond}))
	call := alice.call(alice.offering(prearranged("g")))
	bob.accept(bob.expect("INVITE"), bob.sdp())
	carol.respond(carol.expect("INVITE"), 486)
	call.ends(200)
	alice.await(floor.Idle)
	if r := call.reinvite(alice.offering(urgent(prearranged("g"), false))).ends(200); !r.Has("Supported", "norefersub") || !r.Has("Supported", "tdialog") {
		t.Errorf("Supported is %v", r.List("Supported"))
	}
	carol.told("MESSAGE", "alice", yes, absent)
	carol.told("MESSAGE", "", no, absent)
	alice.told("INVITE", "", no, absent)
	bob.accept(bob.told("INVITE", "alice", yes, absent), bob.sdp())
	if got := bob.told("INVITE", "", no, absent).Get("Resource-Priority"); got != "mcpttp.0" {
		t.Errorf("Resource-Priority is %q", got)
	}
}

// No member is left with a state that the group no longer has, or without one that it has.
func TestChangesReachEveryMember(t *testing.T) {
	_, alice, bob, carol := trio(t, clearGroup(Group{Manual: true}))
	call := alice.call(alice.offering(urgent(prearranged("g"), false)))
	ringing := carol.told("INVITE", "alice", yes, absent)
	bob.accept(bob.expect("INVITE"), bob.sdp())
	call.ends(200)
	alice.await(floor.Idle)

	// Bob refuses the re-INVITEs, so he gets MESSAGEs. Carol's invitation is out of date when she answers.
	call.reinvite(alice.offering(mcpttinfo.Info{Emergency: no})).ends(200)
	call.reinvite(alice.offering(mcpttinfo.Info{ImminentPeril: yes})).ends(200)
	bob.respond(bob.told("INVITE", "alice", no, absent), 488)
	second := bob.told("INVITE", "alice", absent, yes)
	bob.told("MESSAGE", "alice", no, absent)
	bob.respond(second, 488)
	bob.told("MESSAGE", "alice", absent, yes)
	carol.told("MESSAGE", "alice", no, absent)
	carol.told("MESSAGE", "alice", absent, yes)
	carol.accept(ringing, carol.sdp())
	carol.accept(carol.told("INVITE", "", no, absent), carol.sdp())
	carol.told("INVITE", "alice", absent, yes)
}

func TestAlertReceipt(t *testing.T) {
	_, alice, bob, _ := trio(t, clearGroup(Group{}))
	alice.want(alice.message(about("g", mcpttinfo.Info{Alert: yes, ClientID: "urn:uuid:1"})), 200)
	receipt, news := infoOf(alice.told("MESSAGE", "", absent, absent).Message), infoOf(bob.told("MESSAGE", "alice", absent, absent).Message)
	if receipt.AlertReceived != yes || receipt.Alert != yes || receipt.ClientID != "urn:uuid:1" {
		t.Errorf("the receipt is %s", receipt.Marshal())
	}
	if news.Alert != yes || news.AlertReceived != absent || news.ClientID != "" || news.Organization != organization {
		t.Errorf("the notification is %s", news.Marshal())
	}
}
