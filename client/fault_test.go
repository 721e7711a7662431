package client_test

import (
	"bytes"
	"net/netip"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/lab/fault"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/sipua/impair"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/sdp"
)

// floorDown is the way of floor and call control to a client.
func floorDown(s impair.Settings) fault.Impairment {
	return fault.Impairment{Settings: s, Traffic: []fault.Traffic{fault.Floor}, Down: true}
}

// signallingUp is the way of SIP from a client.
func signallingUp(s impair.Settings) fault.Impairment {
	return fault.Impairment{Settings: s, Traffic: []fault.Traffic{fault.SIP}, Up: true}
}

// connects returns a tap, and the Connect messages that it has seen.
func connects() (wire.Tap, <-chan struct{}) {
	seen := make(chan struct{}, 16)
	return func(p wire.Packet) {
		if m, _ := floor.Parse(p.Clear); len(m) > 0 && m[0].Kind == floor.Connect {
			seen <- struct{}{}
		}
	}, seen
}

// startInSession starts bob, who answers automatically in a pre-established session.
func startInSession(t *testing.T, l *lab.Lab, opts client.Options) *phone {
	t.Helper()
	bob := newPhone(t, labConfig(t, l, "bob", "user.answer_mode", "auto"), opts)
	must(t, bob.Start(t.Context()))
	must(t, bob.Preestablish())
	await[client.SessionEstablished](bob)
	return bob
}

func TestAConnectBehindItsDisconnectBringsNoCall(t *testing.T) {
	t.Parallel()
	labsTap, sent := connects()
	bobsTap, arrived := connects()
	l := startLab(t, lab.Options{Tap: labsTap})
	alice, bob := startPhone(t, labConfig(t, l, "alice")), startInSession(t, l, client.Options{Tap: bobsTap})

	must(t, l.Impair(floorDown(impair.Settings{Delay: time.Second}), "bob"))
	id := alice.call(client.CallRequest{Targets: []string{"bob"}})
	<-sent
	l.Stats() // waits for the lab to finish sending
	must(t, l.Impair(floorDown(impair.Settings{}), "bob"))
	must(t, alice.Hangup(id))
	<-arrived

	// He would be busy if he had taken it.
	bob.call(client.CallRequest{Targets: []string{"alice"}, Commencement: client.Auto})
	await[client.CallEstablished](alice)
}

func TestAHoldAheadOfTheConnectIsTold(t *testing.T) {
	t.Parallel()
	l := startLab(t, lab.Options{})
	alice, bob := startPhone(t, labConfig(t, l, "alice", "user.answer_mode", "auto")), startInSession(t, l, client.Options{})

	must(t, l.Impair(floorDown(impair.Settings{Delay: 500 * time.Millisecond}), "bob"))
	bob.call(client.CallRequest{Targets: []string{"alice"}})
	id := await[client.CallEstablished](alice).Call
	must(t, alice.Hold(id, true))
	await[client.CallEstablished](bob)
	if e := await[client.CallHeld](bob); !e.Held || e.By != "alice" {
		t.Errorf("bob was told %+v", e)
	}
	must(t, alice.Hold(id, false))
	if e := await[client.CallHeld](bob); e.Held {
		t.Errorf("bob was told %+v", e)
	}
}

func TestALateConnectIsNotTakenForTheNextCalls(t *testing.T) {
	t.Parallel()
	for name, next := range map[string]func(alice, bob *phone){
		"outgoing": func(_, bob *phone) { bob.call(client.CallRequest{Targets: []string{"alice"}}) },
		"incoming": func(alice, _ *phone) { alice.call(client.CallRequest{Targets: []string{"bob"}, Emergency: true}) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			labsTap, sent := connects()
			bobsTap, arrived := connects()
			l := startLab(t, lab.Options{Tap: labsTap})
			alice, bob := startPhone(t, labConfig(t, l, "alice", "user.answer_mode", "auto")), startInSession(t, l, client.Options{Tap: bobsTap})

			must(t, l.Impair(floorDown(impair.Settings{Delay: time.Second}), "bob"))
			given := bob.call(client.CallRequest{Targets: []string{"alice"}})
			<-sent
			await[client.CallEstablished](alice)
			must(t, bob.Hangup(given))
			bob.awaitEnd(client.Cancelled)
			await[client.CallEnded](alice)
			next(alice, bob)
			id := await[client.CallEstablished](alice).Call
			<-arrived
			<-arrived

			must(t, alice.Hangup(id))
			bob.awaitEnd(client.RemoteHungUp)
		})
	}
}

func TestAConnectBehindTheLeavingBringsNoCall(t *testing.T) {
	t.Parallel()
	labsTap, sent := connects()
	bobsTap, arrived := connects()
	l := startLab(t, lab.Options{Tap: labsTap})
	alice, bob := startPhone(t, labConfig(t, l, "alice")), startInSession(t, l, client.Options{Tap: bobsTap})

	must(t, l.Impair(floorDown(impair.Settings{Delay: 500 * time.Millisecond}), "bob"))
	alice.call(client.CallRequest{Targets: []string{"bob"}, Emergency: true}) // so it comes by re-INVITE
	<-sent
	must(t, bob.Hangup(await[client.CallEstablished](bob).Call))
	<-arrived

	// He would be busy if he had taken it.
	bob.call(client.CallRequest{Targets: []string{"alice"}, Commencement: client.Auto})
	await[client.CallIncoming](alice)
}

