package relay

import (
	"net"
	"net/netip"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/floor"
)

func TestLatching(t *testing.T) {
	call := bridged(t, 2, true)
	talker, listener := call[0], call[1]
	port, inside := talker.port, netip.MustParseAddrPort("127.0.0.2:4000")
	neighbour := netip.AddrPortFrom(talker.addr.Addr(), talker.addr.Port()^1)
	stray := func(from netip.AddrPort) { port.receiveSpeech(from, append(speech[:12:12], "stray"...)) }

	port.SetOrigin(talker.addr.Addr())
	stray(neighbour) // with no NAT in between, the declared port alone counts

	port.SetPeer(Peer{Speech: inside, RTCPMux: true})
	port.SetOrigin(talker.addr.Addr())
	stray(netip.MustParseAddrPort("127.0.0.3:4000"))
	talker.send(nil)
	stray(neighbour)
	talker.send(speech)
	listener.wantNext(t, speech)
	listener.send(report)
	talker.wantNext(t, report)
}

func TestAMessageThatMissedTheNATIsSentAgain(t *testing.T) {
	p := bridged(t, 1, false)[0]
	unreachable, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.MustParseAddrPort("127.0.0.2:0")))
	if err != nil {
		t.Skip("this machine has no second loopback address:", err)
	}
	defer unreachable.Close()
	p.port.SetOrigin(p.addr.Addr())
	p.port.SetPeer(Peer{Speech: localAddr(unreachable), Floor: localAddr(unreachable)})
	idle := floor.Message{Kind: floor.Idle, SSRC: p.port.SSRC()}
	p.port.Send(idle)
	p.port.receiveControl(p.addr, nil)
	p.wantNext(t, idle.Marshal())
}
