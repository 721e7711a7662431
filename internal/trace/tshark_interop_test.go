//go:build interop

package trace

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

// tshark gets no hint of which port carries what.
func TestInteropTsharkDissectsOurCapture(t *testing.T) {
	overIPv6 := packet(200, wire.SIP, "[2001:db8::1]:41000", "[2001:db8::2]:42000", []byte(options))
	out := wiretest.Run(t, captureOf(t, append(call(), overIPv6)...), "tshark", "-n", "-r", "-",
		"-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE", "-o", "tcp.check_checksum:TRUE",
		"-T", "fields", "-E", "separator=/s", "-e", "frame.time_relative", "-e", "frame.protocols",
		"-e", "tcp.analysis.flags", "-e", "_ws.malformed", "-e", "udp.checksum.status", "-e", "tcp.checksum.status",
		"-e", "sip.Authorization", "-e", "rtcp.app_data.mcptt.duration", "-e", "rtp.seq")
	payload := regexp.MustCompile(`:rtp\S*`) // versions differ on whether they go into AMR-WB
	var lines []string
	for line := range strings.Lines(string(out)) {
		lines = append(lines, strings.Join(strings.Fields(payload.ReplaceAllString(line, ":rtp")), " "))
	}
	wantText(t, lines, `
0.000000000 raw:ip:udp:sip:xml 1 Bearer ******
0.010000000 raw:ip:tcp:sip:mime_multipart:sdp:xml:xml 1
0.020000000 raw:ip:tcp:sip:sdp 1
0.030000000 raw:ip:udp:rtcp 1 30
0.040000000 raw:ip:udp:rtp 1 65534
0.060000000 raw:ip:udp:rtp 1 65535
0.140000000 raw:ip:udp:rtp 1 1
0.200000000 raw:ipv6:udp:sip:data-text-lines 1`)
}

func TestInteropCapturesByWiresharksToolsAreRead(t *testing.T) {
	ours := captureOf(t, call()...)
	for _, format := range []string{"pcap", "nsecpcap", "pcapng"} {
		recording := read(t, wiretest.Run(t, ours, "editcap", "-F", format, "-", "-"))
		wiretest.Equal(t, summaries(recording.Entries), callSummaries)
		wiretest.Equal(t, recording.Entries[1].Time, call()[1].Time)
	}
	wiretest.Equal(t, read(t, wiretest.Run(t, ours, "editcap", "-s", "100", "-", "-")).Clipped, 3)

	// Ethernet, with two messages in three segments.
	stream := options + options
	dump := fmt.Appendf(nil, "0000 % x\n0000 % x\n0000 % x\n", stream[:10], stream[10:300], stream[300:])
	for _, hosts := range [][]string{{"-4", "192.0.2.1,192.0.2.2"}, {"-6", "2001:db8::1,2001:db8::2"}} {
		file := wiretest.Run(t, dump, "text2pcap", append(hosts, "-q", "-T", "41000,42000", "-", "-")...)
		wiretest.Equal(t, summaries(read(t, file).Entries), []string{"OPTIONS", "OPTIONS"})
	}
}
