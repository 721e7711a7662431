package relay

import (
	"net/netip"
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/lab/floorserver"
	"github.com/mcptt/mcptt/internal/lab/priority"
	"github.com/mcptt/mcptt/internal/wire/floor"
)

// maxEarly bounds the packets that are kept for a member until it joins.
const maxEarly = 32

// Terms are what signalling has settled for a member.
type Terms struct {
	Queueing    bool
	MaxPriority uint8
	ReceiveOnly bool
	Urgency     priority.Level // its floor requests pre-empt a talker with less
	Aliases     floorserver.Aliases
}

// Member is a port's part in a call. The bridge's lock guards its fields.
type Member struct {
	bridge      *Bridge
	port        *Port
	participant floorserver.Participant
	ignore      func() bool
	ssrc        uint32
	joined      bool
	// early holds what came before the member joined. A client may talk or ask
	// for the floor as soon as it has answered, which can overtake the answer.
	early []func(now time.Time)
}

// Add gives a port to the bridge, for the user with that MCPTT ID. The member
// neither talks nor hears until it is passed to Start, or joins. ignore is asked at
// each of its floor requests whether to drop it unanswered, as a broken server would.
func (b *Bridge) Add(port *Port, id string, ignore func() bool) *Member {
	b.lastSSRC++
	m := &Member{bridge: b, port: port, ssrc: b.lastSSRC, ignore: ignore, participant: floorserver.Participant{ID: id, Send: port.Send}}
	port.member.Store(m)
	return m
}

// SSRC returns what the floor server asks a group's member to put in its speech,
// so that a Floor Taken can name it before the first packet.
func (m *Member) SSRC() uint32 { return m.ssrc }

// Join brings the member into a call that has started with floor control. With
// requesting, it also asks for the floor.
func (m *Member) Join(requesting bool) {
	b := m.bridge
	b.update(func(now time.Time) {
		if m.admit(); requesting {
			b.floor.JoinRequesting(now, &m.participant)
		} else {
			b.floor.Join(&m.participant)
		}
		m.replay(now)
	})
}

// SetTerms applies what signalling has settled.
func (m *Member) SetTerms(t Terms) {
	m.bridge.update(func(time.Time) {
		p := &m.participant
		p.Queueing, p.MaxPriority, p.ReceiveOnly, p.Urgency = t.Queueing, t.MaxPriority, t.ReceiveOnly, t.Urgency
		p.Aliases = t.Aliases
	})
}

// Request asks for the floor on the member's behalf, at its highest priority.
func (m *Member) Request() {
	m.whenJoined(func(now time.Time) {
		m.arbitrate(now, floor.Message{Kind: floor.Request, Priority: m.participant.MaxPriority, FunctionalAlias: m.participant.Alias()})
	})
}

// Leave takes the member out of the call, and frees its port for another.
func (m *Member) Leave() {
	m.port.member.CompareAndSwap(m, nil)
	b := m.bridge
	b.update(func(now time.Time) {
		if m.joined && b.floor != nil {
			b.floor.Leave(now, &m.participant)
		}
		b.members = slices.DeleteFunc(b.members, func(other *Member) bool { return other == m })
		m.joined, m.early = false, nil
	})
}

func (m *Member) admit() {
	b := m.bridge
	m.joined, b.members = true, append(b.members, m)
	if !b.twoParty {
		m.participant.SSRC = m.ssrc
	}
}

// whenJoined does something now, or else keeps it until the member has joined.
func (m *Member) whenJoined(handle func(now time.Time)) {
	m.bridge.update(func(now time.Time) {
		if m.joined {
			handle(now)
		} else {
			m.keep(handle)
		}
	})
}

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
	m.whenJoined(func(now time.Time) {
		if from == m.port.peer.Load().Floor {
			m.arbitrate(now, message)
		}
	})
}

func (m *Member) arbitrate(now time.Time, message floor.Message) {
	if server := m.bridge.floor; server != nil && (message.Kind != floor.Request || !m.ignore()) {
		server.Receive(now, &m.participant, message)
	}
}
