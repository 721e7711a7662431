package protect

import (
	"crypto/sha256"
	"sync"
)

// Ledger hands out packet indices, each only once for a key and an SSRC: a
// repeat would give away AES-GCM's key stream and authentication key
// (RFC 7714 8.4). It outlives calls, as a key may, and so it also knows which
// group speech earlier calls have heard. The zero value is ready for use.
type Ledger struct {
	mu    sync.Mutex
	next  map[account]uint64
	heard map[account][]*span
	spans []*span // all that heard holds, the oldest first
}

type account struct {
	key  fingerprint // zero for all group keys that we send with
	ssrc uint32
	rtcp bool
}

// fingerprint stands for a master key and salt without revealing them.
type fingerprint [sha256.Size]byte

// take returns the next index. A new account starts at first.
func (l *Ledger) take(a account, first uint64) uint64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	index, known := l.next[a]
	if !known {
		index = first
	}
	if l.next == nil {
		l.next = make(map[account]uint64)
	}
	l.next[a] = index + 1
	return index
}
