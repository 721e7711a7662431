//go:build interop

package audio

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/speechtest"
)

// dissect returns the fields that tshark finds in each packet, joined by spaces,
// followed by its complaints.
func dissect(t *testing.T, packets [][]byte, fields string, options ...string) []string {
	t.Helper()
	var dump []byte
	for _, p := range packets {
		dump = fmt.Appendf(dump, "0000 % x\n", p)
	}
	capture := speechtest.Run(t, dump, "text2pcap", "-q", "-u", "5000,5002", "-", "-")
	options = append(options, "-n", "-r", "-", "-d", "udp.port==5002,rtp", "-T", "fields")
	for field := range strings.FieldsSeq(fields + " _ws.malformed _ws.expert") {
		options = append(options, "-e", field)
	}
	var lines []string
	for line := range strings.Lines(string(speechtest.Run(t, capture, "tshark", options...))) {
		lines = append(lines, strings.Join(strings.Fields(line), " "))
	}
	return lines
}

func TestInteropTsharkReadsEveryAMRWBMode(t *testing.T) {
	check(t, AMRWB.Available())
	for octetAlign, version := range map[bool]string{false: "RFC 3267 BW-efficient", true: "RFC 3267 octet aligned"} {
		var packets [][]byte
		var want []string
		inCall(t, Session{Codec: AMRWB, PayloadType: 97, OctetAlign: octetAlign}, func(t *testing.T, alice, _ *end) {
			for mode := range 9 {
				alice.configure(t, func(s *Session) { s.Protection, s.Modes = nil, []int{mode} })
				alice.Talk(Samples(babble(1)[:640]), 0x33333333, nil)
				pass(time.Second)
				want = append(want, fmt.Sprintf("1 97 0x33333333 15 0 %d 1", mode), fmt.Sprintf("0 97 0x33333333 15 0 %d 1", mode))
			}
			packets = alice.socket.packets()
		})
		// A payload of the wrong size must draw a complaint, or the lack of one shows nothing.
		packets = append(packets, packets[0][:len(packets[0])-2])
		got := dissect(t, packets, "rtp.marker rtp.p_type rtp.ssrc amr.wb.cmr amr.toc.f amr.wb.toc.ft amr.toc.q",
			"-d", "rtp.pt==97,amr", "-o", "amr.mode:Wideband AMR", "-o", "amr.encoding.version:"+version)
		if len(got) != len(packets) || !slices.Equal(got[:len(want)], want) || !octetAlign && got[len(want)] == want[0] {
			t.Errorf("%s: tshark reads\n%s", version, strings.Join(got, "\n"))
		}
	}
}

func TestInteropTsharkReadsReports(t *testing.T) {
	var packets [][]byte
	var highest uint16
	inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
		alice.configure(t, func(s *Session) { goClear(s); withReports(s) })
		bob.configure(t, func(s *Session) { goClear(s); withReports(s) })
		n := 0
		alice.socket.wire(bob.socket, func([]byte) time.Duration {
			if n++; n == 2 || n == 3 {
				return -1
			}
			return 0
		})
		alice.Talk(Samples(babble(1)[:4*320]), 0x33333333, nil)
		pass(4 * time.Second)
		packets, highest = [][]byte{reportsIn(alice.socket)[0], reportsIn(bob.socket)[0]}, sequenceOf(alice.socket.packets()[3])
	})
	got := dissect(t, packets, "rtcp.pt rtcp.sender.packetcount rtcp.sender.octetcount rtcp.ssrc.fraction rtcp.ssrc.cum_nr rtcp.ssrc.high_seq rtcp.sdes.type rtcp.length_check")
	if want := []string{"200,202 4 640 1,0 1", fmt.Sprintf("201,202 128 2 %d 1,0 1", highest)}; !slices.Equal(got, want) {
		t.Errorf("tshark reads %q, want %q", got, want)
	}
}
