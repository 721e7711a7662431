// Package amrwb holds the AMR-WB codec (3GPP TS 26.190), which it loads from
// the system's libraries, and its RTP payload formats (RFC 4867 section 4).
// An Encoder makes a Frame and AppendPayload packs it; Payload.Parse and a
// Decoder go the other way.
package amrwb

const (
	// FrameSamples is the length of a frame: 20 ms at 16 kHz.
	FrameSamples = 320
	// MaxMode is the mode with the highest bit rate, 23.85 kbit/s.
	MaxMode = 8
	// NoRequest is the codec mode request that asks for no particular mode.
	NoRequest = 15
	// MaxFrames is the most frames in a payload: a maxptime of 240 ms.
	MaxFrames = 12
)

// The frame types after the speech modes.
const (
	typeSID    = 9
	typeLost   = 14
	typeNoData = 15
)

// frameBits gives the size of each frame type, or -1 for a reserved one.
var frameBits = [16]int{132, 177, 253, 285, 317, 365, 397, 461, 477, 40, -1, -1, -1, -1, 0, 0}

// Frame is a frame in the storage format of RFC 4867 5.3: an octet with the
// frame type and the quality bit, then the frame's bits, then zeros.
type Frame [64]byte

const goodBit = 0x04

func (f *Frame) frameType() int { return int(f[0] >> 3 & 0xf) }

// Silent reports whether the frame stands for a pause in the speech.
func (f *Frame) Silent() bool { return f.frameType() == typeSID || f.frameType() == typeNoData }

// AppendPayload appends an RTP payload that holds the frames and requests no mode.
func AppendPayload(dst []byte, frames []Frame, octetAlign bool) []byte {
	w := bitWriter{data: dst, octetAlign: octetAlign}
	w.write(NoRequest<<4, 4)
	w.endField()
	for i := range frames {
		entry := frames[i][0] & 0x7c
		if i < len(frames)-1 {
			entry |= 0x80
		}
		w.write(entry, 6)
		w.endField()
	}
	for i := range frames {
		for at, left := 1, frameBits[frames[i].frameType()]; left > 0; at, left = at+1, left-8 {
			w.write(frames[i][at], min(left, 8))
		}
		w.endField()
	}
	return w.data
}

// Payload is the content of one RTP packet.
type Payload struct {
	Request int // the mode that the sender wants to receive, or NoRequest
	count   int
	frames  [MaxFrames]Frame
}

// Frames returns the frames, oldest first.
func (p *Payload) Frames() []Frame { return p.frames[:p.count] }

// Parse reads an RTP payload and reports whether it is well formed.
func (p *Payload) Parse(data []byte, octetAlign bool) bool {
	r := bitReader{data: data, octetAlign: octetAlign}
	p.Request = int(r.read(4) >> 4)
	r.endField()
	p.count = 0
	for more := true; more; p.count++ {
		entry := r.read(6)
		r.endField()
		if p.count == MaxFrames || frameBits[entry>>3&0xf] < 0 {
			return false
		}
		p.frames[p.count] = Frame{entry & 0x7c}
		more = entry&0x80 != 0
	}
	for i := range p.count {
		frame := &p.frames[i]
		for at, left := 1, frameBits[frame.frameType()]; left > 0; at, left = at+1, left-8 {
			frame[at] = r.read(min(left, 8))
		}
		r.endField()
	}
	return (r.position+7)/8 == len(data)
}

// bitWriter and bitReader move up to eight bits at a time, held at the top of
// an octet. The two payload formats differ only in what endField does.
type bitWriter struct {
	data       []byte
	free       int // bits left in the last octet
	octetAlign bool
}

func (w *bitWriter) write(bits byte, n int) {
	bits &= 0xff << (8 - n)
	if w.free > 0 {
		w.data[len(w.data)-1] |= bits >> (8 - w.free)
	}
	if n > w.free {
		w.data = append(w.data, bits<<w.free)
		w.free += 8
	}
	w.free -= n
}

func (w *bitWriter) endField() {
	if w.octetAlign {
		w.free = 0
	}
}

type bitReader struct {
	data       []byte
	position   int // in bits; past the end, zeros are read
	octetAlign bool
}

func (r *bitReader) read(n int) byte {
	at, used := r.position/8, r.position%8
	r.position += n
	var bits byte
	if at < len(r.data) {
		bits = r.data[at] << used
	}
	if at+1 < len(r.data) {
		bits |= r.data[at+1] >> (8 - used)
	}
	return bits & (0xff << (8 - n))
}

func (r *bitReader) endField() {
	if r.octetAlign {
		r.position = (r.position + 7) &^ 7
	}
}
