package relay

import (
	"net"
	"net/netip"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/lab/floorserver"
)

var (
	speech = []byte("\x80\x00\x00\x01\x00\x00\x00\x00SSRC and 20 ms of speech")
	report = []byte("\x81\xc9\x00\x07SSRC and a receiver's report")
)

// party is a member, and its client's speech socket.
type party struct {
	*Member
	conn *net.UDPConn
	addr netip.AddrPort
}

// bridged returns the parties of a call in which the first has the floor.
func bridged(t testing.TB, n int, twoParty bool) []party {
	loopback := netip.MustParseAddrPort("127.0.0.1:0")
	b := NewBridge(floorserver.DefaultConfig(), func() {})
	var parties []party
	var members []*Member
	for range n {
		port, err := Open(PortConfig{IP: loopback.Addr(), Protection: &Protection{}})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(port.Close)
		conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(loopback))
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { conn.Close() })
		p := party{b.Add(port, "sip:user@example.org", func() bool { return false }), conn, localAddr(conn)}
		port.SetPeer(Peer{Speech: p.addr, RTCPMux: true})
		parties, members = append(parties, p), append(members, p.Member)
	}
	b.Start(Opening{FloorControl: true, TwoParty: twoParty, Requester: members[0]}, members...)
	t.Cleanup(b.Stop)
	return parties
}

func (p party) send(packet []byte) { p.port.receiveSpeech(p.addr, packet) }

func (p party) wantNext(t *testing.T, want []byte) {
	t.Helper()
	buffer := make([]byte, maxDatagram)
	_ = p.conn.SetReadDeadline(time.Now().Add(20 * time.Second))
	if n, err := p.conn.Read(buffer); err != nil || string(buffer[:n]) != string(want) {
		t.Fatalf("got %q (%v), want %q", buffer[:n], err, want)
	}
}

func TestReports(t *testing.T) {
	call := bridged(t, 2, true)
	talker, listener := call[0], call[1]
	listener.send(speech)
	listener.port.receiveSpeech(talker.addr, append(report[:8:8], "from elsewhere"...))
	listener.send(report)
	talker.wantNext(t, report)

	listener.port.SetPeer(Peer{Speech: listener.addr}) // without a=rtcp-mux
	talker.send(report)
	talker.send(speech)
	listener.wantNext(t, speech)

	group := bridged(t, 2, false)
	group[0].send(report)
	group[0].send(speech)
	group[1].wantNext(t, speech)
}

func TestRelayAllocatesNothing(t *testing.T) {
	call := bridged(t, 10, false)
	if n := testing.AllocsPerRun(50, func() { call[0].send(speech) }); n != 0 {
		t.Errorf("a packet takes %v allocations", n)
	}
	call[9].wantNext(t, speech)
}

func BenchmarkRelayTo500(b *testing.B) {
	call := bridged(b, 501, false)
	b.ReportAllocs()
	for b.Loop() {
		call[0].send(speech)
	}
}
