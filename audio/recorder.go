package audio

import (
	"slices"
	"sync"
)

// recorder mixes received speech for the sinks: a file and the monitor. It
// counts samples, not time, so a burst stays in one piece however unevenly it
// arrives, and the silence between bursts is left out.
type recorder struct {
	notices *noticeBoard

	mu      sync.Mutex
	sinks   []recorderSink
	tracks  []*track // the bursts in progress
	pending []int16  // sound that some track has yet to add to
}

type recorderSink struct {
	Sink
	failure string // the format of the notice if it fails
}

// track is one burst's place in recorder.pending.
type track struct{ position int }

func (r *recorder) add(sink Sink, failure string) {
	r.sinks = append(r.sinks, recorderSink{sink, failure})
}

func (r *recorder) begin(t *track) {
	r.mu.Lock()
	defer r.mu.Unlock()
	t.position = len(r.pending)
	r.tracks = append(r.tracks, t)
}

func (r *recorder) write(t *track, samples []int16) {
	r.mu.Lock()
	defer r.mu.Unlock()
	overlap := mix(r.pending[t.position:], samples)
	r.pending = append(r.pending, samples[overlap:]...)
	t.position += len(samples)
	r.flush()
}

func (r *recorder) end(t *track) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.tracks = slices.DeleteFunc(r.tracks, func(other *track) bool { return other == t })
	r.flush()
}

// flush hands the sinks the sound that every track has passed.
func (r *recorder) flush() {
	n := len(r.pending)
	for _, t := range r.tracks {
		n = min(n, t.position)
	}
	if n == 0 {
		return
	}
	r.sinks = slices.DeleteFunc(r.sinks, func(sink recorderSink) bool {
		err := sink.Write(r.pending[:n])
		if err != nil {
			r.notices.add(sink.failure, err)
		}
		return err != nil
	})
	r.pending = slices.Delete(r.pending, 0, n)
	for _, t := range r.tracks {
		t.position -= n
	}
}
