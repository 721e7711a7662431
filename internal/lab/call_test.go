package lab

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"sync"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/lab/fault"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/pocsettings"
	"github.com/mcptt/mcptt/internal/wire/sdp"
)

var (
	private       = mcpttinfo.Info{SessionType: mcpttinfo.Private}
	firstToAnswer = mcpttinfo.Info{SessionType: mcpttinfo.FirstToAnswer}
)

func urgent(info mcpttinfo.Info, alert bool) mcpttinfo.Info {
	info.Emergency, info.Alert = mcpttinfo.True, mcpttinfo.FlagOf(alert)
	return info
}

func trio(t *testing.T, opts Options) (l *Lab, alice, bob, carol *phone) {
	l = startLab(t, opts)
	return l, logOn(t, l, "alice", pocsettings.Manual), logOn(t, l, "bob", pocsettings.Manual), logOn(t, l, "carol", pocsettings.Manual)
}

func privateCall(from, to *phone) *attempt {
	from.t.Helper()
	call := from.call(calling(from.sdp(), private, to.cfg.SIP.Username))
	to.accept(to.expect("INVITE"), to.sdp())
	call.ends(200)
	return call
}

// These are refusals that the client never provokes.
func TestRefusals(t *testing.T) {
	l, alice, _, _ := trio(t, Options{Users: []User{{Name: "alice", EmergencyRecipient: "carol"}, {Name: "bob"}, {Name: "carol"}}})
	offer, opus := alice.sdp(), alice.sdp()
	opus.Speech.Formats = []sdp.Format{{PayloadType: 111, Codec: "opus/48000/2", Unusable: true}}
	withInfo := func(xml string) sipua.Message {
		return sipua.Message{}.WithBody(offer.Part(), body.Part{Type: body.MCPTTInfo, Data: []byte(xml)})
	}
	for name, c := range map[string]struct {
		invite  sipua.Message
		status  int
		warning []int
	}{
		"no list":            {withInfo(string(private.Marshal())), 403, []int{145}},
		"two in private":     {calling(offer, private, "bob", "carol"), 403, []int{145}},
		"other session type": {calling(offer, mcpttinfo.Info{SessionType: "walkie-talkie"}, "bob"), 404, []int{142}},
		"no codec":           {calling(opus, private, "bob"), 488, nil},
		"alert alone":        {calling(offer, mcpttinfo.Info{SessionType: mcpttinfo.Private, Alert: mcpttinfo.True}, "bob"), 403, []int{150}},
		"other recipient":    {calling(offer, urgent(private, false), "bob"), 403, nil},
		"priority alone":     {calling(offer, private, "bob").With("Resource-Priority", "dsn.flash, MCPTTP.15"), 403, nil},
		"unknown callee":     {calling(offer, private, "nobody"), 404, nil},
		"unknown callees":    {calling(offer, firstToAnswer, "nobody", "no-one"), 480, nil},
		"broken XML":         {withInfo("<mcpttinfo>"), 400, nil},
		"encrypted XML":      {withInfo(`<mcpttinfo><mcptt-Params><emergency-ind type="Encrypted"/></mcptt-Params></mcpttinfo>`), 403, []int{140}},
	} {
		t.Log(name)
		alice.call(c.invite).ends(c.status, c.warning...)
	}
	settle(t, l, Stats{Registered: 3})
}

func TestRelayPassesSpeechUntouched(t *testing.T) {
	l, alice, bob, carol := trio(t, Options{})
	offer := alice.sdp()
	offer.MIKEY, offer.Floor.ImplicitRequest, offer.Floor.Granted = []byte("opaque"), true, true
	call := alice.call(calling(offer, private, "bob"))
	bob.accept(bob.expect("INVITE"), bob.sdp())
	call.ends(200)
	if !bytes.Equal(bob.far.MIKEY, offer.MIKEY) || !alice.far.Floor.Granted || bob.far.Speech.Addr == offer.Speech.Addr {
		t.Errorf("bob was offered %+v, and alice answered %+v", bob.far, alice.far.Floor)
	}
	if !bob.far.Speech.RTCPMux || alice.far.Speech.RTCPMux {
		t.Error("a=rtcp-mux is not offered, or is answered without an offer")
	}
	packet := []byte("\x80\x00\x00\x01\x00\x00\x00\x00SSRC and what only bob can read")
	must(carol.speech.WriteToUDPAddrPort(append(packet[:12:12], "an intruder"...), alice.far.Speech.Addr))
	must(alice.speech.WriteToUDPAddrPort(packet, alice.far.Speech.Addr))
	if got := bob.read(bob.speech); !bytes.Equal(got, packet) {
		t.Errorf("bob got %q", got)
	}
	settle(t, l, Stats{Registered: 3, Calls: 1, Dialogs: 2, Sockets: 4})
	l.Close()
	alice.expect("BYE")
	bob.expect("BYE")
}

func TestHangTime(t *testing.T) {
	l, alice, bob, _ := trio(t, Options{HangTime: 20 * time.Millisecond})
	privateCall(alice, bob)
	alice.expect("BYE")
	bob.expect("BYE")
	settle(t, l, Stats{Registered: 3})
}

