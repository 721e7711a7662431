package relay

import (
	"net/netip"
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/lab/floorserver"
	"github.com/mcptt/mcptt/internal/wire/floor"
)

// maxEarly bounds the packets that are kept for a member until it joins.
const maxEarly = 32

// Terms are what signalling has settled for a member.
type Terms struct {
	Queueing    bool
	MaxPriority uint8
	Emergency   bool // its floor requests pre-empt
}

// Member is a port's part in a call. The bridge's lock guards its fields.
type Member struct {
	bridge      *Bridge
	port        *Port
	participant floorserver.Participant
	ignore      func() bool
	// early holds what came before the member joined. A client may talk or ask
	// for the floor as soon as it has answered, which can overtake the answer.
	early []func(now time.Time)
}

// Add gives a port to the bridge, for the user with that MCPTT ID. The member
// neither talks nor hears until it is passed to Start. ignore is asked at each of
// its floor requests whether to drop it unanswered, as a broken server would.
func (b *Bridge) Add(port *Port, id string, ignore func() bool) *Member {
	m := &Member{bridge: b, port: port, ignore: ignore, participant: floorserver.Participant{ID: id, Send: port.Send}}
	port.member.Store(m)
	return m
}

// SetTerms applies what signalling has settled.
func (m *Member) SetTerms(t Terms) {
	m.bridge.update(func(time.Time) {
		p := &m.participant
		p.Queueing, p.MaxPriority, p.Emergency = t.Queueing, t.MaxPriority, t.Emergency
	})
}

// Request asks for the floor on the member's behalf, at its highest priority.
func (m *Member) Request() {
	m.bridge.update(func(now time.Time) {
		if m.joined() {
			m.arbitrate(now, floor.Message{Kind: floor.Request, Priority: m.participant.MaxPriority})
		}
	})
}

// Leave takes the member out of the call, and frees its port for another.
func (m *Member) Leave() {
	m.port.member.CompareAndSwap(m, nil)
	b := m.bridge
	b.update(func(now time.Time) {
		if m.joined() && b.floor != nil {
			b.floor.Leave(now, &m.participant)
		}
		b.members = slices.DeleteFunc(b.members, func(other *Member) bool { return other == m })
		m.early = nil
	})
}

func (m *Member) joined() bool { return slices.Contains(m.bridge.members, m) }

func (m *Member) keep(handle func(now time.Time)) {
	if len(m.early) < maxEarly {
		m.early = append(m.early, handle)
	}
}

func (m *Member) replay(now time.Time) {
	for _, handle := range m.early {
		handle(now)
	}
	m.early = nil
}

func (m *Member) receiveFloor(from netip.AddrPort, message floor.Message) {
	handle := func(now time.Time) {
		if from == m.port.peer.Load().Floor {
			m.arbitrate(now, message)
		}
	}
	m.bridge.update(func(now time.Time) {
		if m.joined() {
			handle(now)
		} else {
			m.keep(handle)
		}
	})
}

func (m *Member) arbitrate(now time.Time, message floor.Message) {
	if server := m.bridge.floor; server != nil && (message.Kind != floor.Request || !m.ignore()) {
		server.Receive(now, &m.participant, message)
	}
}

func (m *Member) receiveSpeech(from netip.AddrPort, packet []byte, ssrc uint32) {
	m.bridge.update(func(now time.Time) {
		if m.joined() {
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
			write(other.port.speech, packet, to.Speech)
		}
	}
}

// receiveReport passes RTCP on, whoever has the floor. A group has no one
// receiver for it, and no key under which all could read it.
func (m *Member) receiveReport(from netip.AddrPort, packet []byte) {
	b := m.bridge
	b.mu.Lock()
	defer b.mu.Unlock()
	if !b.twoParty || !m.joined() || from != m.port.peer.Load().Speech {
		return
	}
	for _, other := range b.members {
		if to := other.port.peer.Load(); other != m && to.RTCPMux {
			write(other.port.speech, packet, to.Speech)
		}
	}
}
