//go:build interop && linux

package bench

import (
	"fmt"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/siptext"
)

// caller is a bare UDP socket that calls both programs alike.
type caller struct {
	b    *testing.B
	conn *net.UDPConn
	n    int
}

// invite gives baresip only the speech to agree on. mcptt gets what a server
// would send it, with floor control and mcptt-info.
func invite(b *testing.B) []row {
	const ourPort = 5090
	s, self := newStage(b, time.Second), loopback(callerPort)
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(self))
	must(b, err)
	defer conn.Close()
	s.baresip(calleePort, false).await(baresipReady)
	s.run(s.configure("bob", "sip.register=false", "security.end_to_end=off",
		fmt.Sprint("sip.proxy=udp://", self), fmt.Sprint("sip.listen=", loopback(ourPort))), "").await(mcpttReady)

	format := sdp.NewFormat(sdp.AMRWB)
	format.OctetAlign = true
	offer := sdp.Description{Speech: sdp.Speech{Addr: loopback(4000), Formats: []sdp.Format{format}}}
	plain := body.Parts{offer.Part()}
	offer.Floor = &sdp.Floor{Addr: loopback(4002)}
	full := body.Parts{offer.Part(), mcpttinfo.Info{SessionType: mcpttinfo.Private, CallingUserID: "sip:alice@mcptt.example.org"}.Part()}

	c := caller{b: b, conn: conn}
	var ours, theirs []time.Duration
	for range 101 {
		ours, theirs = append(ours, c.call(ourPort, full)), append(theirs, c.call(calleePort, plain))
	}
	return []row{{
		figure: "INVITE to 200, unencrypted, median", ours: percentile(ours, 50), unit: "ms",
		peer: "baresip", theirs: percentile(theirs, 50), target: 1, relative: true,
	}}
}

func loopback(port uint16) netip.AddrPort {
	return netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), port)
}

// call returns the time until the 200, and hangs up.
func (c *caller) call(port uint16, parts body.Parts) time.Duration {
	c.n++
	peer := loopback(port)
	target, to := fmt.Sprint("sip:phone@", peer), fmt.Sprintf("<sip:phone@%s>", peer)
	send := func(method string, sequence int, parts body.Parts) time.Time {
		head := fmt.Sprintf(`%[1]s %[2]s SIP/2.0
Via: SIP/2.0/UDP %[3]s;branch=z9hG4bK%[1]s%[4]d
Max-Forwards: 70
From: <sip:alice@%[3]s>;tag=%[4]d
To: %[5]s
Call-ID: %[4]d
CSeq: %[6]d %[1]s
Contact: <sip:alice@%[3]s>
`, method, target, c.conn.LocalAddr(), c.n, to, sequence)
		contentType, content := body.Marshal(parts)
		if contentType != "" {
			head += "Content-Type: " + contentType + "\n"
		}
		message := fmt.Appendf(nil, "%sContent-Length: %d\r\n\r\n%s", strings.ReplaceAll(head, "\n", "\r\n"), len(content), content)
		sent := time.Now()
		_, err := c.conn.WriteToUDPAddrPort(message, peer)
		must(c.b, err)
		return sent
	}
	sent := send("INVITE", 1, parts)
	answer, came := c.awaitOK()
	target, to = field.URI(answer.Get("Contact")), answer.Get("To")
	send("ACK", 1, nil)
	time.Sleep(10 * time.Millisecond)
	send("BYE", 2, nil)
	c.awaitOK()
	time.Sleep(20 * time.Millisecond) // for it to tidy up
	return came.Sub(sent)
}

func (c *caller) awaitOK() (*siptext.Message, time.Time) {
	must(c.b, c.conn.SetReadDeadline(time.Now().Add(patience)))
	for buffer := make([]byte, 1<<13); ; {
		n, err := c.conn.Read(buffer)
		came := time.Now()
		must(c.b, err)
		m, err := siptext.Parse(buffer[:n])
		if err != nil || m.Get("Call-ID") != fmt.Sprint(c.n) || m.Status < 200 {
			continue
		}
		if m.Status != 200 {
			c.b.Fatalf("the call was refused:\n%s", buffer[:n])
		}
		return m, came
	}
}
