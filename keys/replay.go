package keys

import (
	"errors"
	"fmt"
	"maps"
	"sync"
	"time"

	"github.com/mcptt/mcptt/internal/wire/mikey"
)

// checkFresh refuses a message that is too old, too early or seen before
// (RFC 3830 5.4). Only messages with a valid signature may get this far, or
// anyone could fill the cache.
func (r *Ring) checkFresh(m *mikey.Message, signer Party, now time.Time) error {
	sent := m.Timestamp.Time()
	switch {
	case now.Sub(sent) > r.skew:
		return fmt.Errorf("it is %s old, and the limit is %s; check both clocks", now.Sub(sent).Round(time.Second), r.skew)
	case sent.Sub(now) > r.skew:
		return fmt.Errorf("it is dated %s in the future, and the limit is %s; check both clocks", sent.Sub(now).Round(time.Second), r.skew)
	case !r.replays.add(fingerprint{signer.URI, m.CSBID, string(m.RAND)}, sent.Add(r.skew), now):
		return errors.New("it is a replay of a message received before")
	}
	return nil
}

// fingerprint identifies a message. The signature would not: anyone can turn
// an ECCSI signature into a second valid one.
type fingerprint struct {
	signer string
	csbID  uint32
	rand   string
}

// replayCache remembers messages until their age alone refuses them.
type replayCache struct {
	mu        sync.Mutex
	expiries  map[fingerprint]time.Time
	nextSweep int // the size at which to drop expired entries
}

// sweepGrace keeps an entry for callers that read the clock before the sweep.
const sweepGrace = time.Minute

// add reports whether the message is new.
func (c *replayCache) add(message fingerprint, expiry, now time.Time) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if _, seen := c.expiries[message]; seen {
		return false
	}
	if c.expiries == nil {
		c.expiries = map[fingerprint]time.Time{}
	}
	if len(c.expiries) >= c.nextSweep {
		maps.DeleteFunc(c.expiries, func(_ fingerprint, t time.Time) bool { return now.Sub(t) > sweepGrace })
		c.nextSweep = 2 * len(c.expiries)
	}
	c.expiries[message] = expiry
	return true
}
