// Package jitter puts RTP packets back in order, divides them into talk bursts
// and decides when each is played. It is a model with no clock, lock or
// decoder: Push gives a Buffer what arrives, and Next asks it what to do.
//
// A Buffer serves two kinds of listener. A live one, a sound card, needs sound
// at every moment: each burst starts after a delay that follows the jitter
// seen so far, and what is late is concealed. Any other listener, such as a
// file, gets packets as soon as they are in order, and waits for late ones.
package jitter

import (
	"slices"
	"time"

	"github.com/mcptt/mcptt/audio/internal/codec"
)

const (
	// capacity bounds the queue, at 10 s of ordinary packets.
	capacity = 500
	// maxJump is the largest step of the timestamp within a burst, in samples.
	maxJump = codec.SampleRate
)

// Packet is an RTP packet with speech.
type Packet struct {
	Arrival  time.Time
	SSRC     uint32
	Sequence uint16
	Time     uint32 // its timestamp, in samples
	Samples  int    // its length
	Marker   bool   // it starts a burst
	Format   codec.Format
	Payload  []byte

	call int // how many times Seal was called before it came
}

func (p *Packet) end() uint32 { return p.Time + uint32(p.Samples) }

// sameSource reports whether the sequence numbers of p and q can be compared.
func (p *Packet) sameSource(q *Packet) bool { return p.SSRC == q.SSRC && p.call == q.call }

// after returns how many sequence numbers p comes after q.
func (p *Packet) after(q *Packet) int { return int(int16(p.Sequence - q.Sequence)) }

// continues reports whether p, which comes after q, is of the same burst.
func (p *Packet) continues(q *Packet) bool {
	return p.sameSource(q) && !p.Marker && p.Format == q.Format && p.Time-q.end() <= maxJump
}

// Buffer is a jitter buffer for one stream. The zero value is ready for use.
type Buffer struct {
	queue []Packet
	spare [][]byte // payload buffers to be used again
	call  int
	lost  int
	delay estimator

	playing bool
	last    Packet // the packet played last, while playing
	filled  int    // samples concealed since then
	surplus int    // packets in a row that were played with too many waiting
	burst   Burst
}

// Push queues a copy of p, unless it is a duplicate or its turn has passed.
func (b *Buffer) Push(p Packet) {
	p.call = b.call
	b.delay.observe(&p)
	at, wanted := b.place(&p)
	if !wanted || len(b.queue) == capacity {
		return
	}
	var payload []byte
	if n := len(b.spare); n > 0 {
		payload, b.spare = b.spare[n-1][:0], b.spare[:n-1]
	}
	p.Payload = append(payload, p.Payload...)
	b.queue = slices.Insert(b.queue, at, p)
}

// place finds where p belongs: among the packets of its source, by sequence
// number, and otherwise last.
func (b *Buffer) place(p *Packet) (at int, wanted bool) {
	current := b.playing && p.sameSource(&b.last)
	if current && p.after(&b.last) <= 0 {
		return 0, false
	}
	at = len(b.queue)
	for i := len(b.queue) - 1; i >= 0; i-- {
		switch q := &b.queue[i]; {
		case !p.sameSource(q):
		case p.after(q) == 0:
			return 0, false
		case p.after(q) < 0:
			at = i
		case p.continues(q):
			return i + 1, true
		default:
			return at, true
		}
	}
	if current && p.continues(&b.last) {
		return 0, true
	}
	return at, true
}

// Seal ends a call. What is queued is still played, without waiting for
// anything that is missing, and Stats starts again from zero.
func (b *Buffer) Seal() {
	b.call++
	b.lost, b.delay.jitter = 0, 0
}

// Idle reports whether everything has been played and the last burst has ended.
func (b *Buffer) Idle() bool { return !b.playing && len(b.queue) == 0 }

// Stats returns how many packets missed their turn, and the interarrival
// jitter of RFC 3550 6.4.1.
func (b *Buffer) Stats() (lost int, jitter time.Duration) { return b.lost, b.delay.jitter }

func duration(samples int) time.Duration {
	return time.Duration(samples) * (time.Second / codec.SampleRate)
}
