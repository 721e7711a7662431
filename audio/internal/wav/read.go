// Package wav reads WAV files of all common kinds as 16-bit mono (Read), and
// writes 16-bit mono ones that are valid at every moment (Create).
package wav

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/mcptt/mcptt/audio/internal/resample"
)

const (
	maxSeconds = 3600
	// maxPreamble bounds the chunks before the sound, which may hold cover art.
	maxPreamble = 64 << 20
	// Programs that write to a pipe give the data a size from here up.
	unknownSize = 0x7fff0000
	remedy      = "convert it with: sox FILE -r 16000 -c 1 -b 16 new.wav"
)

var (
	errNotWAV   = errors.New("not a WAV file; " + remedy)
	errCutShort = errors.New("the WAV file ends before its sound begins; copy or record it again")
	errTooLong  = errors.New("the WAV file is longer than the limit of one hour; shorten it")
)

// Read returns the sound of a WAV file as mono at the given rate. A file that
// was cut short yields the sound that it has.
func Read(r io.Reader, rate int) ([]int16, error) {
	r = bufio.NewReader(r)
	var riff [12]byte
	if _, err := io.ReadFull(r, riff[:]); err != nil {
		return nil, atEnd(err, errNotWAV)
	}
	if kind := string(riff[:4]); kind != "RIFF" && kind != "RF64" || string(riff[8:]) != "WAVE" {
		return nil, errNotWAV
	}

	var f *format
	for offset := int64(len(riff)); ; {
		var header [8]byte
		if _, err := io.ReadFull(r, header[:]); err != nil {
			return nil, atEnd(err, errCutShort)
		}
		id, size := string(header[:4]), int64(binary.LittleEndian.Uint32(header[4:]))
		offset += int64(len(header))
		if id == "data" {
			if f == nil {
				return nil, errors.New("the WAV file has no format chunk before its sound; " + remedy)
			}
			// A recorder that died has left both sizes as they were at the start.
			if size == 0 && int64(binary.LittleEndian.Uint32(riff[4:])) <= offset-8 {
				size = unknownSize
			}
			return readSound(r, f, size, rate)
		}

		size += size & 1
		if offset += size; offset > maxPreamble {
			return nil, fmt.Errorf("the WAV file has no sound in its first %d MiB; %s", maxPreamble>>20, remedy)
		}
		var buffer [extensibleSize]byte
		start := buffer[:min(size, extensibleSize)]
		_, err := io.ReadFull(r, start)
		if err == nil {
			_, err = io.CopyN(io.Discard, r, size-int64(len(start)))
		}
		if err == nil && id == "fmt " {
			f, err = parseFormat(start)
		}
		if err != nil {
			return nil, atEnd(err, errCutShort)
		}
	}
}

func readSound(r io.Reader, f *format, size int64, rate int) ([]int16, error) {
	blockSize := f.channels * f.width
	left := maxSeconds * int64(f.rate) * int64(blockSize)
	if size < unknownSize {
		if size > left {
			return nil, errTooLong
		}
		r = io.LimitReader(r, size)
	}

	resampler := resample.New(f.rate, rate)
	buffer := make([]byte, 1024*blockSize)
	var mono, sound []int16
	for {
		n, err := io.ReadFull(r, buffer)
		if left -= int64(n); left < 0 {
			return nil, errTooLong
		}
		mono = mono[:0]
		for data := buffer[:n]; len(data) >= blockSize; data = data[blockSize:] {
			mono = append(mono, f.mixDown(data))
		}
		sound = resampler.Append(sound, mono)
		if err != nil {
			return resampler.Flush(sound), atEnd(err, nil)
		}
	}
}

// atEnd returns instead if err is the end of the file, and otherwise err.
func atEnd(err, instead error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return instead
	}
	return err
}
