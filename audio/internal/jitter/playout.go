package jitter

import (
	"slices"
	"time"

	"github.com/mcptt/mcptt/audio/internal/codec"
)

const (
	// burstGap without a packet ends a burst. It is well above the 160 ms
	// between the comfort noise frames of a pause.
	burstGap = 400 * time.Millisecond
	// patience is how long a listener that is not live waits for a packet that
	// a later one has overtaken.
	patience = 200 * time.Millisecond
	// maxSkip is the longest hold-up, in samples, after which a live listener
	// drops the late packets to keep its pace. After a longer one words would
	// go missing, so it plays them late.
	maxSkip = 5 * codec.FrameSamples

	// A queue that is longer than needed by slack is shortened: in a pause
	// once it has been so for quietRun packets, and else every loudRun packets.
	slack    = 20 * time.Millisecond
	quietRun = 50
	loudRun  = 250
)

// Action is what a listener does next.
type Action int

// The actions. A burst is Start, then Play and Conceal in any order, then End.
const (
	Wait    Action = iota // nothing until Step.Until or the next Push
	Start                 // get ready to decode Step.Format
	Play                  // decode Step.Payload
	Conceal               // make up Step.Samples samples
	End                   // the burst is over
)

// Burst describes the part of a talk burst that has been played.
type Burst struct {
	SSRC          uint32
	Duration      time.Duration
	Packets, Lost int
}

// Step is an Action with what it needs.
type Step struct {
	Action  Action
	Until   time.Time // zero if only a Push can change anything
	Format  codec.Format
	Payload []byte // valid until the next call of Next
	Samples int
	Burst   Burst // with Play and End
}

// Next says what to do now. A live listener asks whenever it has run out of
// sound; any other asks until it is told to wait.
func (b *Buffer) Next(now time.Time, live bool) Step {
	switch {
	case b.Idle():
		return Step{}
	case !b.playing:
		return b.start(now, live)
	case len(b.queue) == 0:
		return b.starve(now, live)
	}

	head := &b.queue[0]
	inOrder := head.sameSource(&b.last) && head.after(&b.last) == 1
	until := head.Arrival.Add(patience)
	if live || !head.sameSource(&b.last) {
		until = head.Arrival.Add(b.delay.target())
	}
	expectingMore := !inOrder && b.last.call == b.call && now.Before(until)
	if !head.continues(&b.last) {
		if expectingMore {
			return Step{Until: until}
		}
		return b.end()
	}
	if expectingMore && !live {
		return Step{Until: until}
	}
	if hole := int(head.Time-b.last.end()) - b.filled; hole > 0 {
		return b.conceal(min(hole, codec.FrameSamples))
	}
	b.skipLate()
	return b.play()
}

func (b *Buffer) start(now time.Time, live bool) Step {
	head := &b.queue[0]
	// Without the marker, the burst's first packet may yet come, or we have joined late.
	if until := head.Arrival.Add(b.delay.target()); (live || !head.Marker) && head.call == b.call && now.Before(until) {
		return Step{Until: until}
	}

	// Pretend to have played an empty packet just before the first.
	head.Marker = false
	b.last = *head
	b.last.Sequence--
	b.last.Samples, b.last.Payload = 0, nil
	b.playing, b.filled, b.burst = true, 0, Burst{SSRC: head.SSRC}
	return Step{Action: Start, Format: head.Format}
}

// starve handles an empty queue, which is a hold-up or the end of the burst.
func (b *Buffer) starve(now time.Time, live bool) Step {
	until := b.last.Arrival.Add(burstGap)
	if live {
		until = until.Add(b.delay.target())
	}
	switch {
	case b.last.call != b.call || !now.Before(until):
		return b.end()
	case live:
		return b.conceal(codec.FrameSamples)
	}
	return Step{Until: until}
}

func (b *Buffer) conceal(samples int) Step {
	b.filled += samples
	return Step{Action: Conceal, Samples: samples}
}

// skipLate drops packets whose time has been filled by concealment, provided
// that the one that is due now has come.
func (b *Buffer) skipLate() {
	due := b.last.end() + uint32(b.filled)
	if due-b.queue[0].Time > maxSkip {
		return
	}
	for i := 1; i < len(b.queue) && b.queue[i].continues(&b.queue[i-1]); i++ {
		if b.queue[i].Time == due {
			for _, late := range b.queue[:i] {
				b.spare = append(b.spare, late.Payload)
			}
			b.queue = slices.Delete(b.queue, 0, i)
			return
		}
	}
}

func (b *Buffer) play() Step {
	head := b.queue[0]
	b.queue = slices.Delete(b.queue, 0, 1)

	lost := max(0, head.after(&b.last)-1)
	if head.call == b.call {
		b.lost += lost
	}
	b.burst.Lost += lost
	b.burst.Packets++
	b.burst.Duration += duration(int(head.end() - b.last.end()))

	b.releaseLast()
	b.last, b.filled = head, 0
	return Step{Action: Play, Payload: head.Payload, Burst: b.burst}
}

func (b *Buffer) end() Step {
	b.releaseLast()
	b.playing, b.surplus = false, 0
	return Step{Action: End, Burst: b.burst}
}

func (b *Buffer) releaseLast() {
	if b.last.Payload != nil {
		b.spare = append(b.spare, b.last.Payload)
		b.last.Payload = nil
	}
}

// Hurry reports whether a live listener should leave out the sound that it has
// just decoded, to bring the delay down. Quiet says that it is part of a pause.
func (b *Buffer) Hurry(quiet bool) bool {
	waiting := 0
	for i := range b.queue {
		waiting += b.queue[i].Samples
	}
	if duration(waiting) <= b.delay.target()+slack {
		b.surplus = 0
		return false
	}
	b.surplus++
	return quiet && b.surplus >= quietRun || b.surplus%loudRun == 0
}
