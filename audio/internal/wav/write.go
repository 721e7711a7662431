package wav

import (
	"encoding/binary"
	"errors"
	"os"
)

const headerSize = 44

// Writer records 16-bit mono sound. It brings the header up to date after each
// Write, so the file is whole even if Close is never called.
type Writer struct {
	file    *os.File
	rate    uint32
	size    uint32 // of the sound so far, in octets
	scratch []byte
}

// Create makes or empties the file. Only its owner may read a new one, since
// it will hold what was sent in confidence.
func Create(path string, rate int) (*Writer, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return nil, err
	}
	w := &Writer{file: file, rate: uint32(rate)}
	if err := w.writeHeader(); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return w, nil
}

// Write adds samples to the file.
func (w *Writer) Write(samples []int16) error {
	if int64(w.size)+2*int64(len(samples)) >= unknownSize {
		return errors.New("the file has reached the 2 GiB that a WAV file can hold")
	}
	w.scratch = w.scratch[:0]
	for _, sample := range samples {
		w.scratch = binary.LittleEndian.AppendUint16(w.scratch, uint16(sample))
	}
	if _, err := w.file.WriteAt(w.scratch, headerSize+int64(w.size)); err != nil {
		return err
	}
	w.size += uint32(len(w.scratch))
	return w.writeHeader()
}

func (w *Writer) writeHeader() error {
	le := binary.LittleEndian
	h := le.AppendUint32(append(w.scratch[:0], "RIFF"...), headerSize-8+w.size)
	h = le.AppendUint32(append(h, "WAVEfmt "...), plainSize)
	h = le.AppendUint16(h, tagPCM)
	h = le.AppendUint16(h, 1) // channels
	h = le.AppendUint32(h, w.rate)
	h = le.AppendUint32(h, 2*w.rate) // octets a second
	h = le.AppendUint16(h, 2)        // octets a sample
	h = le.AppendUint16(h, 16)       // bits a sample
	w.scratch = le.AppendUint32(append(h, "data"...), w.size)
	_, err := w.file.WriteAt(w.scratch, 0)
	return err
}

// Close closes the file.
func (w *Writer) Close() error { return w.file.Close() }
