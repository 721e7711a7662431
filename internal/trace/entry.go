package trace

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/trace/explain"
	"github.com/mcptt/mcptt/internal/trace/internal/mask"
	"github.com/mcptt/mcptt/internal/trace/internal/recent"
	"github.com/mcptt/mcptt/internal/wire"
)

// Entry is a message, a talk burst or a note.
type Entry struct {
	ID          uint64 // counts from 1
	wire.Packet        // of a talk burst its first packet, and of a note the Time alone
	Burst       Burst  // if Protocol is wire.RTP
	Note        string // if Protocol is empty
}

// Burst is a run of speech packets from one source.
type Burst struct {
	Packets  int
	Lost     int           // sequence numbers that never came
	Duration time.Duration // from the first packet to the last
}

func (e Entry) size() int { return len(e.Data) + len(e.Clear) + len(e.Note) }

// Explain takes a message or a talk burst apart. An error is about x's key files.
func (e Entry) Explain(x *explain.Explainer) (explain.Explanation, error) {
	explanation, err := explainPacket(x, e.Packet)
	if e.Protocol == wire.SIP || e.Protocol == "" || e.Burst.Packets > 0 {
		explanation.Summary = e.Summary()
	}
	if e.Burst.Packets > 0 {
		explanation.Fields = []explain.Node{
			{Name: "Packets", Value: fmt.Sprint(e.Burst.Packets)},
			{Name: "Lost", Value: fmt.Sprint(e.Burst.Lost)},
			{Name: "Duration", Value: e.Burst.Duration.Round(time.Millisecond).String()},
			{Name: "First packet", Children: explanation.Fields},
		}
	}
	return explanation, err
}

func explainPacket(x *explain.Explainer, p wire.Packet) (explain.Explanation, error) {
	if p.Clear == nil {
		return x.Explain(explain.Format(p.Protocol), p.Data)
	}
	explanation, err := x.Explain(explain.Floor, p.Clear)
	explanation.Fields = slices.Insert(explanation.Fields, 0, explain.Protection(p.Data, "decrypted"))
	return explanation, err
}

// Summary is like the function [Summary], and also knows bursts and notes.
func (e Entry) Summary() string {
	switch {
	case e.Protocol == "":
		return e.Note
	case e.Burst.Packets == 0:
		return Summary(e.Packet)
	}
	details := []string{fmt.Sprintf("%.1f s", e.Burst.Duration.Seconds()), count(e.Burst.Packets, "packet")}
	if e.Burst.Lost > 0 {
		details = append(details, fmt.Sprint(e.Burst.Lost, " lost"))
	}
	return line("Speech", details)
}

const (
	burstGap   = time.Second // of silence, after which speech is a new burst
	maxTalkers = 1 << 12
)

// bursts folds speech packets into one Entry for each talk burst.
type bursts struct {
	open recent.Map[talker, *openBurst]
}

type talker struct {
	src, dst netip.AddrPort
	ssrc     uint32
}

type openBurst struct {
	entry    *Entry
	sequence uint16 // the highest so far
	expected int
}

func newBursts() *bursts { return &bursts{recent.Map[talker, *openBurst]{Size: maxTalkers}} }

// newEntry keeps a masked copy of the packet.
func newEntry(p wire.Packet, burst Burst) *Entry {
	p.Data, p.Clear = bytes.Clone(p.Data), bytes.Clone(p.Clear)
	if p.Protocol == wire.SIP {
		mask.Secrets(p.Data)
	}
	return &Entry{Packet: p, Burst: burst}
}

// entryFor returns a new entry for the packet, or nil if it was counted in an earlier one.
func (b *bursts) entryFor(p wire.Packet) *Entry {
	if p.Protocol != wire.RTP || !wire.IsRTP(p.Data) {
		return newEntry(p, Burst{})
	}
	who := talker{p.Src, p.Dst, binary.BigEndian.Uint32(p.Data[8:])}
	sequence := binary.BigEndian.Uint16(p.Data[2:])
	open, ok := b.open.Get(who)
	if !ok || p.Time.Sub(open.entry.Time) > open.entry.Burst.Duration+burstGap {
		open = &openBurst{newEntry(p, Burst{Packets: 1}), sequence, 1}
		b.open.Set(who, open)
		return open.entry
	}
	if ahead := int16(sequence - open.sequence); ahead > 0 {
		open.sequence, open.expected = sequence, open.expected+int(ahead)
	}
	burst := &open.entry.Burst
	burst.Packets++
	burst.Lost = max(0, open.expected-burst.Packets)
	burst.Duration = max(burst.Duration, p.Time.Sub(open.entry.Time))
	b.open.Set(who, open)
	return nil
}
