package lab

import (
	"testing"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/pocsettings"
	"github.com/mcptt/mcptt/internal/wire/reslist"
	"github.com/mcptt/mcptt/internal/wire/sdp"
)

func preestablish(p *phone) *attempt {
	p.t.Helper()
	session := p.invite(p.cfg.SIP.PreestablishedPSI, sipua.Message{}.WithBody(p.sdp().Part()))
	session.ends(200)
	return session
}

func referring(info mcpttinfo.Info, names ...string) sipua.Message {
	var list reslist.List
	for _, name := range names {
		list = append(list, reslist.Entry{URI: account.URI(name), Body: body.Parts{info.Part()}})
	}
	part := list.Part()
	part.ID = "list@example.org"
	return sipua.Message{}.With("Refer-Sub", "false").With("Refer-To", "<cid:list@example.org>").WithBody(part)
}

func (p *phone) refer(session *attempt, m sipua.Message) *sipua.Response {
	return p.send(sipua.Request{Method: "REFER", URI: session.dialog.RemoteTarget(), Message: m})
}

func TestReferRefusals(t *testing.T) {
	l, alice, bob, _ := trio(t, Options{})
	noControl := alice.sdp()
	noControl.Floor = nil
	alice.invite(alice.cfg.SIP.PreestablishedPSI, sipua.Message{}.WithBody(noControl.Part())).ends(488)

	s, good := preestablish(alice), referring(private, "bob")
	alice.want(alice.refer(s, referring(private, "bob", "carol")), 403, 145)
	alice.want(alice.refer(s, referring(firstToAnswer, "bob")), 403, 145)
	alice.want(alice.refer(s, referring(private)), 403, 145)
	alice.want(alice.refer(s, sipua.Message{Headers: good.Headers}), 403, 145)
	alice.want(alice.refer(s, good.With("Target-Dialog", "another;local-tag=1;remote-tag=2")), 481)
	bob.want(bob.refer(s, good), 404)
	if got := alice.want(alice.refer(s, good), 200).Get("Refer-Sub"); got != "false" {
		t.Errorf("Refer-Sub is %q", got)
	}
	alice.want(alice.refer(s, good), 486)

	bob.respond(bob.expect("INVITE"), 486)
	if m := alice.await(floor.Disconnect); m.DisconnectCause != floor.DisconnectBusy || m.Warning != "SIP 486 Busy Here" {
		t.Errorf("alice got %v", m)
	}
	settle(t, l, Stats{Registered: 3, Sessions: 1, Dialogs: 1, Sockets: 2})
	s.hangUp(sipua.Message{})
	settle(t, l, Stats{Registered: 3})
}

func TestConnectRefused(t *testing.T) {
	l := startLab(t, Options{})
	alice, bob := logOn(t, l, "alice", pocsettings.Manual), logOn(t, l, "bob", pocsettings.Automatic)
	preestablish(bob)
	refuse := func(reason floor.Reason) *attempt {
		call := alice.call(calling(alice.sdp(), private, "bob"))
		connect := bob.await(floor.Connect)
		bob.signal(floor.Message{Kind: floor.Acknowledgement, Reason: reason})
		if m := bob.await(floor.Disconnect); m.SessionIdentity != connect.SessionIdentity || connect.Inviting != account.URI("alice") {
			t.Errorf("bob got %v, then %v", connect, m)
		}
		bob.signal(floor.Message{Kind: floor.Acknowledgement})
		return call
	}
	refuse(floor.Busy).ends(486)
	refuse(floor.NotAccepted).ends(480)
	refuse(floor.AuthenticationFailed).ends(488, 136)

	// A call without the session's format comes on demand.
	offer := alice.sdp()
	offer.Speech.Formats[0] = sdp.NewFormat(sdp.PCMA)
	call := alice.call(calling(offer, private, "bob"))
	bob.accept(bob.expect("INVITE"), bob.sdp()) // an answer with a format that was not offered
	call.ends(488)
	bob.expect("BYE")
	settle(t, l, Stats{Registered: 2, Sessions: 1, Dialogs: 1, Sockets: 2})
}

func TestConnectIsRepeated(t *testing.T) {
	t.Parallel()
	_, alice, bob, _ := trio(t, Options{})
	s := preestablish(alice)
	alice.want(alice.refer(s, referring(private, "bob")), 200)
	bob.accept(bob.expect("INVITE"), bob.sdp())
	alice.await(floor.Connect)
	connect := alice.await(floor.Connect)
	alice.signal(floor.Message{Kind: floor.Acknowledgement})
	bob.await(floor.Idle)
	alice.want(alice.refer(s, sipua.Message{}.With("Refer-Sub", "false").With("Refer-To", "<"+connect.SessionIdentity+";method=BYE>")), 200)
	bob.expect("BYE")
}

func TestLateAnswerInSession(t *testing.T) {
	l, alice, bob, carol := trio(t, Options{})
	preestablish(carol)
	must(0, l.Inject("hold-cancel", "carol"))
	call := alice.call(calling(alice.sdp(), firstToAnswer, "bob", "carol"))
	late := carol.expect("INVITE")
	bob.accept(bob.expect("INVITE"), bob.sdp())
	call.ends(200)
	carol.accept(late, carol.sdp())
	if m := carol.await(floor.Disconnect); m.Warning != string(mcpttinfo.NotSelected) {
		t.Errorf("carol got %v", m)
	}
	settle(t, l, Stats{Registered: 3, Calls: 1, Sessions: 1, Dialogs: 3, Sockets: 6})
}
