package relay

import (
	"net/netip"
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/lab/fault"
)

// receiveSpeech allocates nothing once the member has joined.
func (m *Member) receiveSpeech(from netip.AddrPort, packet []byte, ssrc uint32) {
	m.bridge.update(func(now time.Time) {
		if m.joined {
			m.relay(now, from, packet, ssrc)
			return
		}
		kept := slices.Clone(packet)
		m.keep(func(now time.Time) { m.relay(now, from, kept, ssrc) })
	})
}

func (m *Member) relay(now time.Time, from netip.AddrPort, packet []byte, ssrc uint32) {
	b := m.bridge
	if from != m.port.peer.Load().Speech || b.floor != nil && !b.floor.Media(now, &m.participant, ssrc) {
		return
	}
	for _, other := range b.members {
		if to := other.port.peer.Load(); other != m && !to.Deaf {
			other.port.write(fault.Speech, packet, to.Speech)
		}
	}
}

// receiveReport passes RTCP on, whoever has the floor. A group has no one
// receiver for it, and no key under which all could read it.
func (m *Member) receiveReport(from netip.AddrPort, packet []byte) {
	b := m.bridge
	b.mu.Lock()
	defer b.mu.Unlock()
	if !b.twoParty || !m.joined || from != m.port.peer.Load().Speech {
		return
	}
	for _, other := range b.members {
		if to := other.port.peer.Load(); other != m && to.RTCPMux {
			other.port.write(fault.Speech, packet, to.Speech)
		}
	}
}