func TestFurtherOffers(t *testing.T) {
	_, alice, bob, _ := trio(t, Options{})
	call := privateCall(alice, bob)
	for _, change := range []func(*sdp.Description){
		func(d *sdp.Description) { d.MIKEY = []byte("another key") },
		func(d *sdp.Description) { d.Floor = nil },
		func(d *sdp.Description) { d.Speech.Formats[0] = sdp.NewFormat(sdp.PCMA) },
	} {
		offer := alice.sdp()
		change(&offer)
		call.reinvite(sipua.Message{}.WithBody(offer.Part())).ends(488)
	}
	version, offer := alice.far.Version, alice.sdp()
	offer.Floor.ImplicitRequest = true
	call.reinvite(sipua.Message{}.WithBody(offer.Part())).ends(200)
	if alice.far.Version != version {
		t.Errorf("a refresh changed the answer to %+v", alice.far.Floor)
	}

	// In an upgrade the implicit request counts, and pre-empts.
	bob.signal(floor.Message{Kind: floor.Request})
	bob.await(floor.Granted)
	call.reinvite(sipua.Message{}.WithBody(offer.Part(), urgent(private, false).Part())).ends(200)
	if m := bob.await(floor.Revoke); m.Cause != floor.RevokePreempted || m.Indicator&floor.EmergencyCall == 0 {
		t.Errorf("bob got %v", m)
	}
}

// TS 24.379 11.1.1.4.2: the in-progress emergency lasts beyond its call, unless
// the caller could not verify the winner's key.
func TestEmergencyCache(t *testing.T) {
	l, alice, bob, _ := trio(t, Options{})
	withPriority := calling(bob.sdp(), private, "alice").With("Resource-Priority", "mcpttp.15")
	emergencyCall := func(bye sipua.Message) {
		must(0, l.Inject(fault.RefuseAlert, "alice"))
		call := alice.call(calling(alice.sdp(), urgent(firstToAnswer, true), "bob", "dave"))
		in := bob.expect("INVITE")
		bob.accept(in, bob.sdp())
		call.ends(200, 149)
		if info := alice.expect("INFO"); infoOf(info.Message).Alert != mcpttinfo.False || infoOf(in.Message).Alert != mcpttinfo.False {
			t.Error("the refused alert was not reported as false")
		}
		call.hangUp(bye)
		if got, want := infoOf(bob.expect("BYE").Message), infoOf(bye); !reflect.DeepEqual(got, want) {
			t.Errorf("the BYE has %+v, want %+v", got, want)
		}
	}
	emergencyCall(controlling.Released(mcpttinfo.AuthenticationFailed).Message)
	bob.call(withPriority).ends(403)
	emergencyCall(sipua.Message{})
	bob.call(withPriority)
	if got := alice.expect("INVITE").Get("Resource-Priority"); got != "mcpttp.15" {
		t.Errorf("Resource-Priority is %q", got)
	}
}

func TestByeFollowsMissing487(t *testing.T) {
	l, alice, bob, carol := trio(t, Options{CancelWait: 20 * time.Millisecond})
	must(0, l.Inject(fault.HoldCancel, "carol"))
	call := alice.call(calling(alice.sdp(), firstToAnswer, "bob", "carol", "carol"))
	carol.respond(carol.expect("INVITE"), 180)
	alice.want(next(t, call.progress), 183)
	bob.accept(bob.expect("INVITE"), bob.sdp())
	if got := infoOf(call.ends(200).Message).CalledPartyID; got != account.URI("bob") {
		t.Errorf("the winner is %q", got)
	}
	if got := infoOf(carol.expect("BYE").Message).ReleaseReason; got != mcpttinfo.NotSelected {
		t.Errorf("the release reason is %q", got)
	}
	settle(t, l, Stats{Registered: 3, Calls: 1, Dialogs: 2, Sockets: 4})
}

// Two targets answer within a millisecond, so that the loser's 200 comes
// before, across or after the CANCEL.
func TestAnswerRaces(t *testing.T) {
	l, alice, bob, carol := trio(t, Options{})
	random, losses := rand.New(rand.NewPCG(1, 2)), map[string]int{}
	for range 100 {
		call := alice.call(calling(alice.sdp(), firstToAnswer, "bob", "carol"))
		invites := map[*phone]*sipua.Incoming{bob: bob.expect("INVITE"), carol: carol.expect("INVITE")}
		var answering sync.WaitGroup
		for _, p := range []*phone{bob, carol} {
			p.respond(invites[p], 180)
			delay := time.Duration(random.IntN(1000)) * time.Microsecond
			answering.Go(func() {
				time.Sleep(delay)
				p.accept(invites[p], p.sdp())
			})
		}
		answering.Wait()
		winner, loser := bob, carol
		if infoOf(call.ends(200).Message).CalledPartyID == account.URI("carol") {
			winner, loser = carol, bob
		}
		last := next(t, loser.requests)
		if last.Method != "CANCEL" && infoOf(last.Message).ReleaseReason != mcpttinfo.NotSelected {
			t.Fatalf("the loser got %s with %+v", last.Method, infoOf(last.Message))
		}
		losses[last.Method]++
		settle(t, l, Stats{Registered: 3, Calls: 1, Dialogs: 2, Sockets: 4})
		call.hangUp(sipua.Message{})
		winner.expect("BYE")
		settle(t, l, Stats{Registered: 3})
	}
	t.Log(losses)
}

func TestStripKey(t *testing.T) {
	l, alice, bob, _ := trio(t, Options{})
	must(0, l.Inject(fault.StripKey, "alice"))
	offer := alice.sdp()
	offer.MIKEY = bytes.Repeat([]byte{7}, 200)
	for _, want := range [][]byte{nil, offer.MIKEY} {
		call := alice.call(calling(offer, private, "bob"))
		bob.respond(bob.expect("INVITE"), 486)
		call.ends(486)
		if !bytes.Equal(bob.far.MIKEY, want) {
			t.Errorf("bob got the key %x, want %x", bob.far.MIKEY, want)
		}
	}
}