// A call that is left before its Connect has no identity, so a server that gets
// the leaving late ends whichever call it has by then, and sends no Disconnect.
func TestALateLeavingStrandsNoLaterCall(t *testing.T) {
	t.Parallel()
	l := startLab(t, lab.Options{})
	sipUp := func(s impair.Settings) { must(t, l.Impair(signallingUp(s), "bob")) }
	refers, left := make(chan struct{}, 32), make(chan struct{}, 32)
	bob := startInSession(t, l, client.Options{Tap: func(p wire.Packet) {
		switch message := string(p.Data); {
		case strings.HasPrefix(message, "SIP/2.0 503"):
			sipUp(impair.Settings{Silent: true})
		case strings.HasPrefix(message, "INVITE") && !p.Outbound:
			sipUp(impair.Settings{})
		case strings.HasPrefix(message, "REFER"):
			refers <- struct{}{}
		case strings.HasPrefix(message, "SIP/2.0 200") && strings.Contains(message, " REFER\r\n"):
			left <- struct{}{}
		}
	}})
	alice := startPhone(t, labConfig(t, l, "alice"))

	must(t, l.Respond(lab.Reply{Method: "REFER", Status: 503}, "bob"))
	sipUp(impair.Settings{Delay: 2 * time.Second})
	given := bob.call(client.CallRequest{Targets: []string{"alice"}})
	<-refers // by TCP, so only once
	must(t, bob.Hangup(given))
	<-refers // the leaving, which is lost until alice's call has come
	id := alice.call(client.CallRequest{Targets: []string{"bob"}, Emergency: true, Commencement: client.Auto})
	<-left
	_ = alice.Hangup(id) // unless the leaving has ended it
	await[client.CallEnded](alice)
	eventually(t, func() error {
		_, err := bob.Call(client.CallRequest{Targets: []string{"alice"}})
		return err
	})
}

func TestACancellationWaitsForTheEmergencyCallBeforeIt(t *testing.T) {
	t.Parallel()
	for _, inSession := range []bool{false, true} {
		l := startLab(t, lab.Options{})
		startPhone(t, labConfig(t, l, "alice"))
		var bob *phone
		if inSession {
			bob = startInSession(t, l, client.Options{})
		} else {
			bob = startPhone(t, labConfig(t, l, "bob"))
		}
		must(t, bob.Alert(client.AlertRequest{Group: "fire-1"}))
		bob.awaitState("MEA 3: emergency-alert-initiated")

		must(t, l.Impair(signallingUp(impair.Settings{Delay: 100 * time.Millisecond}), "bob"))
		_, err := bob.CallGroup(client.GroupRequest{Group: "fire-1", Emergency: true, Alert: true})
		must(t, err)
		must(t, bob.Alert(client.AlertRequest{Group: "fire-1", Cancel: true, EndEmergency: true}))
		const granted, cancelling = "MEGC 3: emergency-call-granted", "MEA 4: emergency-alert-cancel-pending"
		first, _ := bob.next("outcome", func(e client.Event) bool {
			state, _ := e.(client.State)
			return state.To == granted || state.To == cancelling
		}).(client.State)
		if first.To != granted {
			t.Errorf("the cancellation did not wait for the call:\n%s", bob.history())
		}
		bob.awaitState("MEA 1: no-alert")
	}
}

func TestAConnectsAcknowledgementIsNotTakenForALostDisconnects(t *testing.T) {
	t.Parallel()
	disconnects := make(chan struct{}, 16)
	l := startLab(t, lab.Options{Tap: func(p wire.Packet) {
		if m, _ := floor.Parse(p.Clear); len(m) > 0 && m[0].Kind == floor.Disconnect {
			disconnects <- struct{}{}
		}
	}})
	alice, bob := startPhone(t, labConfig(t, l, "alice")), startInSession(t, l, client.Options{})

	must(t, l.Impair(fault.Impairment{Settings: impair.Settings{Delay: time.Second}, Traffic: []fault.Traffic{fault.Floor}, Up: true}, "bob"))
	id := alice.call(client.CallRequest{Targets: []string{"bob"}})
	await[client.CallEstablished](bob)
	must(t, l.Impair(floorDown(impair.Settings{Silent: true}), "bob"))
	must(t, alice.Hangup(id))
	<-disconnects
	l.Stats() // waits for the lab to finish sending
	must(t, l.Impair(floorDown(impair.Settings{}), "bob"))
	await[client.CallEnded](bob)
}

