package audio

import (
	"sync"
	"time"

	"github.com/mcptt/mcptt/audio/internal/codec"
	"github.com/mcptt/mcptt/audio/internal/jitter"
)

// batchTime is how much speech is decoded at a time for an output file alone.
// A frame by itself costs more, as it finds the processor's caches cold.
const batchTime = 100 * time.Millisecond

// player decodes what a Stream's jitter buffer hands out.
type player struct {
	stream *Stream
	woken  chan struct{}
	buffer jitter.Buffer // guarded by Stream.mu

	mu      sync.Mutex
	decoder codec.Decoder // nil between bursts
	heard   bool
	due     time.Time // when run looks again by itself; zero for never
	batched time.Time // when arrived last played
	gain    fader
	// The burst's places in the recorders of the Device and of the Stream.
	output, recording track
	pcm               []int16
	rest              []int16 // the part of pcm that the sound card has not taken
}

func (p *player) wake() {
	select {
	case p.woken <- struct{}{}:
	default:
	}
}

// run plays while there is no sound card to ask for sound, and returns when
// the Stream is closed and played out.
func (p *player) run() {
	timer := time.NewTimer(time.Hour)
	defer timer.Stop()
	for {
		timer.Stop()
		p.mu.Lock()
		until := p.catchUp()
		p.due = until
		finished := p.finished()
		p.mu.Unlock()
		if finished {
			return
		}
		if !until.IsZero() {
			timer.Reset(time.Until(until))
		}
		select {
		case <-p.woken:
		case <-timer.C:
		}
	}
}

// arrived plays a new packet on the socket's goroutine, which saves waking
// another for each. It leaves to run only what has to wait. A packet that only
// continues a burst may be left for a batch.
func (p *player) arrived(now time.Time, continues bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if continues && !p.due.IsZero() && now.Sub(p.batched) < batchTime && !p.awaited(now) {
		return
	}
	p.batched = now
	if until := p.catchUp(); !until.IsZero() && (p.due.IsZero() || until.Before(p.due)) {
		p.wake()
	}
}

// catchUp plays all that is ready, and returns when to look again.
func (p *player) catchUp() (until time.Time) {
	for more := !p.stream.device.mixer.live(); more; {
		until, more = p.step(time.Now(), false)
	}
	return until
}

func (p *player) finished() bool {
	s := p.stream
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.closed && p.buffer.Idle()
}

// wanted reports whether decoding would serve anyone but a sound card. It is most
// of what a listener costs, and hundreds may share a process.
func (p *player) wanted(now time.Time) bool {
	return p.awaited(now) || p.stream.device.recorder.hasFile()
}

// awaited reports whether the sound is needed at once: by a hook, a monitor, a
// meter, or the call's recording, which sets it beside what is being sent.
func (p *player) awaited(now time.Time) bool {
	d := p.stream.device
	return !p.heard || d.recorder.hasMonitor() || d.mixer.meter.watched(now) || p.stream.recorder.hasFile()
}

// mixInto adds the Stream's next samples to the sound card's block.
func (p *player) mixInto(out []int16, now time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for more := true; more; {
		n := mix(out, p.rest)
		out, p.rest = out[n:], p.rest[n:]
		if len(out) == 0 {
			return
		}
		_, more = p.step(now, true)
	}
}

// step does the next thing that the jitter buffer asks for. If that is to wait,
// it returns until when, and false.
func (p *player) step(now time.Time, live bool) (until time.Time, more bool) {
	s := p.stream
	s.mu.Lock()
	step := p.buffer.Next(now, live)
	s.mu.Unlock()

	switch {
	case step.Action == jitter.Wait:
		return step.Until, false
	case step.Action == jitter.Start:
		p.start(step.Format)
	case step.Action == jitter.End:
		p.end(Burst(step.Burst))
	case p.decoder == nil, !live && !p.wanted(now):
	case step.Action == jitter.Play:
		p.play(step, live)
	case step.Action == jitter.Conceal:
		p.pcm = p.decoder.Conceal(p.pcm[:0], step.Samples)
		p.emit(live)
	}
	return time.Time{}, true
}

func (p *player) start(format codec.Format) {
	d := p.stream.device
	var err error
	if p.decoder, err = format.NewDecoder(); err != nil {
		d.notices.add("Speech cannot be played: %v", err)
		return
	}
	p.gain.settle()
	d.recorder.begin(&p.output)
	p.stream.recorder.begin(&p.recording)
}

func (p *player) play(step jitter.Step, live bool) {
	s := p.stream
	p.pcm = p.decoder.Decode(p.pcm[:0], step.Payload)
	level := loudness(p.pcm)
	p.emit(live)
	if live {
		s.mu.Lock()
		if p.buffer.Hurry(level < audible) {
			p.rest = nil
		}
		s.mu.Unlock()
	}
	if level >= audible && !p.heard {
		p.heard = true
		if s.hooks.Heard != nil {
			s.hooks.Heard(step.Burst.SSRC)
		}
	}
}

func (p *player) emit(live bool) {
	s := p.stream
	s.recorder.write(&p.recording, p.pcm)
	p.gain.apply(p.pcm)
	s.device.recorder.write(&p.output, p.pcm)
	if p.rest = p.pcm; !live {
		p.rest = nil
		s.device.mixer.meter.observe(loudness(p.pcm))
	}
}

func (p *player) end(burst Burst) {
	s := p.stream
	if p.decoder != nil {
		p.decoder.Close()
		s.device.recorder.end(&p.output)
		s.recorder.end(&p.recording)
	}
	if p.heard && s.hooks.Ended != nil {
		s.hooks.Ended(burst)
	}
	p.decoder, p.heard = nil, false
	p.wake() // run may be waiting for this burst before it returns
}
