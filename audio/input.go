package audio

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/mcptt/mcptt/audio/internal/sound"
)

// input is where the sound comes from when Talk is given no Source.
type input struct {
	source atomic.Pointer[inputSource]
	muted  atomic.Bool
	meter  meter

	mu   sync.Mutex
	taps []*tap
}

// inputSource is a sound card, a tone, or a file and then silence.
type inputSource struct {
	name     string
	card     *sound.Stream
	tone     bool
	file     []int16
	replaced chan struct{}
}

func newInputSource(name string) *inputSource {
	return &inputSource{name: name, replaced: make(chan struct{})}
}

// SetInput changes the input, in the middle of a talk too. The name is as in
// Options. After an error the input is as it was. It must not be called from a hook.
func (d *Device) SetInput(name string) error {
	return d.change(sound.Input, name, d.setInput)
}

func (d *Device) setInput(name string) (err error) {
	if old := d.input.source.Load(); name == old.name && old.card.Working() {
		return nil
	}
	src := newInputSource(name)
	switch {
	case strings.EqualFold(name, nameNone):
	case strings.EqualFold(name, nameTone):
		src.tone = true
	case isWAV(name):
		src.file, err = ReadWAVFile(name)
	default:
		src.card, err = sound.Open(name, sound.Input, SampleRate,
			func(samples []int16) { d.input.capture(src, samples) },
			func() {
				d.lose("microphone", func() bool { return d.input.source.Load() == src }, func() error { return d.setInput(name) })
			})
	}
	if err != nil {
		return err
	}
	if err := d.input.replace(src); err != nil {
		d.notices.add("The previous audio input did not close properly: %v", err)
	}
	return nil
}

// replace starts using src, and closes the source that was in use.
func (in *input) replace(src *inputSource) error {
	old := in.source.Swap(src)
	close(old.replaced)
	return old.card.Close()
}

// tap gathers the sound card's blocks into frames for one talker.
type tap struct {
	frames  chan frame
	partial frame
	filled  int
}

// capture takes the sound card's next block. With nobody talking it is dropped.
func (in *input) capture(from *inputSource, samples []int16) {
	if from != in.source.Load() {
		return
	}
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
func (in *input) feed(alarm alarm, stop <-chan struct{}, send func(*frame)) {
	for {
		from := in.source.Load()
		var src Source = &paddedSource{from.file}
		if from.tone {
			src = new(toneSource)
		}
		if from.card == nil || in.feedCard(from, stop, send) {
			_ = pace(alarm, src, stop, from.replaced, send) // neither source ends or fails
		}
		select {
		case <-stop:
			return
		default:
		}
	}
}

// feedCard reports whether it has returned because the card was lost.
func (in *input) feedCard(from *inputSource, stop <-chan struct{}, send func(*frame)) (lost bool) {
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
		case <-from.card.Lost():
			return true
		case <-from.replaced:
			return false
		case <-stop:
			return false
		}
	}
}
