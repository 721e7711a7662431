package trace

import (
	"bytes"
	"io"
	"net/netip"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func TestCaptureIsReadBack(t *testing.T) {
	packets := call()
	file := captureOf(t, packets...)
	if bytes.Contains(file, []byte("SECRET")) || !bytes.Contains(packets[0].Data, []byte("SECRET")) {
		t.Error("the token is in the file, or was masked in the sender's own buffer")
	}
	recording := read(t, file)
	wiretest.Equal(t, summaries(recording.Entries), callSummaries)
	wiretest.Equal(t, recording.Entries[1].Packet, packets[1])
}

func TestLongMessageOverIPv6(t *testing.T) {
	p := packet(0, wire.SIP, "[2001:db8::1]:5060", "[2001:db8::2]:5060",
		sip("MESSAGE sip:a@x SIP/2.0", body.Part{Type: "text/plain", Data: bytes.Repeat([]byte("long\n"), 20000)}))
	p.TCP = true
	recording := read(t, captureOf(t, p))
	if recording.Frames != 4 || len(recording.Entries) != 1 || !bytes.Equal(recording.Entries[0].Data, p.Data) || recording.Entries[0].Src != p.Src {
		t.Errorf("%d frames give %q", recording.Frames, summaries(recording.Entries))
	}
}

func TestPacketTappedAtBothEndsIsWrittenOnce(t *testing.T) {
	received := call()[3]
	sent := received
	sent.Outbound = true
	wildcard := sent
	wildcard.Src = netip.AddrPortFrom(netip.IPv6Unspecified(), sent.Src.Port())
	elsewhere := sent
	elsewhere.Dst = netip.AddrPortFrom(netip.MustParseAddr("192.0.2.7"), sent.Dst.Port())
	for name, c := range map[string]struct {
		taps   []wire.Packet
		frames int
	}{
		"sender first":          {[]wire.Packet{sent, received}, 1},
		"receiver first":        {[]wire.Packet{received, sent}, 1},
		"on all interfaces":     {[]wire.Packet{wildcard, received}, 1},
		"repeated":              {[]wire.Packet{sent, sent, received, received}, 2},
		"lost, then repeated":   {[]wire.Packet{sent, sent, received}, 2},
		"only one end is ours":  {[]wire.Packet{received, received}, 2},
		"same port, other host": {[]wire.Packet{received, elsewhere}, 2},
	} {
		if got := read(t, captureOf(t, c.taps...)).Frames; got != c.frames {
			t.Errorf("%s: %d frames, want %d", name, got, c.frames)
		}
	}
}

func TestConcurrentTaps(t *testing.T) {
	path := filepath.Join(t.TempDir(), "c.pcapng")
	wiretest.OK(t, os.WriteFile(path, []byte("an older file"), 0o644))
	c, err := Create(path)
	wiretest.OK(t, err)
	log := NewLog()
	var ends sync.WaitGroup
	for _, outbound := range []bool{true, false} {
		ends.Go(func() {
			for i := range 500 {
				p := packet(i, wire.RTP, aliceRTP, serverRTP, speech(uint16(i)))
				p.Outbound = outbound
				c.Tap(p)
				log.Tap(p)
				clear(p.Data) // as a sender that reuses its buffer does
			}
		})
	}
	ends.Wait()
	wiretest.OK(t, c.Close())
	c.Tap(call()[0])
	wiretest.OK(t, c.Close())

	file, err := os.ReadFile(path)
	wiretest.OK(t, err)
	want := []string{"Speech  0.5 s · 500 packets"}
	wiretest.Equal(t, summaries(read(t, file).Entries), want)
	wiretest.Equal(t, summaries(log.Since(0)), want)
	if info, _ := os.Stat(path); runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("the mode is %v", info.Mode())
	}
}

// openPipe returns a capture whose output must be read, with the head read already.
func openPipe(t *testing.T) (*Capture, *io.PipeReader, []byte) {
	t.Helper()
	r, w := io.Pipe()
	head, done := make([]byte, len(captureOf(t))), make(chan error)
	go func() {
		_, err := io.ReadFull(r, head)
		done <- err
	}()
	c, err := NewCapture(w)
	wiretest.OK(t, err)
	wiretest.OK(t, <-done)
	return c, r, head
}

func TestCaptureIsWholeBeforeItIsClosed(t *testing.T) {
	c, r, file := openPipe(t)
	c.Tap(call()[3])
	block := make([]byte, 1000)
	n, err := r.Read(block)
	wiretest.OK(t, err)
	wiretest.Equal(t, summaries(read(t, append(file, block[:n]...)).Entries), callSummaries[3:4])
	wiretest.OK(t, c.Close())
}

func TestStalledFileDoesNotBlockATap(t *testing.T) {
	c, r, _ := openPipe(t)
	p := call()[3]
	for range 2 * captureQueue {
		c.Tap(p)
	}
	go io.Copy(io.Discard, r) //nolint:errcheck // it ends with the pipe
	wiretest.Refused(t, c.Close(), "the capture lacks")
}

func TestWriteErrorsAreReported(t *testing.T) {
	c, r, _ := openPipe(t)
	r.Close()
	c.Tap(call()[3])
	wiretest.Refused(t, c.Close(), "the capture is incomplete")
	_, err := Create(filepath.Join(t.TempDir(), "absent", "c.pcapng"))
	wiretest.Refused(t, err, "cannot write the capture")
}

func TestCaptureCutAnywhereKeepsWhatPrecedes(t *testing.T) {
	packets := call()[:4]
	file := captureOf(t, packets...)
	for whole := range packets {
		start, end := len(captureOf(t, packets[:whole]...)), len(captureOf(t, packets[:whole+1]...))
		for _, size := range []int{start + 1, start + 40, end - 1} {
			recording, err := Read(bytes.NewReader(file[:size]))
			wiretest.Refused(t, err, "cut short")
			wiretest.Equal(t, strings.Join(summaries(recording.Entries), "|"), strings.Join(callSummaries[:whole], "|"))
		}
	}
}

func TestReadPassesOverOtherTraffic(t *testing.T) {
	var packets []wire.Packet
	for i := range 5 {
		packets = append(packets,
			packet(i, "", aliceRTP, "192.0.2.9:53", speech(uint16(i))),
			packet(i, "", aliceTCP, serverSIP, []byte("\x16\x03\x01 TLS\n")),
			packet(i, "", aliceSIP, serverSIP, []byte("\r\n\r\n")))
	}
	recording := read(t, captureOf(t, append(packets, packet(9, "", aliceRTP, serverRTP, speech(0)))...))
	wiretest.Equal(t, recording.Frames, 16)
	wiretest.Equal(t, recording.Entries, nil)
}

func BenchmarkLogTapSpeech(b *testing.B) {
	log, p := NewLog(), call()[4]
	for b.Loop() {
		p.Data[3]++
		log.Tap(p)
	}
}
