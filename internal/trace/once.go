package trace

import (
	"hash/maphash"
	"net/netip"
	"slices"

	"github.com/mcptt/mcptt/internal/trace/internal/recent"
	"github.com/mcptt/mcptt/internal/wire"
)

// inFlight is how many packets may pass between the two sightings of one.
const inFlight = 1 << 13

// sightings recognises a packet that is tapped twice, because its sender and its
// receiver are in this process. A retransmission is seen twice at the same end,
// and so counts as new. It is not safe for concurrent use.
type sightings struct {
	seed    maphash.Seed
	waiting recent.Map[packetKey, []sighting]
}

type packetKey struct {
	srcPort, dstPort uint16
	tcp              bool
	hash             uint64
}

type sighting struct {
	src, dst netip.Addr
	outbound bool
}

func newSightings() *sightings {
	return &sightings{maphash.MakeSeed(), recent.Map[packetKey, []sighting]{Size: inFlight}}
}

// first reports whether the other end has not yet shown the packet.
func (s *sightings) first(p wire.Packet) bool {
	key := packetKey{p.Src.Port(), p.Dst.Port(), p.TCP, maphash.Bytes(s.seed, p.Data)}
	this := sighting{p.Src.Addr(), p.Dst.Addr(), p.Outbound}
	earlier, _ := s.waiting.Get(key)
	twin := slices.IndexFunc(earlier, func(other sighting) bool {
		return other.outbound != this.outbound && sameHost(other.src, this.src) && sameHost(other.dst, this.dst)
	})
	switch {
	case twin < 0:
		const maxRepeats = 16 // a keep-alive may be the same for ever
		s.waiting.Set(key, append(earlier[max(0, len(earlier)-maxRepeats):], this))
	case len(earlier) == 1:
		s.waiting.Delete(key)
	default:
		s.waiting.Set(key, slices.Delete(earlier, twin, twin+1))
	}
	return twin < 0
}

// sameHost lets a socket that listens on all interfaces stand for any address.
func sameHost(a, b netip.Addr) bool {
	return a.Unmap() == b.Unmap() || a.IsUnspecified() || b.IsUnspecified()
}
