// Package pcap turns packets into capture files and back.
//
// [Writer] wraps each packet in the IP and transport headers that a socket does
// not show. [Read] takes them off again, and puts IP fragments and TCP streams
// together.
package pcap

import (
	"io"
	"net/netip"
	"slices"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/mcptt/mcptt/internal/trace/internal/recent"
	"github.com/mcptt/mcptt/internal/wire"
)

const (
	maxSegment  = 32 << 10 // of TCP; a longer message takes several
	maxDatagram = 65535 - 20 - 8
	maxFlows    = 1 << 14
	hopLimit    = 64
)

// flow is one direction between two sockets.
type flow struct{ src, dst netip.AddrPort }

// Writer writes pcapng. It is not safe for concurrent use.
type Writer struct {
	file  *pcapgo.NgWriter
	frame gopacket.SerializeBuffer
	sent  recent.Map[flow, uint32] // bytes so far, from which TCP's numbers follow
}

// NewWriter writes the head of a file, which is then a valid, empty capture.
func NewWriter(w io.Writer) (*Writer, error) {
	file, err := pcapgo.NewNgWriterInterface(w,
		pcapgo.NgInterface{Name: "mcptt", LinkType: layers.LinkTypeRaw, TimestampResolution: 9},
		pcapgo.NgWriterOptions{SectionInfo: pcapgo.NgSectionInfo{
			Application: "mcptt",
			Comment:     "Recorded at the sockets: IP, UDP and TCP headers are made up, and bearer tokens are masked.",
		}})
	if err != nil {
		return nil, err
	}
	return &Writer{file, gopacket.NewSerializeBuffer(), recent.Map[flow, uint32]{Size: maxFlows}}, file.Flush()
}

// Write adds a packet. It may stay in a buffer until Flush.
func (w *Writer) Write(p wire.Packet) error {
	if !p.TCP {
		udp := &layers.UDP{SrcPort: layers.UDPPort(p.Src.Port()), DstPort: layers.UDPPort(p.Dst.Port())}
		return w.writeFrame(p, layers.IPProtocolUDP, udp, p.Data[:min(len(p.Data), maxDatagram)])
	}
	for segment := range slices.Chunk(p.Data, maxSegment) {
		sent, _ := w.sent.Get(flow{p.Src, p.Dst})
		received, _ := w.sent.Get(flow{p.Dst, p.Src})
		w.sent.Set(flow{p.Src, p.Dst}, sent+uint32(len(segment)))
		tcp := &layers.TCP{
			SrcPort: layers.TCPPort(p.Src.Port()), DstPort: layers.TCPPort(p.Dst.Port()),
			Seq: 1 + sent, Ack: 1 + received, ACK: true, PSH: true, Window: 65535,
		}
		if err := w.writeFrame(p, layers.IPProtocolTCP, tcp, segment); err != nil {
			return err
		}
	}
	return nil
}

// Flush writes out what is buffered, so that the file ends with a whole packet.
func (w *Writer) Flush() error { return w.file.Flush() }

type transportHeader interface {
	gopacket.SerializableLayer
	SetNetworkLayerForChecksum(gopacket.NetworkLayer) error
}

type networkHeader interface {
	gopacket.SerializableLayer
	gopacket.NetworkLayer
}

func (w *Writer) writeFrame(p wire.Packet, protocol layers.IPProtocol, transport transportHeader, payload []byte) error {
	ip := ipHeader(p.Src.Addr().Unmap(), p.Dst.Addr().Unmap(), protocol)
	if err := transport.SetNetworkLayerForChecksum(ip); err != nil {
		return err
	}
	options := gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}
	if err := gopacket.SerializeLayers(w.frame, options, ip, transport, gopacket.Payload(payload)); err != nil {
		return err
	}
	frame := w.frame.Bytes()
	return w.file.WritePacket(gopacket.CaptureInfo{Timestamp: p.Time, CaptureLength: len(frame), Length: len(frame)}, frame)
}

// ipHeader goes by the addresses that are known: a socket that listens on all
// interfaces may give "::" for its end of an IPv4 exchange.
func ipHeader(src, dst netip.Addr, protocol layers.IPProtocol) networkHeader {
	from, to := src.As16(), dst.As16()
	if src.Is6() && !src.IsUnspecified() || dst.Is6() && !dst.IsUnspecified() {
		return &layers.IPv6{Version: 6, HopLimit: hopLimit, NextHeader: protocol, SrcIP: from[:], DstIP: to[:]}
	}
	return &layers.IPv4{Version: 4, TTL: hopLimit, Flags: layers.IPv4DontFragment, Protocol: protocol, SrcIP: from[12:], DstIP: to[12:]}
}
