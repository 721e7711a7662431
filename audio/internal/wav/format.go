package wav

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/mcptt/mcptt/audio/internal/g711"
	"github.com/mcptt/mcptt/audio/internal/resample"
)

// The format tags that we read.
const (
	tagPCM        = 1
	tagFloat      = 3
	tagALaw       = 6
	tagMuLaw      = 7
	tagExtensible = 0xfffe
)

const (
	plainSize      = 16 // of a format chunk
	extensibleSize = 40

	minRate     = 4000
	maxRate     = 384000
	maxChannels = 64
)

// format is the content of a format chunk.
type format struct {
	rate, channels int
	width          int                  // of a sample, in octets
	decode         func([]byte) float64 // reads a sample, scaled to 16 bits
}

func parseFormat(chunk []byte) (*format, error) {
	if len(chunk) < plainSize {
		return nil, errors.New("the WAV file's format chunk is damaged; " + remedy)
	}
	le := binary.LittleEndian
	tag, channels, rate, bits := le.Uint16(chunk), le.Uint16(chunk[2:]), le.Uint32(chunk[4:]), le.Uint16(chunk[14:])
	if tag == tagExtensible && len(chunk) == extensibleSize {
		tag = le.Uint16(chunk[24:]) // the start of the sub-format's GUID
	}
	f := &format{rate: int(rate), channels: int(channels), width: (int(bits) + 7) / 8}
	f.decode = sampleDecoder(tag, f.width)
	switch {
	case f.decode == nil:
		return nil, fmt.Errorf("the WAV file's encoding (format %#x, %d bits) is not PCM, float, µ-law or A-law; %s", tag, bits, remedy)
	case rate < minRate || rate > maxRate:
		return nil, fmt.Errorf("the WAV file's rate of %d Hz is outside %d to %d; %s", rate, minRate, maxRate, remedy)
	case channels < 1 || channels > maxChannels:
		return nil, fmt.Errorf("the WAV file has %d channels, not 1 to %d; %s", channels, maxChannels, remedy)
	}
	return f, nil
}

// sampleDecoder returns nil for an encoding that we do not read.
func sampleDecoder(tag uint16, width int) func([]byte) float64 {
	le := binary.LittleEndian
	switch {
	case tag == tagPCM && width == 1:
		return func(b []byte) float64 { return (float64(b[0]) - 128) * 256 }
	case tag == tagPCM && width >= 2 && width <= 4:
		return func(b []byte) float64 { return float64(int16(le.Uint16(b[width-2:]))) }
	case tag == tagFloat && width == 4:
		return func(b []byte) float64 { return float64(math.Float32frombits(le.Uint32(b))) * 32768 }
	case tag == tagFloat && width == 8:
		return func(b []byte) float64 { return math.Float64frombits(le.Uint64(b)) * 32768 }
	case tag == tagALaw && width == 1:
		return func(b []byte) float64 { return float64(g711.DecodeALaw(b[0])) }
	case tag == tagMuLaw && width == 1:
		return func(b []byte) float64 { return float64(g711.DecodeMuLaw(b[0])) }
	}
	return nil
}

// mixDown returns the mean of the channels in the first block of data.
func (f *format) mixDown(data []byte) int16 {
	var sum float64
	for channel := range f.channels {
		sum += f.decode(data[channel*f.width:])
	}
	return resample.Clip(sum / float64(f.channels))
}
