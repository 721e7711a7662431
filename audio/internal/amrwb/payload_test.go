package amrwb

import (
	"bytes"
	"encoding/hex"
	"slices"
	"strings"
	"testing"
)

func unhex(s string) []byte {
	data, err := hex.DecodeString(s)
	if err != nil {
		panic(err)
	}
	return data
}

func stored(s string) (f Frame) {
	copy(f[:], unhex(s))
	return f
}

type example struct {
	frames     []Frame
	octetAlign bool
	payload    []byte
}

// examples has two frames of 6.60 kbit/s, and NO_DATA, as RFC 4867 4.3 and 4.4 lay them out.
func examples() []example {
	a, b := stored("04fcd9f2af7fb4388f67db5c2847aa393c80"), stored("04fc49bf496da42aed59d345e53f8d3405c0")
	one, three := []Frame{a}, []Frame{a, stored("7c"), b}
	return []example{
		{one, false, unhex("f07f367cabdfed0e23d9f6d70a11ea8e4f20")},
		{one, true, unhex("f004fcd9f2af7fb4388f67db5c2847aa393c80")},
		{three, false, unhex("f87f07f367cabdfed0e23d9f6d70a11ea8e4f23f126fd25b690abb5674d1794fe34d0170")},
		{three, true, unhex("f084fc04fcd9f2af7fb4388f67db5c2847aa393c80fc49bf496da42aed59d345e53f8d3405c0")},
	}
}

func TestExamples(t *testing.T) {
	for _, e := range examples() {
		if got := AppendPayload([]byte{1}, e.frames, e.octetAlign); !bytes.Equal(got[1:], e.payload) || got[0] != 1 {
			t.Errorf("packed %x, want 01%x", got, e.payload)
		}
		var p Payload
		if !p.Parse(e.payload, e.octetAlign) || p.Request != NoRequest || !slices.Equal(p.Frames(), e.frames) {
			t.Errorf("%x: read request %d and %x", e.payload, p.Request, p.Frames())
		}
		for n := range e.payload {
			if p.Parse(e.payload[:n], e.octetAlign) {
				t.Errorf("%x is accepted with only %d octets", e.payload, n)
			}
		}
		if p.Parse(append(e.payload, 0), e.octetAlign) {
			t.Errorf("%x is accepted with an octet too many", e.payload)
		}
	}
}

func TestSizes(t *testing.T) {
	for octetAlign, sizes := range map[bool][]int{
		false: {18, 24, 33, 37, 41, 47, 51, 59, 61, 7},
		true:  {19, 25, 34, 38, 42, 48, 52, 60, 62, 7},
	} {
		for frameType, want := range sizes {
			if got := len(AppendPayload(nil, []Frame{{byte(frameType << 3)}}, octetAlign)); got != want {
				t.Errorf("type %d, octet-aligned %v: %d octets, want %d", frameType, octetAlign, got, want)
			}
		}
	}
}

func TestTablesOfContents(t *testing.T) {
	var p Payload
	for payload, want := range map[string]bool{
		"f054": false, "f05c": false, "f064": false, "f06c": false, // reserved types
		"f074": true, // lost
		"f0" + strings.Repeat("fc", MaxFrames-1) + "7c": true,
		"f0" + strings.Repeat("fc", MaxFrames) + "7c":   false,
	} {
		if p.Parse(unhex(payload), true) != want {
			t.Errorf("%s: accepted is not %v", payload, want)
		}
	}
	if !p.Parse(unhex("204c0102030405"), true) || p.Request != 2 || !p.Frames()[0].Silent() {
		t.Errorf("comfort noise that requests mode 2 is read as %d and %x", p.Request, p.Frames())
	}
}

func FuzzPayload(f *testing.F) {
	for _, e := range examples() {
		f.Add(e.payload, e.octetAlign)
	}
	f.Fuzz(func(t *testing.T, data []byte, octetAlign bool) {
		var p, again Payload
		if !p.Parse(data, octetAlign) {
			return
		}
		for _, format := range []bool{false, true} {
			packed := AppendPayload(nil, p.Frames(), format)
			if !again.Parse(packed, format) || !slices.Equal(again.Frames(), p.Frames()) || format == octetAlign && len(packed) != len(data) {
				t.Fatalf("%x comes back as %x", data, packed)
			}
		}
		// Whatever is accepted goes to C code.
		if decoder, err := NewDecoder(); err == nil {
			defer decoder.Close()
			for _, frame := range p.Frames() {
				decoder.Decode(&frame)
			}
		}
	})
}