func TestAnUnconfirmedLeavingReleasesTheSession(t *testing.T) {
	t.Parallel()
	l := startLab(t, lab.Options{})
	alice, bob := startPhone(t, labConfig(t, l, "alice")), startInSession(t, l, client.Options{})
	alice.call(client.CallRequest{Targets: []string{"bob"}})
	await[client.CallEstablished](alice)

	must(t, l.Respond(lab.Reply{Method: "REFER", Status: 503}, "bob"))
	must(t, bob.Hangup(await[client.CallEstablished](bob).Call))
	if e := await[client.SessionEnded](bob); e.Reason != client.NetworkFailed {
		t.Errorf("the session ended with %+v", e.Outcome)
	}
	alice.awaitEnd(client.RemoteHungUp)
}

func TestAHangUpOutlivesItsConnection(t *testing.T) {
	t.Parallel()
	l := startLab(t, lab.Options{})
	sipUp := func(s impair.Settings) { must(t, l.Impair(signallingUp(s), "bob")) }
	sent := make(chan struct{}, 16)
	alice := startPhone(t, labConfig(t, l, "alice"))
	bob := newPhone(t, labConfig(t, l, "bob", "sip.proxy", "tcp://"+l.Addr().String()), client.Options{Tap: func(p wire.Packet) {
		if bytes.HasPrefix(p.Data, []byte("BYE ")) {
			sent <- struct{}{}
		} else if bytes.HasPrefix(p.Data, []byte("REGISTER ")) {
			sipUp(impair.Settings{})
		}
	}})
	must(t, bob.Start(t.Context()))
	id := bob.call(client.CallRequest{Targets: []string{"alice"}, Commencement: client.ForceAuto})
	await[client.CallEstablished](alice)
	await[client.CallEstablished](bob)

	sipUp(impair.Settings{Silent: true})
	must(t, bob.Hangup(id))
	<-sent
	must(t, l.Reset("bob"))
	alice.awaitEnd(client.RemoteHungUp)
}

func TestALostDisconnectStillEndsTheCall(t *testing.T) {
	t.Parallel()
	l := startLab(t, lab.Options{})
	alice, bob := startPhone(t, labConfig(t, l, "alice")), startInSession(t, l, client.Options{})
	id := alice.call(client.CallRequest{Targets: []string{"bob"}})
	await[client.CallEstablished](alice)

	must(t, l.Impair(floorDown(impair.Settings{Silent: true}), "bob"))
	must(t, alice.Hangup(id))
	bob.awaitEnd(client.RemoteHungUp)
	await[client.SessionEnded](bob)
}

func TestAWildcardListenerNamesTheAddressThatLeadsToTheServer(t *testing.T) {
	t.Parallel()
	server := startCore(t, sipua.Options{}, func(in *sipua.Incoming) { in.Respond(486, sipua.Message{}) })
	alice := startPhone(t, bareConfig(t, "udp://"+server.Addr().String(), "sip.listen", "0.0.0.0:0"))
	alice.call(client.CallRequest{Targets: []string{"bob"}})
	invite := server.next("INVITE")
	offer, _, err := sdp.From(invite.Body)
	must(t, err)
	if want := server.Addr().Addr(); offer.Speech.Addr.Addr() != want || offer.Floor.Addr.Addr() != want || !strings.Contains(invite.Get("Contact"), "@"+want.String()) {
		t.Errorf("speech is at %v, floor control at %v, and the Contact is %s", offer.Speech.Addr, offer.Floor.Addr, invite.Get("Contact"))
	}
}

func TestAnyPacketOnTheMediaPortsIsHarmless(t *testing.T) {
	t.Parallel()
	for _, security := range []string{"required", "off"} {
		ports := make(chan wire.Packet, 1024)
		l := startLab(t, lab.Options{})
		settings := []string{"security.end_to_end", security, "security.protect_floor", strconv.FormatBool(security != "off")}
		alice := startPhone(t, labConfig(t, l, "alice", settings...))
		bob := newPhone(t, labConfig(t, l, "bob", settings...), client.Options{Tap: func(p wire.Packet) {
			if p.Protocol != wire.SIP && !p.Outbound && len(ports) < cap(ports)/2 {
				ports <- p
			}
		}})
		must(t, bob.Start(t.Context()))
		id := alice.call(client.CallRequest{Targets: []string{"bob"}, Commencement: client.Auto})
		must(t, alice.Press(id, nil))
		await[client.SpeechHeard](bob)

		// Every RTCP packet type, cut at many lengths, goes to both ends of both of bob's flows.
		sockets, conn := map[netip.AddrPort]bool{}, listenUDP(t)
		for len(sockets) < 4 {
			p := <-ports
			sockets[p.Src], sockets[p.Dst] = true, true
		}
		for socket := range sockets {
			for kind := byte(192); kind <= 210; kind++ {
				packet := append([]byte{0x9f, kind, 0, 6}, bytes.Repeat([]byte{0xff}, 24)...)
				for size := 0; size <= len(packet); size += 7 {
					_, err := conn.WriteToUDPAddrPort(packet[:size], socket)
					must(t, err)
				}
			}
		}
		must(t, alice.Release(id))
		must(t, bob.Press(client.Current, nil))
		await[client.SpeechHeard](alice)
	}
}
