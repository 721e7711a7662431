package report

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
	"time"
)

func unhex(s string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		panic(err)
	}
	return data
}

// example is when the sender report of RFC 3550's figure 2 leaves.
func example() time.Time { return time.Date(1995, 11, 10, 11, 33, 25, 125e6, time.UTC) }

// wantReport compares the report, and checks that a CNAME follows it.
func wantReport(t *testing.T, b *Book, now time.Time, want string) {
	t.Helper()
	packet, err := b.Write(now, 0xa, 5*time.Millisecond, 16000)
	want = fmt.Sprintf("%x81ca00090000000a011a%x00000000", unhex(want), b.name)
	if got := hex.EncodeToString(packet); err != nil || got != want {
		t.Errorf("got  %s, %v\nwant %s", got, err, want)
	}
}

func TestSenderReports(t *testing.T) {
	var b Book
	wantReport(t, &b, example(), "80c90001 0000000a")
	b.Sent(example().Add(-2*time.Second), 0x9, 1, 61)
	b.Sent(example().Add(-1020*time.Millisecond), 0xa, 0, 61)
	b.Sent(example().Add(-time.Second), 0xa, 320, 61)
	for range 2 {
		wantReport(t, &b, example(), "80c80006 0000000a b44db705 20000000 00003fc0 00000002 0000007a")
	}
	wantReport(t, &b, example(), "80c90001 0000000a")
}

func TestReceiverReports(t *testing.T) {
	var b Book
	receive := func(sequences ...uint16) {
		for _, sequence := range sequences {
			b.Received(0xb, sequence)
		}
	}
	receive(65532, 65533, 1, 65535, 2, 3) // two of eight are lost, across a wrap
	wantReport(t, &b, example(), "81c90007 0000000a 0000000b 40000002 00010003 00000050 00000000 00000000")
	wantReport(t, &b, example(), "80c90001 0000000a")

	b.Read(example(), unhex("80c80006 0000000b b44db705 20000000 00000000 00000000 00000000"), 16000)
	receive(4, 4, 4, 4)
	wantReport(t, &b, example().Add(5250*time.Millisecond), "81c90007 0000000a 0000000b 00ffffff 00010004 00000050 b7052000 00054000")

	receive(20000)
	wantReport(t, &b, example(), "81c90007 0000000a 0000000b 00000000 00004e20 00000050 b7052000 00000000")
}

func TestRoundTripOfRFC3550Figure2(t *testing.T) {
	var b Book
	b.Sent(example(), 0xa, 0, 61)
	now := example().Add(11375 * time.Millisecond)
	unknown, aboutAnother := "80cf0001 0000000b", "0000000c ff000063 00000000 00000001 00000000 00000000"
	b.Read(now, unhex(unknown+"82c9000d 0000000b 0000000a 40000002 00010003 00000050 b7052000 00054000"+aboutAnother), 8000)
	want := Far{Count: 1, Lost: 2, Loss: 0.25, Jitter: 10 * time.Millisecond, RoundTrip: 6125 * time.Millisecond}
	if got := b.Far(); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	b.Read(now, unhex("81c90007 0000000b 0000000a 00ffffff 00010003 00000000 b7052000 00ff0000"), 8000)
	if got := b.Far(); got != (Far{Count: 2, RoundTrip: want.RoundTrip}) {
		t.Errorf("a negative loss and round trip give %+v", got)
	}
}

func TestManyTalkersFitOneReport(t *testing.T) {
	var b Book
	for ssrc := range uint32(100) {
		b.Received(ssrc, 1)
	}
	if packet, err := b.Write(example(), 0xa, 0, 16000); err != nil || packet[0] != 0x80|maxSources || b.find(99) == nil {
		t.Errorf("got %x, %v", packet, err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(unhex("81c8000c 0000000b b44db705 20000000 00000000 00000000 00000000 0000000a 40000002 00010003 00000050 b7052000 00054000"))
	f.Add(unhex("9fc90001 0000000b 80c8ffff"))
	f.Fuzz(func(t *testing.T, data []byte) {
		var b Book
		b.Sent(example(), 0xa, 0, 61)
		b.Received(0xb, 1)
		b.Read(example(), data, 8000)
		_, err := b.Write(example(), 0xa, 0, 8000)
		if far := b.Far(); err != nil || far.Lost < 0 || far.Loss >= 1 || far.Jitter < 0 || far.RoundTrip < 0 {
			t.Errorf("%+v, %v", far, err)
		}
	})
}
