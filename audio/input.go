package audio

import (
	"slices"
	"sync"
	"time"

	"github.com/mcptt/mcptt/audio/internal/codec"
	"github.com/mcptt/mcptt/audio/internal/sound"
)

const (
	frameTime = codec.FrameSamples * time.Second / SampleRate
	// maxBacklog is how many frames a sender makes up for after a hold-up.
	maxBacklog = 50
)

// frame is the sound of one packet.
type frame [codec.FrameSamples]int16

// input is a Device's input: a sound card, a tone, or a file and then silence.
type input struct {
	card  *sound.Stream
	tone  bool
	file  []int16
	meter meter

	mu   sync.Mutex
	taps []*tap
}

// tap gathers the sound card's blocks into frames for one talker.
type tap struct {
	frames  chan frame
	partial frame
	filled  int
}

// capture takes the sound card's next block. With nobody talking it is dropped.
func (in *input) capture(samples []int16) {
	in.mu.Lock()
	defer in.mu.Unlock()
	for _, t := range in.taps {
		for rest := samples; len(rest) > 0; {
			n := copy(t.partial[t.filled:], rest)
			rest = rest[n:]
			if t.filled = (t.filled + n) % len(t.partial); t.filled == 0 {
				select {
				case t.frames <- t.partial:
				default:
				}
			}
		}
	}
}

// feed calls send with each frame of the input as its time comes, until stop is closed.
func (in *input) feed(stop <-chan struct{}, send func(*frame)) {
	var src Source = &paddedSource{in.file}
	if in.tone {
		src = new(toneSource)
	}
	if in.card != nil {
		in.feedCard(stop, send) // if the card is lost, silence follows
	}
	_ = pace(src, stop, send) // neither source ends or fails
}

func (in *input) feedCard(stop <-chan struct{}, send func(*frame)) {
	t := &tap{frames: make(chan frame, maxBacklog)}
	in.mu.Lock()
	in.taps = append(in.taps, t)
	in.mu.Unlock()
	defer func() {
		in.mu.Lock()
		defer in.mu.Unlock()
		in.taps = slices.DeleteFunc(in.taps, func(other *tap) bool { return other == t })
	}()

	var f frame
	for {
		select {
		case f = <-t.frames:
			send(&f)
		case <-in.card.Lost():
			return
		case <-stop:
			return
		}
	}
}

// pace calls send with a frame of src every 20 ms. It returns nil when stop is
// closed, and otherwise the error that ended src.
func pace(src Source, stop <-chan struct{}, send func(*frame)) error {
	timer := time.NewTimer(0)
	defer timer.Stop()
	var f frame
	for due := time.Now(); ; {
		select {
		case <-stop:
			return nil
		case <-timer.C:
		}
		filled, err := readFrame(src, &f)
		if filled > 0 || err == nil {
			send(&f)
		}
		if err != nil {
			return err
		}
		if due = due.Add(frameTime); time.Since(due) > maxBacklog*frameTime {
			due = time.Now()
		}
		timer.Reset(time.Until(due))
	}
}

// readFrame fills f from src, and with silence where src has no more.
func readFrame(src Source, f *frame) (filled int, err error) {
	for n := 1; n > 0 && err == nil && filled < len(f); filled += n {
		n, err = src.Read(f[filled:])
	}
	clear(f[filled:])
	return filled, err
}

// paddedSource reads some samples and then has nothing, but never ends.
type paddedSource sampleSource

func (s *paddedSource) Read(samples []int16) (int, error) {
	n, _ := (*sampleSource)(s).Read(samples)
	return n, nil
}
