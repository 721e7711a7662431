// Package audio carries the speech of calls: from a microphone, a file or a
// tone through a codec into RTP or SRTP, and back through a jitter buffer to a
// loudspeaker or a file.
//
// Start with [Open], which gives a [Device]: one user's input and output. For
// each call make a [Stream] on a UDP socket with [Device.NewStream], give it
// what was negotiated with [Stream.Configure], and call [Stream.Talk] while the
// user has the floor. What a Stream receives is played whoever has the floor.
//
// All sound is mono, 16 bits a sample, at [SampleRate]. A Device and its
// Streams are safe for concurrent use.
//
// Sound cards need cgo and the build tag "portaudio", and AMR-WB needs two
// libraries at run time. Without them files and G.711 still work, and
// [Device.Notices] tells the user what is missing.
package audio

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/mcptt/mcptt/audio/internal/wav"
)

// SampleRate is the rate of all sound in this package, in Hz.
const SampleRate = 16000

// Source is sound to be sent.
type Source interface {
	// Read fills the start of samples and returns how many it filled; io.EOF
	// ends the source. It must not block: if it has nothing yet it returns 0
	// and nil, and silence is sent meanwhile.
	Read(samples []int16) (int, error)
}

// Sink takes received speech.
type Sink interface {
	// Write must neither block nor keep samples. After an error it is not called again.
	Write(samples []int16) error
}

// Samples returns a Source that reads s once, without changing it.
func Samples(s []int16) Source { return &sampleSource{s} }

type sampleSource struct{ rest []int16 }

func (s *sampleSource) Read(samples []int16) (int, error) {
	if len(s.rest) == 0 {
		return 0, io.EOF
	}
	n := copy(samples, s.rest)
	s.rest = s.rest[n:]
	return n, nil
}

// ReadWAV reads a WAV file of up to an hour and converts it to mono at
// SampleRate. It takes PCM of 8 to 32 bits, floating point, µ-law and A-law, at
// 4 to 384 kHz, with up to 64 channels.
func ReadWAV(r io.Reader) ([]int16, error) { return wav.Read(r, SampleRate) }

// ReadWAVFile is ReadWAV for the file at path.
func ReadWAVFile(path string) ([]int16, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w; check the WAV file's path", err)
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	samples, err := ReadWAV(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return samples, nil
}
