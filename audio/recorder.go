package audio

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/mcptt/mcptt/audio/internal/wav"
)

// Record writes the speech that the Stream sends and receives to a WAV file,
// burst after burst, until the call ends or Record is called again. An empty
// path only stops. The file is whole at every moment, even after a crash. It
// must not be called from a hook.
func (s *Stream) Record(path string) error {
	if path == "" {
		return s.recorder.setFile(nil)
	}
	s.device.changing.Lock()
	defer s.device.changing.Unlock()
	if s.isClosed() {
		return errStreamClosed
	}
	s.endRecording() // first, as it may be of the same file
	file, err := s.device.createRecording(path)
	if err != nil {
		return fmt.Errorf("recording to %q: %w", path, err)
	}
	err = s.recorder.setFile(file)
	if s.isClosed() {
		s.endRecording() // the player may have left already
	}
	return err
}

func (s *Stream) endRecording() {
	if err := s.recorder.setFile(nil); err != nil {
		s.device.notices.tell(noticeRecording, err)
	}
}

const noticeRecording = "Recording has stopped (%v); make room on the disk and start again with another file"

// recorder mixes bursts of speech for a file and a monitor. It counts samples,
// not time, so a burst stays in one piece however unevenly it arrives, and the
// silence between bursts is left out.
type recorder struct {
	notices *noticeBoard

	mu      sync.Mutex
	file    *wav.Writer
	monitor Sink
	tracks  []*track // the bursts in progress
	pending []int16  // sound that some track has yet to add to
}

// track is one burst's place in recorder.pending.
type track struct{ position int }

// setFile finishes the file in use, if any, and goes on with the one given, if any.
func (r *recorder) setFile(file *wav.Writer) (err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.hand(len(r.pending))
	if r.file != nil {
		err = r.file.Close()
	}
	r.file = file
	return err
}

func (r *recorder) hasFile() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.file != nil
}

func (r *recorder) hasMonitor() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.monitor != nil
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
	if r.file == nil && r.monitor == nil {
		return
	}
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

// flush hands on the sound that every track has passed.
func (r *recorder) flush() {
	n := len(r.pending)
	for _, t := range r.tracks {
		n = min(n, t.position)
	}
	r.hand(n)
}

// hand gives the file and the monitor the first n pending samples.
func (r *recorder) hand(n int) {
	if n == 0 {
		return
	}
	if r.file != nil {
		if err := r.file.Write(r.pending[:n]); err != nil {
			r.notices.tell(noticeRecording, errors.Join(err, r.file.Close()))
			r.file = nil
		}
	}
	if r.monitor != nil {
		if err := r.monitor.Write(r.pending[:n]); err != nil {
			r.notices.add("The audio monitor has stopped: %v", err)
			r.monitor = nil
		}
	}
	r.pending = slices.Delete(r.pending, 0, n)
	for _, t := range r.tracks {
		t.position = max(0, t.position-n)
	}
}
