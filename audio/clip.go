package audio

import (
	"sync"

	"github.com/mcptt/mcptt/audio/internal/codec"
)

// Clip lets many Streams send one sound for the cost of encoding it once. Their
// packets are those that each would have made itself. The zero value is ready.
type Clip struct {
	mu     sync.Mutex
	takes  map[encoding]*take
	closed bool
}

type encoding struct {
	format codec.Format
	mode   int
}

// take is the sound in one encoding, as far as any Stream has come.
type take struct {
	encoder  codec.Encoder
	payloads [][]byte
}

// Source returns src, marked as a playing of the clip's sound. Every src must
// give the same samples.
func (c *Clip) Source(src Source) Source { return &playing{Source: src, clip: c} }

// Close frees the encoders. Streams that are still talking go on with their own.
func (c *Clip) Close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, k := range c.takes {
		k.encoder.Close()
	}
	c.takes, c.closed = nil, true
}

// playing is one Stream's place on a Clip.
type playing struct {
	Source
	clip *Clip
	next int
}

// payload encodes the next frame, unless another Stream has. It returns nil if
// the clip cannot serve: there is none, or it lacks the frames before this one.
func (p *playing) payload(e encoding, f *frame) []byte {
	if p == nil {
		return nil
	}
	c, n := p.clip, p.next
	p.next++
	c.mu.Lock()
	defer c.mu.Unlock()
	k := c.takes[e]
	if k == nil && n == 0 && !c.closed {
		k = c.begin(e)
	}
	if k == nil || n > len(k.payloads) {
		return nil
	}
	if n == len(k.payloads) {
		k.payloads = append(k.payloads, k.encoder.Encode(nil, f[:], e.mode))
	}
	return k.payloads[n]
}

func (c *Clip) begin(e encoding) *take {
	encoder, err := e.format.NewEncoder()
	if err != nil {
		return nil
	}
	if c.takes == nil {
		c.takes = map[encoding]*take{}
	}
	c.takes[e] = &take{encoder: encoder}
	return c.takes[e]
}
