package floorcrypt

import (
	"math/rand/v2"
	"sync"
)

// SSRCs lends one end's SSRCs to its streams. Both ends remember each SSRC for as
// long as the key lasts, so a new one for every call would cost memory without
// end. The zero value is ready, and safe for concurrent use.
type SSRCs struct {
	mu   sync.Mutex
	free []uint32
}

// Take returns an SSRC that is not 0, and that no stream is using.
func (s *SSRCs) Take() uint32 {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.free) == 0 {
		return max(1, rand.Uint32())
	}
	ssrc := s.free[0]
	s.free = s.free[1:]
	return ssrc
}

// Return takes back the SSRC of a stream that has ended.
func (s *SSRCs) Return(ssrc uint32) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.free = append(s.free, ssrc)
}
