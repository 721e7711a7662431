package trace

import (
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"github.com/mcptt/mcptt/internal/trace/internal/pcap"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/siptext"
)

const (
	// maxRecording bounds the memory that one capture's entries take. Speech
	// hardly counts, as only the first packet of a burst is kept.
	maxRecording = 256 << 20
	entryCost    = 200 // bytes, beside its data

	firstMediaPort = 1024
	shortestBurst  = 3 // packets; other protocols can pass for one or two of RTP
)

// Recording is what a capture file holds.
type Recording struct {
	Entries []Entry // by time
	pcap.Counts
}

// Read reads a pcap or pcapng capture from any tool, compressed with gzip or not.
// It knows protocols by their content, on any port, and passes over other
// traffic. With an error it still returns what it has read.
func Read(r io.Reader) (Recording, error) {
	var entries []*Entry
	size, bursts := 0, newBursts()
	counts, err := pcap.Read(r, func(p wire.Packet) bool {
		if !p.TCP {
			p.Protocol = protocolOf(p)
		}
		if p.Protocol == "" {
			return true
		}
		if e := bursts.entryFor(p); e != nil {
			entries, size = append(entries, e), size+entryCost+e.size()
		}
		return size <= maxRecording
	})
	if size > maxRecording {
		err = fmt.Errorf("its messages pass the limit of %d MiB at frame %d; split the capture with editcap", maxRecording>>20, counts.Frames)
	}
	slices.SortStableFunc(entries, func(a, b *Entry) int { return a.Time.Compare(b.Time) })
	recording := Recording{Counts: counts}
	for _, e := range entries {
		if e.Burst.Packets == 0 || e.Burst.Packets >= shortestBurst {
			e.ID = uint64(len(recording.Entries) + 1)
			recording.Entries = append(recording.Entries, *e)
		}
	}
	return recording, err
}

// protocolOf returns "" for a datagram that is none of ours.
func protocolOf(p wire.Packet) wire.Protocol {
	switch {
	case siptext.Starts(p.Data):
		return wire.SIP
	case min(p.Src.Port(), p.Dst.Port()) < firstMediaPort:
		return ""
	}
	return mediaProtocol(p.Data)
}

// mediaProtocol goes by the header, which is in clear also under SRTP and SRTCP.
func mediaProtocol(data []byte) wire.Protocol {
	const senderReport, receiverReport, application = 200, 201, 204
	switch {
	case wire.IsRTP(data):
		return wire.RTP
	case !wire.IsRTCP(data) || int(binary.BigEndian.Uint16(data[2:]))*4 >= len(data):
		return ""
	case data[1] == application:
		return wire.Floor
	case data[1] == senderReport, data[1] == receiverReport:
		return wire.RTP
	}
	return ""
}
