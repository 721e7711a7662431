package guards

import (
	"bytes"
	"net"
	"slices"
	"testing"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func kind(protocol wire.Protocol, sent bool) func(client.Packet) bool {
	return func(p client.Packet) bool {
		return p.Protocol == protocol && p.Outbound == sent && len(p.Data) > 0 && (protocol != wire.RTP || wire.IsRTP(p.Data))
	}
}

func (u *user) last(fits func(client.Packet) bool) client.Packet {
	all := u.tapped(fits)
	return all[len(all)-1]
}

// hostile returns what can be made of a packet to the user and one from the user:
// a replay, a reflection, and forgeries with one bit changed at each of the offsets.
func hostile(received, sent []byte, offsets ...int) [][]byte {
	packets := [][]byte{received, sent}
	for _, at := range offsets {
		forged := bytes.Clone(received)
		forged[(at+len(forged))%len(forged)] ^= 0x40
		packets = append(packets, forged)
	}
	return packets
}

// inject sends datagrams to where a packet went, from the host that the lab is on.
func inject(t *testing.T, like client.Packet, datagrams ...[]byte) (from string) {
	t.Helper()
	conn := must(net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(like.Dst)))
	defer conn.Close()
	for _, datagram := range datagrams {
		must(conn.Write(datagram))
	}
	return conn.LocalAddr().String()
}

func (u *user) wantRejected(packets ...[]byte) {
	u.t.Helper()
	before := u.Stats(client.Current).Rejected
	inject(u.t, u.last(kind(wire.RTP, false)), packets...)
	eventually(u.t, "every packet was rejected", func() bool { return u.Stats(client.Current).Rejected == before+len(packets) })
}

func converse(alice, bob *user, start string) {
	alice.t.Helper()
	alice.do(start, "expect call.established encrypted=true")
	bob.do("expect call.established", "talk 60ms")
	alice.do("expect speech.ended", "talk 60ms")
	bob.do("expect speech.ended")
}

func TestOnlyFreshAuthenticPacketsCount(t *testing.T) {
	t.Parallel()
	s := startSystem(t)
	alice, bob := s.start(s.config("alice")), s.start(s.config("bob"))
	for _, start := range []string{"call bob --auto", "group fire-1"} {
		converse(alice, bob, start)
		speech := bob.last(kind(wire.RTP, false)).Data
		inClear := slices.Concat(speech[:2], []byte{speech[2] + 1}, speech[3:12], make([]byte, 160))
		bob.wantRejected(append(hostile(speech, bob.last(kind(wire.RTP, true)).Data, 2, 8, 20, -1, -6), inClear)...)

		control := bob.last(kind(wire.Floor, false))
		taken := floor.Message{Kind: floor.Taken, GrantedParty: id("dave"), Unsequenced: true}.Marshal()
		packets := append(hostile(control.Data, bob.last(kind(wire.Floor, true)).Data, 4, 10, -6, -1), taken)
		from := inject(t, control, packets...)
		injected := func(p client.Packet) bool { return p.Src.String() == from }
		eventually(t, "the floor control arrived", func() bool { return len(bob.tapped(injected)) == len(packets) })
		for _, p := range bob.tapped(injected) {
			wiretest.Equal(t, p.Clear, nil)
		}
		alice.do("hangup", "expect call.ended")
		bob.do("expect call.ended", "expect no floor.taken by=dave")

		// The same again: a new PCK, but the same GMK and CSK.
		converse(alice, bob, start)
		bob.wantRejected(speech)
		from = inject(t, bob.last(kind(wire.Floor, false)), control.Data)
		eventually(t, "the old floor control arrived", func() bool { return len(bob.tapped(injected)) > 0 })
		wiretest.Equal(t, bob.last(injected).Clear, nil)
		alice.do("hangup", "expect call.ended")
		bob.do("expect call.ended")
	}
}

func TestOnlyFreshAuthenticReportsCount(t *testing.T) {
	t.Parallel()
	s := startSystem(t)
	alice, bob := s.start(s.config("alice")), s.start(s.config("bob"))
	converse(alice, bob, "call bob --auto")
	speech := bob.last(kind(wire.RTP, false))
	genuine := func(p client.Packet) bool { return p.Src == speech.Src && wire.IsRTCP(p.Data) }
	own := func(p client.Packet) bool { return p.Src == speech.Dst && wire.IsRTCP(p.Data) }
	eventually(t, "reports were exchanged", func() bool { return bob.Stats(client.Current).Far.Count > 0 && len(bob.tapped(own)) > 0 })
	bob.wantRejected(hostile(bob.last(genuine).Data, bob.last(own).Data, 4, 10, -6, -1)...)
}
