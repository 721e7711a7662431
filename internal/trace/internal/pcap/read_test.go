package pcap

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

// The frames here are laid out by hand, apart from the library that reads them.

const (
	linkNull, linkEthernet, linkRaw, linkCooked, linkIPv4, linkCooked2 = 0, 1, 101, 113, 228, 276

	protocolTCP, protocolUDP = 6, 17
)

var hex = wiretest.Hex

func file(link uint32, frames ...[]byte) []byte {
	out := binary.BigEndian.AppendUint32(hex("a1b2c3d4 00020004 00000000 00000000 0000ffff"), link)
	for i, frame := range frames {
		out = append(append(out, hex(fmt.Sprintf("%08x 00000000 %08x %08[2]x", i, len(frame)))...), frame...)
	}
	return out
}

// ipv4 goes from 10.0.0.1 to 10.0.0.2; fragment holds the flags and the offset.
func ipv4(protocol, fragment int, payload []byte) []byte {
	return append(hex(fmt.Sprintf("4500%04x 0007%04x 40%02x0000 0a000001 0a000002", 20+len(payload), fragment, protocol)), payload...)
}

func ipv6Fragment(offsetAndMore int, payload []byte) []byte {
	host := "20010db8" + strings.Repeat("00", 11)
	return append(hex(fmt.Sprintf("60000000 %04x2c40 %s01 %[2]s02 1100%04x 00000007", 8+len(payload), host, offsetAndMore)), payload...)
}

func udp(port int, payload []byte) []byte {
	return append(hex(fmt.Sprintf("%04x%04[1]x %04x0000", port, 8+len(payload))), payload...)
}

func tcp(sequence uint32, flags int, payload string) []byte {
	return ipv4(protocolTCP, 0, append(hex(fmt.Sprintf("a00013c4 %08x 00000000 50%02xffff 00000000", sequence, flags)), payload...))
}

// ack goes the other way.
func ack(number uint32) []byte {
	return hex(fmt.Sprintf("45000028 00000000 40060000 0a000002 0a000001 13c4a000 00000001 %08x 5010ffff 00000000", number))
}

func payloads(t *testing.T, capture []byte) (all []string) {
	t.Helper()
	_, err := Read(bytes.NewReader(capture), func(p wire.Packet) bool {
		all = append(all, string(p.Data))
		return true
	})
	wiretest.OK(t, err)
	return all
}

func TestLinkLayersAndTunnels(t *testing.T) {
	const macs = "020000000001 020000000002"
	packet := ipv4(protocolUDP, 0, udp(5070, []byte("hello")))
	gtp := append(hex(fmt.Sprintf("30ff%04x 00000001", len(packet))), packet...)
	for name, capture := range map[string][]byte{
		"Ethernet with padding": file(linkEthernet, slices.Concat(hex(macs+"0800"), packet, make([]byte, 13))),
		"VLAN":                  file(linkEthernet, append(hex(macs+"8100 0005 0800"), packet...)),
		"BSD loopback":          file(linkNull, append(hex("02000000"), packet...)),
		"Linux any":             file(linkCooked, append(hex("0000 0304 0006 0000000000000000 0800"), packet...)),
		"Linux any, version 2":  file(linkCooked2, append(hex("0800 0000 00000001 0304 00 06 0000000000000000"), packet...)),
		"IPv4":                  file(linkIPv4, packet),
		"GTP-U":                 file(linkRaw, ipv4(protocolUDP, 0, udp(2152, gtp))),
	} {
		t.Run(name, func(t *testing.T) { wiretest.Equal(t, payloads(t, capture), []string{"hello"}) })
	}
}

