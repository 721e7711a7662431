package relay

import (
	"net/netip"
	"sync"

	"github.com/mcptt/mcptt/internal/wire/floor"
)

// latch finds a client behind a NAT, whose SDP names addresses that cannot be
// reached (symmetric RTP: RFC 4961, RFC 7362). Each socket takes the first source
// that has the IP address of the client's signalling, even before the SDP is known.
type latch struct {
	mu              sync.Mutex
	declared        Peer
	origin          netip.Addr
	speech, control source
	missed          *floor.Message // the latest that went to the declared address
}

type source struct {
	addr  netip.AddrPort
	fixed bool
}

// choose returns where to send. A client on the address that it declares is held to its port.
func (s source) choose(declared netip.AddrPort) netip.AddrPort {
	if !s.addr.IsValid() || !declared.IsValid() || declared.Addr() == s.addr.Addr() {
		return declared
	}
	return s.addr
}

// SetPeer says where the client claims to be.
func (p *Port) SetPeer(peer Peer) {
	p.adjust(func(l *latch) {
		if old := l.declared; old.Speech.IsValid() && (old.Speech != peer.Speech || old.Floor != peer.Floor) {
			l.speech.fixed, l.control.fixed = false, false
		}
		l.declared = peer
	})
}

// SetOrigin says where the client's signalling comes from, and lets the port
// latch again.
func (p *Port) SetOrigin(ip netip.Addr) {
	p.adjust(func(l *latch) { l.origin, l.speech.fixed, l.control.fixed = ip, false, false })
}

func (p *Port) adjust(change func(*latch)) {
	l := &p.latch
	l.mu.Lock()
	defer l.mu.Unlock()
	change(l)
	peer := l.declared
	peer.Speech, peer.Floor = l.speech.choose(peer.Speech), l.control.choose(peer.Floor)
	p.peer.Store(&peer)
}

// hear takes the source of a datagram that is not from the peer as it stands.
func (p *Port) hear(s *source, from netip.AddrPort) {
	var again *floor.Message
	p.adjust(func(l *latch) {
		if s.fixed || from.Addr() != l.origin {
			return
		}
		if *s = (source{from, true}); s == &l.control && s.choose(l.declared.Floor) == from {
			again, l.missed = l.missed, nil
		}
	})
	if again != nil { // Floor Taken, for one, is not repeated
		p.Send(*again)
	}
}

// aim returns the peer to which a control message goes, and keeps the message
// if that may be the wrong one.
func (p *Port) aim(m floor.Message) *Peer {
	l := &p.latch
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.control.addr.IsValid() && l.declared.Floor.Addr() != l.origin {
		l.missed = new(m)
	}
	return p.peer.Load()
}
