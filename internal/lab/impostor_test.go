package lab

import (
	"net"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/participating"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/pocsettings"
)

func TestNobodyPosesInFrom(t *testing.T) {
	l, alice, _, carol := trio(t, Options{})
	carol.cfg.User.MCPTTID = alice.cfg.User.MCPTTID
	carol.call(calling(carol.sdp(), private, "bob")).ends(403)
	carol.want(carol.register("0"), 403)
	carol.want(carol.publish(carol.settings(alice.cfg.User.AccessToken.Reveal(), pocsettings.Automatic)), 403)
	carol.want(carol.send(sipua.Request{Method: "MESSAGE", URI: carol.cfg.SIP.ParticipatingPSI}), 403)
	settle(t, l, Stats{Registered: 3})
}

func TestNobodyPosesInABody(t *testing.T) {
	l := startLab(t, clearGroup(Group{}))
	bob, carol := logOn(t, l, "bob", pocsettings.Manual), logOn(t, l, "carol", pocsettings.Manual)
	alice := account.URI("alice")
	wantCarol := func(in *sipua.Incoming) {
		t.Helper()
		all := in.From + in.Get("P-Asserted-Identity") + string(infoOf(in.Message).Marshal())
		if strings.Contains(all, alice) || infoOf(in.Message).CallingUserID != account.URI("carol") {
			t.Errorf("the %s says %s", in.Method, all)
		}
	}
	for _, info := range []mcpttinfo.Info{private, urgent(private, true), prearranged("g")} {
		info.CallingUserID = alice
		call := carol.call(calling(carol.sdp(), info, "bob").With("P-Asserted-Identity", "<"+alice+">"))
		in := bob.expect("INVITE")
		wantCarol(in)
		bob.respond(in, 486)
		next(t, call.final)
	}
	carol.want(carol.message(about("g", mcpttinfo.Info{CallingUserID: alice, Alert: yes})), 200)
	wantCarol(bob.expect("MESSAGE"))
}

func TestNobodyPosesInFloorControl(t *testing.T) {
	_, alice, bob, carol := trio(t, Options{})
	privateCall(alice, bob)
	carol.far = alice.far
	carol.signal(floor.Message{Kind: floor.Request})
	must(carol.speech.WriteTo([]byte("\x80\x00\x00\x01timessrc"), net.UDPAddrFromAddrPort(alice.far.Speech.Addr)))
	alice.signal(floor.Message{Kind: floor.QueuePositionRequest}) // it follows carol's on the same socket
	for m := alice.nextControl(); m.Kind != floor.QueuePositionInfo; m = alice.nextControl() {
		if m.Kind != floor.Idle {
			t.Fatalf("carol's packets brought alice %v", m)
		}
	}
	bob.signal(floor.Message{Kind: floor.Request, UserID: account.URI("carol")})
	if talker := alice.await(floor.Taken).GrantedParty; talker != account.URI("bob") {
		t.Errorf("the talker is %s", talker)
	}
}

func TestAUsersSessionsAreBounded(t *testing.T) {
	_, alice, bob, _ := trio(t, Options{})
	var last *attempt
	for range participating.MaxLinks {
		last = preestablish(alice)
	}
	refusal := alice.invite(alice.cfg.SIP.PreestablishedPSI, sipua.Message{}.WithBody(alice.sdp().Part())).ends(486)
	if !strings.Contains(refusal.Get("Warning"), "at most 128") {
		t.Errorf("the warning is %q", refusal.Get("Warning"))
	}
	alice.call(calling(alice.sdp(), private, "bob")).ends(486)
	preestablish(bob)
	alice.want(alice.refer(last, referring(private, "carol")), 200)
}