func TestFragments(t *testing.T) {
	const text, more = "twenty-five bytes of text", 0x2000
	datagram := udp(5070, []byte(text))
	a, b, c := ipv4(protocolUDP, more, datagram[:16]), ipv4(protocolUDP, more|2, datagram[16:32]), ipv4(protocolUDP, 4, datagram[32:])
	overlap := ipv4(protocolUDP, more|1, datagram[8:32])
	aMinute := slices.Repeat([][]byte{{}}, 61) // frames are a second apart
	for name, c := range map[string]struct {
		frames [][]byte
		want   []string
	}{
		"in order":          {[][]byte{a, b, c}, []string{text}},
		"reversed, doubled": {[][]byte{c, b, b, a}, []string{text}},
		"overlapping":       {[][]byte{a, overlap, c}, []string{text}},
		"the ID used again": {[][]byte{a, b, c, a, b, c}, []string{text, text}},
		"one lost":          {[][]byte{a, c}, nil},
		"too far apart":     {slices.Concat([][]byte{a}, aMinute, [][]byte{b, c}), nil},
		"IPv6":              {[][]byte{ipv6Fragment(16, datagram[16:]), ipv6Fragment(1, datagram[:16])}, []string{text}},
	} {
		t.Run(name, func(t *testing.T) { wiretest.Equal(t, payloads(t, file(linkRaw, c.frames...)), c.want) })
	}
}

func TestStreams(t *testing.T) {
	const (
		one, two = "INFO sip:1 SIP/2.0\r\nl: 4\r\n\r\none\n", "INFO sip:2 SIP/2.0\r\nl: 4\r\n\r\ntwo\n"
		stream   = one + two
		start    = 1<<32 - 20 // the numbers wrap
	)
	part := func(from, to int) []byte { return tcp(uint32(start)+uint32(from), 0x18, stream[from:to]) }
	syn, end := tcp(start-1, 0x02, ""), len(stream)
	datagram := ipv4(protocolUDP, 0, udp(5070, []byte("later")))
	for name, c := range map[string]struct {
		frames [][]byte
		want   []string
	}{
		"two in one":        {[][]byte{syn, part(0, end)}, []string{one, two}},
		"split anywhere":    {[][]byte{part(0, 3), part(3, 40), part(40, end)}, []string{one, two}},
		"reordered":         {[][]byte{syn, part(40, end), part(3, 40), part(0, 3)}, []string{one, two}},
		"retransmitted":     {[][]byte{part(0, 40), part(0, 40), part(10, end), part(0, 3)}, []string{one, two}},
		"joined late":       {[][]byte{part(8, end)}, []string{two}},
		"gap at the end":    {[][]byte{part(0, 8), part(12, end), datagram}, []string{"later", two}},
		"gap acknowledged":  {[][]byte{part(0, 8), part(12, end), ack(44), datagram}, []string{two, "later"}},
		"ports used again":  {[][]byte{syn, part(0, 40), syn, part(0, end)}, []string{one, one, two}},
		"ends in a message": {[][]byte{part(0, end-1)}, []string{one}},
	} {
		t.Run(name, func(t *testing.T) { wiretest.Equal(t, payloads(t, file(linkRaw, c.frames...)), c.want) })
	}
}

func TestCutShort(t *testing.T) {
	capture := file(linkRaw, tcp(1, 0, "x"))
	for _, size := range []int{30, 40, len(capture) - 1} {
		_, err := Read(bytes.NewReader(capture[:size]), func(wire.Packet) bool { return true })
		wiretest.Refused(t, err, "cut short in frame 1")
	}
}

func FuzzRead(f *testing.F) {
	datagram := udp(5070, []byte("sixteen or more bytes"))
	f.Add(file(linkRaw, ipv4(protocolUDP, 0x2000, datagram[:16]), ipv4(protocolUDP, 2, datagram[16:]), ipv6Fragment(0, datagram)))
	f.Add(file(linkRaw, tcp(0, 2, ""), tcp(9, 0x18, "100 x\n\n"), tcp(1, 0x18, "SIP/2.0 "), ack(9)))
	f.Fuzz(func(t *testing.T, data []byte) {
		if _, err := Read(bytes.NewReader(data), func(wire.Packet) bool { return true }); err != nil {
			wiretest.Harmless(t, err.Error())
		}
	})
}
