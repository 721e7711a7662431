package pcap

import (
	"net/netip"
	"slices"
	"time"

	"github.com/gopacket/gopacket/layers"

	"github.com/mcptt/mcptt/internal/trace/internal/recent"
)

const (
	maxUnfinished = 1 << 10 // datagrams
	maxFragments  = 256     // of one datagram
	// fragmentLife keeps a lost datagram from spoiling a later one with its ID (RFC 8200 4.5).
	fragmentLife = time.Minute
)

type datagramID struct {
	src, dst netip.Addr
	id       uint32
	protocol layers.IPProtocol
}

type fragment struct {
	offset int
	data   []byte
	more   bool
}

type unfinished struct {
	since time.Time
	parts []fragment // by offset
}

// fragments puts IPv4 and IPv6 datagrams together.
type fragments struct {
	waiting recent.Map[datagramID, unfinished]
}

func newFragments() *fragments {
	return &fragments{recent.Map[datagramID, unfinished]{Size: maxUnfinished}}
}

// add returns the datagram's payload once all of it has come, in any order.
func (fs *fragments) add(id datagramID, at time.Time, f fragment) []byte {
	u, known := fs.waiting.Get(id)
	if !known || at.Sub(u.since) > fragmentLife || len(u.parts) == maxFragments {
		u = unfinished{since: at}
	}
	place, _ := slices.BinarySearchFunc(u.parts, f.offset, func(other fragment, offset int) int { return other.offset - offset })
	u.parts = slices.Insert(u.parts, place, f)
	fs.waiting.Set(id, u)
	if u.parts[len(u.parts)-1].more {
		return nil
	}
	var whole []byte
	for _, part := range u.parts {
		if part.offset > len(whole) {
			return nil
		}
		whole = append(whole, part.data[min(len(whole)-part.offset, len(part.data)):]...)
	}
	fs.waiting.Delete(id)
	return whole
}
