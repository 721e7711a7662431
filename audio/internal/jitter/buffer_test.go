package jitter

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/mcptt/mcptt/audio/internal/codec"
)

const frame = 20 * time.Millisecond

func epoch() time.Time { return time.Unix(1e9, 0) }

// at returns packet n of a talker, arriving after ms. Sequence number and
// timestamp both wrap at packet 2.
func at(ms, n int) Packet {
	return Packet{
		Arrival: epoch().Add(time.Duration(ms) * time.Millisecond), Marker: n == 0, Payload: fmt.Append(nil, n),
		Sequence: uint16(n - 2), Time: uint32((n - 2) * codec.FrameSamples), Samples: codec.FrameSamples,
	}
}

func with(p Packet, change func(*Packet)) Packet {
	change(&p)
	return p
}

// listen pushes the packets as they arrive, and calls do with each step but
// Wait, until all has been played. A live listener takes the sound's time.
func listen(b *Buffer, live bool, packets []Packet, do func(now time.Time, step Step) (skip bool)) {
	slices.SortStableFunc(packets, func(p, q Packet) int { return p.Arrival.Compare(q.Arrival) })
	for now := epoch(); len(packets) > 0 || !b.Idle(); {
		for ; len(packets) > 0 && !packets[0].Arrival.After(now); packets = packets[1:] {
			b.Push(packets[0])
		}
		switch step := b.Next(now, live); {
		case step.Action == Wait:
			now = now.Add(time.Millisecond)
		case do(now, step) || !live:
		case step.Action == Play:
			now = now.Add(frame)
		default:
			now = now.Add(duration(step.Samples))
		}
	}
}

// transcript shows a burst as [ with its time, the packets, ~ for concealment, and ].
func transcript(b *Buffer, live bool, packets []Packet) string {
	var words []string
	listen(b, live, packets, func(now time.Time, step Step) bool {
		words = append(words, map[Action]string{
			Start: fmt.Sprint("[", now.Sub(epoch())), Play: string(step.Payload), Conceal: "~", End: "]",
		}[step.Action])
		return false
	})
	// A live listener conceals until it is sure that the burst is over.
	text := strings.Join(words, " ")
	for live && strings.Contains(text, "~ ]") {
		text = strings.ReplaceAll(text, "~ ]", "]")
	}
	return text
}

func TestPlayout(t *testing.T) {
	marked := func(p *Packet) { p.Marker = true }
	other := func(p *Packet) { p.SSRC = 1 }
	for _, c := range []struct {
		name       string
		packets    []Packet
		live, file string
		lostLive   int
	}{
		{"in order", []Packet{at(0, 0), at(20, 1), at(40, 2)}, "[40ms 0 1 2 ]", "[0s 0 1 2 ]", 0},
		{"swapped and doubled", []Packet{at(0, 0), at(40, 2), at(41, 2), at(45, 1), at(46, 0)}, "[40ms 0 1 2 ]", "[0s 0 1 2 ]", 0},
		{"first overtaken", []Packet{at(0, 1), at(10, 0)}, "[60ms 0 1 ]", "[10ms 0 1 ]", 0},
		{"lost", []Packet{at(0, 0), at(60, 3)}, "[40ms 0 ~ ~ 3 ]", "[0s 0 ~ ~ 3 ]", 2},
		{"too late", []Packet{at(0, 0), at(40, 2), at(150, 1)}, "[40ms 0 ~ 2 ]", "[0s 0 1 2 ]", 1},
		{"short hold-up", []Packet{at(0, 0), at(90, 1), at(90, 2), at(90, 3)}, "[40ms 0 ~ ~ 3 ]", "[0s 0 1 2 3 ]", 2},
		{"long hold-up", []Packet{at(0, 0), at(200, 1), at(200, 2)}, "[40ms 0 ~ ~ ~ ~ ~ ~ ~ 1 2 ]", "[0s 0 1 2 ]", 0},
		{"late entry", []Packet{at(0, 9), at(20, 10)}, "[40ms 9 10 ]", "[40ms 9 10 ]", 0},
		{"pause", []Packet{at(0, 0), with(at(60, 3), func(p *Packet) { p.Sequence -= 2 })}, "[40ms 0 ~ ~ 3 ]", "[0s 0 ~ ~ 3 ]", 0},
		{"marker", []Packet{at(0, 0), with(at(100, 1), marked)}, "[40ms 0 ] [140ms 1 ]", "[0s 0 ] [100ms 1 ]", 0},
		{"gap", []Packet{at(0, 0), at(2000, 100)}, "[40ms 0 ] [2.04s 100 ]", "[0s 0 ] [2.04s 100 ]", 0},
		{"next talker", []Packet{at(0, 0), with(at(10, 0), other), at(20, 1)}, "[40ms 0 1 ] [80ms 0 ]", "[0s 0 1 ] [50ms 0 ]", 0},
	} {
		var b Buffer
		if got := transcript(&b, true, c.packets); got != c.live || b.lost != c.lostLive {
			t.Errorf("%s, live: %s with %d lost, want %s with %d", c.name, got, b.lost, c.live, c.lostLive)
		}
		if got := transcript(new(Buffer), false, c.packets); got != c.file {
			t.Errorf("%s, to a file: %s, want %s", c.name, got, c.file)
		}
	}
}

func TestSealPlaysOutAtOnce(t *testing.T) {
	var b Buffer
	b.Push(at(0, 1))
	b.Push(at(0, 3))
	b.Seal()
	if got, want := transcript(&b, false, []Packet{at(0, 0)}), "[0s 1 ~ 3 ] [0s 0 ]"; got != want || b.lost != 0 {
		t.Errorf("got %s with %d lost in the next call, want %s", got, b.lost, want)
	}
}

func TestQueueIsBounded(t *testing.T) {
	var b Buffer
	for n := range 2 * capacity {
		b.Push(at(0, n))
	}
	if len(b.queue) != capacity {
		t.Errorf("%d packets wait", len(b.queue))
	}
}

func TestAnyTrafficIsPlayedOutInWholeBursts(t *testing.T) {
	packet := rapid.Custom(func(t *rapid.T) Packet {
		p := at(rapid.IntRange(0, 600).Draw(t, "ms"), rapid.IntRange(0, 30).Draw(t, "n"))
		p.SSRC, p.Marker = rapid.Uint32Max(1).Draw(t, "ssrc"), rapid.IntRange(0, 9).Draw(t, "marker") == 0
		p.Time += rapid.SampledFrom([]uint32{0, 0, 0, 0, 2, 8000, 1 << 31}).Draw(t, "jump")
		return p
	})
	rapid.Check(t, func(t *rapid.T) {
		packets, inBurst, played := rapid.SliceOfN(packet, 1, 40).Draw(t, "packets"), false, 0
		listen(new(Buffer), rapid.Bool().Draw(t, "live"), packets, func(now time.Time, step Step) bool {
			if inBurst == (step.Action == Start) || step.Samples > codec.FrameSamples || now.Sub(epoch()) > time.Minute {
				t.Fatalf("%+v at %v; in a burst: %v", step, now.Sub(epoch()), inBurst)
			}
			if inBurst = step.Action != End; !inBurst {
				played += step.Burst.Packets
			}
			return false
		})
		if played == 0 || played > len(packets) {
			t.Fatalf("played %d of %d", played, len(packets))
		}
	})
}
