// Package codec puts AMR-WB and G.711 behind one pair of interfaces that turn
// 16 kHz sound into RTP payloads and back. Start with Format.
package codec

import (
	"github.com/mcptt/mcptt/audio/internal/amrwb"
	"github.com/mcptt/mcptt/audio/internal/g711"
)

const (
	// SampleRate is the rate of all sound on this side of a codec, in Hz.
	SampleRate = 16000
	// FrameSamples is the length of the packets that we send: 20 ms.
	FrameSamples = amrwb.FrameSamples
	// maxSamples is the length of the longest packet that we take: 240 ms.
	maxSamples = amrwb.MaxFrames * FrameSamples
)

// Format is a codec with its payload format.
type Format uint8

// The formats.
const (
	AMRWBEfficient Format = iota
	AMRWBOctetAligned
	PCMU
	PCMA
)

// Encoder encodes one talk burst.
type Encoder interface {
	// Encode appends the payload for FrameSamples samples to dst. Only AMR-WB has modes.
	Encode(dst []byte, pcm []int16, mode int) []byte
	Close()
}

// Decoder decodes one talk burst.
type Decoder interface {
	// Decode appends the sound of a payload that Inspect has accepted to dst.
	Decode(dst []int16, payload []byte) []int16
	// Conceal appends n samples, at most FrameSamples, in place of missing ones.
	Conceal(dst []int16, n int) []int16
	Close()
}

// Info is what a payload tells without being decoded.
type Info struct {
	Samples int  // its length at SampleRate
	Request int  // the AMR-WB mode that its sender wants, or amrwb.NoRequest
	Pause   bool // it ends in a pause of discontinuous transmission
}

func (f Format) isG711() bool { return f == PCMU || f == PCMA }

// SamplesPerTick returns how many samples one unit of the RTP timestamp lasts.
func (f Format) SamplesPerTick() uint32 {
	if f.isG711() {
		return SampleRate / g711.SampleRate
	}
	return 1
}

// Inspect describes a payload, and reports whether it is well formed.
func (f Format) Inspect(payload []byte) (Info, bool) {
	if f.isG711() {
		samples := len(payload) * int(f.SamplesPerTick())
		return Info{Samples: samples, Request: amrwb.NoRequest}, samples > 0 && samples <= maxSamples
	}
	var parsed amrwb.Payload
	if !parsed.Parse(payload, f == AMRWBOctetAligned) {
		return Info{}, false
	}
	frames := parsed.Frames()
	return Info{Samples: len(frames) * FrameSamples, Request: parsed.Request, Pause: frames[len(frames)-1].Silent()}, true
}

// NewEncoder returns an Encoder, which must be closed.
func (f Format) NewEncoder() (Encoder, error) {
	if f.isG711() {
		return newG711Encoder(f), nil
	}
	encoder, err := amrwb.NewEncoder()
	if err != nil {
		return nil, err
	}
	return amrEncoder{encoder, f == AMRWBOctetAligned}, nil
}

// NewDecoder returns a Decoder, which must be closed.
func (f Format) NewDecoder() (Decoder, error) {
	if f.isG711() {
		return newG711Decoder(f), nil
	}
	decoder, err := amrwb.NewDecoder()
	if err != nil {
		return nil, err
	}
	return amrDecoder{decoder, f == AMRWBOctetAligned}, nil
}
