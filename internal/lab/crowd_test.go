package lab

import (
	"fmt"
	"testing"

	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/floor"
)

// crowd logs users on, of whom the first are members of the group g.
func crowd(t testing.TB, users, members int) (*Lab, []*phone) {
	opts := clearGroup(Group{})
	for i := range users {
		opts.Users = append(opts.Users, User{Name: fmt.Sprintf("a-user-with-a-very-long-name%04d", i)})
		if i < members {
			opts.Groups[0].Members = append(opts.Groups[0].Members, opts.Users[i].Name)
		}
	}
	l := startLab(t, opts)
	var phones []*phone
	for _, u := range opts.Users {
		phones = append(phones, logOn(t, l, u.Name, automatic))
	}
	return l, phones[:members]
}

// callCrowd has every member answer a call and hear a packet.
func callCrowd(phones []*phone) *attempt {
	talker, listeners := phones[0], phones[1:]
	call := talker.enter(prearranged("g"), listeners...)
	talker.signal(floor.Message{Kind: floor.Request})
	for _, p := range listeners {
		p.await(floor.Taken)
	}
	must(talker.speech.WriteToUDPAddrPort([]byte("\x80\x00\x00\x01\x00\x00\x00\x00SSRC"), talker.far.Speech.Addr))
	for _, p := range listeners {
		p.read(p.speech)
	}
	return call
}

// The roster of this call is too large for one NOTIFY.
func TestLargeCall(t *testing.T) {
	t.Parallel()
	const members = 210
	l, phones := crowd(t, members, members)
	call := callCrowd(phones)
	s := phones[0].subscribe(call.dialog.RemoteTarget(), "conference")
	s.awaitRoster(members)
	for _, p := range phones[2:] {
		p.want(p.register("0"), 200)
	}
	s.awaitRoster(2)
	call.hangUp(sipua.Message{})
	settle(t, l, Stats{Registered: 2})
}

// The time includes the work of the 501 phones.
func BenchmarkCallOf500(b *testing.B) {
	for _, watched := range []bool{false, true} {
		b.Run(fmt.Sprint("conference-events=", watched), func(b *testing.B) {
			for b.Loop() {
				b.StopTimer()
				l, phones := crowd(b, 1000, 501)
				b.StartTimer()
				identity := callCrowd(phones).dialog.RemoteTarget()
				var subscriptions []*subscription
				for i := 0; watched && i < len(phones); i++ {
					subscriptions = append(subscriptions, phones[i].subscribe(identity, "conference"))
				}
				for _, s := range subscriptions {
					s.awaitRoster(len(phones))
				}
				b.StopTimer()
				l.Close()
				b.StartTimer()
			}
		})
	}
}
