package codec

import (
	"github.com/mcptt/mcptt/audio/internal/g711"
	"github.com/mcptt/mcptt/audio/internal/resample"
)

type g711Encoder struct {
	compress  func(int16) byte
	resampler *resample.Resampler
	narrow    []int16
}

func newG711Encoder(f Format) *g711Encoder {
	e := &g711Encoder{compress: g711.EncodeMuLaw, resampler: resample.NewLive(SampleRate, g711.SampleRate)}
	if f == PCMA {
		e.compress = g711.EncodeALaw
	}
	return e
}

func (e *g711Encoder) Encode(dst []byte, pcm []int16, _ int) []byte {
	e.narrow = e.resampler.Append(e.narrow[:0], pcm)
	for _, sample := range e.narrow {
		dst = append(dst, e.compress(sample))
	}
	return dst
}

func (*g711Encoder) Close() {}

type g711Decoder struct {
	expand    func(byte) int16
	concealer g711.Concealer
	resampler *resample.Resampler
	narrow    []int16
}

func newG711Decoder(f Format) *g711Decoder {
	d := &g711Decoder{expand: g711.DecodeMuLaw, resampler: resample.NewLive(g711.SampleRate, SampleRate)}
	if f == PCMA {
		d.expand = g711.DecodeALaw
	}
	return d
}

func (d *g711Decoder) Decode(dst []int16, payload []byte) []int16 {
	d.narrow = d.narrow[:0]
	for _, code := range payload {
		d.narrow = append(d.narrow, d.expand(code))
	}
	d.concealer.Observe(d.narrow)
	return d.resampler.Append(dst, d.narrow)
}

func (d *g711Decoder) Conceal(dst []int16, n int) []int16 {
	d.narrow = d.concealer.Append(d.narrow[:0], n*g711.SampleRate/SampleRate)
	return d.resampler.Append(dst, d.narrow)
}

func (*g711Decoder) Close() {}
