package codec

import "github.com/mcptt/mcptt/audio/internal/amrwb"

type amrEncoder struct {
	*amrwb.Encoder
	octetAlign bool
}

func (e amrEncoder) Encode(dst []byte, pcm []int16, mode int) []byte {
	return amrwb.AppendPayload(dst, []amrwb.Frame{e.Encoder.Encode(pcm, mode)}, e.octetAlign)
}

type amrDecoder struct {
	*amrwb.Decoder
	octetAlign bool
}

func (d amrDecoder) Decode(dst []int16, payload []byte) []int16 {
	var parsed amrwb.Payload
	if !parsed.Parse(payload, d.octetAlign) {
		return dst
	}
	frames := parsed.Frames()
	for i := range frames {
		dst = append(dst, d.Decoder.Decode(&frames[i])...)
	}
	return dst
}

func (d amrDecoder) Conceal(dst []int16, n int) []int16 {
	return append(dst, d.Decoder.Decode(nil)[:n]...)
}
