package pcap

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"slices"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// MagicSize is how many bytes Is needs.
const MagicSize = 4

const (
	gzipMagic   = "\x1f\x8b"
	pcapngMagic = "\x0a\x0d\x0d\x0a"
	maxTunnels  = 4 // layers of fragments inside one another
)

// Is reports whether a file that begins so is pcap, pcapng or compressed with gzip.
func Is(head []byte) bool {
	magics := []string{gzipMagic, pcapngMagic, "\xd4\xc3\xb2\xa1", "\xa1\xb2\xc3\xd4", "\x4d\x3c\xb2\xa1", "\xa1\xb2\x3c\x4d"}
	return slices.ContainsFunc(magics, func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) })
}

// Counts say what a capture holds.
type Counts struct {
	Frames  int
	Clipped int // frames of which only the beginning was captured
}

// Read gives visit each UDP datagram, with no Protocol, and each SIP message in a
// TCP stream, until visit returns false. A packet has the time of its last frame.
// If the file is damaged, all that precedes the damage is still visited.
func Read(r io.Reader, visit func(wire.Packet) bool) (Counts, error) {
	next, err := open(r)
	if err != nil {
		return Counts{}, fmt.Errorf("it is no readable pcap or pcapng capture: %s", text.Printable(err.Error()))
	}
	var counts Counts
	more := true
	d := newDecoder(func(p wire.Packet) { more = more && visit(p) })
	defer d.streams.flush()
	for more {
		data, info, link, err := next()
		switch {
		case err == io.EOF: //nolint:errorlint // only the bare value means a proper end
			return counts, nil
		case errors.Is(err, io.ErrUnexpectedEOF):
			return counts, fmt.Errorf("the capture is cut short in frame %d", counts.Frames+1)
		case err != nil:
			return counts, fmt.Errorf("the capture is damaged at frame %d: %s", counts.Frames+1, text.Printable(err.Error()))
		}
		counts.Frames++
		if info.CaptureLength < info.Length {
			counts.Clipped++
		}
		if link == layers.LinkTypeIPv4 || link == layers.LinkTypeIPv6 {
			link = layers.LinkTypeRaw
		}
		d.decode(wire.Packet{Time: info.Timestamp, Data: data}, link, 0)
	}
	return counts, nil
}

type frameSource func() ([]byte, gopacket.CaptureInfo, layers.LinkType, error)

func open(r io.Reader) (frameSource, error) {
	buffered := bufio.NewReader(r)
	if head, _ := buffered.Peek(len(gzipMagic)); string(head) == gzipMagic {
		plain, err := gzip.NewReader(buffered)
		if err != nil {
			return nil, err
		}
		buffered = bufio.NewReader(plain)
	}
	if head, _ := buffered.Peek(MagicSize); string(head) != pcapngMagic {
		file, err := pcapgo.NewReader(buffered)
		return func() ([]byte, gopacket.CaptureInfo, layers.LinkType, error) {
			data, info, err := file.ReadPacketData()
			if errors.Is(err, io.EOF) && info.CaptureLength > 0 { // it ends behind a frame's header
				err = io.ErrUnexpectedEOF
			}
			return data, info, file.LinkType(), err
		}, err
	}
	file, err := pcapgo.NewNgReader(buffered, pcapgo.NgReaderOptions{WantMixedLinkType: true})
	return func() ([]byte, gopacket.CaptureInfo, layers.LinkType, error) {
		data, info, err := file.ReadPacketData()
		if err != nil {
			return nil, info, 0, err
		}
		link, _ := info.AncillaryData[0].(layers.LinkType)
		return data, info, link, nil
	}, err
}

// decoder takes the headers off frames.
type decoder struct {
	emit      func(wire.Packet)
	fragments *fragments
	streams   *streams
}

func newDecoder(emit func(wire.Packet)) *decoder {
	return &decoder{emit, newFragments(), newStreams(emit)}
}

// decode goes by the innermost transport header, so it sees through tunnels such
// as GTP-U. Of p it needs Time and Data, and the hosts if Data has no IP header.
func (d *decoder) decode(p wire.Packet, first gopacket.Decoder, depth int) {
	src, dst := p.Src.Addr(), p.Dst.Addr()
	var last func()
	transport := func(from, to uint16, payload []byte) wire.Packet {
		return wire.Packet{Time: p.Time, Src: netip.AddrPortFrom(src, from), Dst: netip.AddrPortFrom(dst, to), Data: payload}
	}
	reassemble := func(id uint32, protocol layers.IPProtocol, f fragment) {
		if whole := d.fragments.add(datagramID{src, dst, id, protocol}, p.Time, f); whole != nil && depth < maxTunnels {
			d.decode(transport(0, 0, whole), protocol, depth+1)
		}
	}
	for _, layer := range gopacket.NewPacket(p.Data, first, gopacket.NoCopy).Layers() {
		switch l := layer.(type) {
		case *layers.IPv4:
			src, dst = host(l.SrcIP), host(l.DstIP)
			if more := l.Flags&layers.IPv4MoreFragments != 0; more || l.FragOffset != 0 {
				last = func() { reassemble(uint32(l.Id), l.Protocol, fragment{int(l.FragOffset) * 8, l.Payload, more}) }
			}
		case *layers.IPv6:
			src, dst = host(l.SrcIP), host(l.DstIP)
		case *layers.IPv6Fragment:
			last = func() {
				reassemble(l.Identification, l.NextHeader, fragment{int(l.FragmentOffset) * 8, l.Payload, l.MoreFragments})
			}
		case *layers.UDP:
			datagram := transport(uint16(l.SrcPort), uint16(l.DstPort), l.Payload)
			last = func() { d.emit(datagram) }
		case *layers.TCP:
			segment := transport(uint16(l.SrcPort), uint16(l.DstPort), l.Payload)
			last = func() { d.streams.add(segment, l) }
		}
	}
	if last != nil {
		last()
	}
}

func host(ip net.IP) netip.Addr {
	addr, _ := netip.AddrFromSlice(ip)
	return addr.Unmap()
}
