package pcap

import (
	"bytes"
	"slices"

	"github.com/gopacket/gopacket/layers"

	"github.com/mcptt/mcptt/internal/trace/internal/recent"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/siptext"
)

// maxEarly is how many segments may wait behind a gap before it counts as a loss.
const maxEarly = 64

// streams puts TCP streams in order and finds the SIP messages in them. A stream
// may be joined at any point, and goes on after bytes that the capture missed.
type streams struct {
	emit func(wire.Packet)
	open recent.Map[flow, *stream]
}

// stream is one direction of a connection.
type stream struct {
	next   uint32 // the sequence number behind buffer
	buffer []byte // the beginning of a message
	early  []segment
}

type segment struct {
	wire.Packet
	sequence uint32
}

func newStreams(emit func(wire.Packet)) *streams {
	return &streams{emit, recent.Map[flow, *stream]{Size: maxFlows}}
}

func (ss *streams) add(p wire.Packet, tcp *layers.TCP) {
	// What the receiver has acknowledged will not be sent again.
	if back, ok := ss.open.Get(flow{p.Dst, p.Src}); ok && tcp.ACK {
		for len(back.early) > 0 && int32(tcp.Ack-back.early[0].sequence) >= 0 {
			back.skipGap(ss.emit)
		}
	}
	sequence := tcp.Seq
	if tcp.SYN {
		sequence++
	} else if len(p.Data) == 0 {
		return
	}
	s, known := ss.open.Get(flow{p.Src, p.Dst})
	if known && tcp.SYN { // a new connection between the same ports
		s.flush(ss.emit)
	}
	if !known || tcp.SYN {
		s = &stream{next: sequence}
	}
	ss.open.Set(flow{p.Src, p.Dst}, s)

	place, _ := slices.BinarySearchFunc(s.early, sequence, func(other segment, sequence uint32) int { return int(int32(other.sequence - sequence)) })
	s.early = slices.Insert(s.early, place, segment{p, sequence})
	s.advance(ss.emit)
	if len(s.early) > maxEarly {
		s.skipGap(ss.emit)
	}
}

// flush gives up waiting, at the end of the capture.
func (ss *streams) flush() {
	for s := range ss.open.Values() {
		s.flush(ss.emit)
	}
}

func (s *stream) flush(emit func(wire.Packet)) {
	for len(s.early) > 0 {
		s.skipGap(emit)
	}
}

func (s *stream) skipGap(emit func(wire.Packet)) {
	s.next, s.buffer = s.early[0].sequence, nil
	s.advance(emit)
}

// advance takes in the segments that are due.
func (s *stream) advance(emit func(wire.Packet)) {
	var p wire.Packet
	for len(s.early) > 0 && int32(s.early[0].sequence-s.next) <= 0 {
		due := s.early[0]
		s.early = s.early[1:]
		fresh := due.Data[min(s.next-due.sequence, uint32(len(due.Data))):]
		s.buffer, s.next = append(s.buffer, fresh...), s.next+uint32(len(fresh))
		if p.Protocol == "" || due.Time.After(p.Time) {
			p = wire.Packet{Time: due.Time, Protocol: wire.SIP, TCP: true, Src: due.Src, Dst: due.Dst}
		}
		for {
			var message []byte
			if message, s.buffer = siptext.Cut(s.buffer); message == nil {
				break
			}
			p.Data = bytes.Clone(message)
			emit(p)
		}
	}
}
