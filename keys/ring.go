package keys

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const defaultSkew = 5 * time.Minute

// Party is the other end of a key exchange.
type Party struct {
	URI string // the MCPTT ID, spelt exactly as that user's KMS spells it
	KMS string // the URI of that KMS; see NewPCK and OpenPCK for ""
}

// Ring holds one user's key sets and the KMS certificates that the user trusts.
type Ring struct {
	user    string
	skew    time.Duration
	replays replayCache

	loading sync.Mutex
	store   atomic.Pointer[store]
}

// NewRing returns an empty ring for the user with that MCPTT ID. The time in a
// received I_MESSAGE may be off by skew, or by five minutes if skew is not
// positive.
func NewRing(user string, skew time.Duration) *Ring {
	if skew <= 0 {
		skew = defaultSkew
	}
	r := &Ring{user: user, skew: skew}
	r.store.Store(&store{user: user, certificates: map[string]certificate{}, sets: map[uint64]*keySet{}})
	return r
}

// Check returns nil if the ring can sign and decrypt at that time, and
// otherwise says why not.
func (r *Ring) Check(now time.Time) error {
	_, err := r.store.Load().keySet(now)
	return err
}

// store is the contents of a Ring. Once the ring points to it, it never changes.
type store struct {
	user         string
	home         string                 // the KMS of the key sets, or ""
	certificates map[string]certificate // by KMS URI
	sets         map[uint64]*keySet     // by key period
}

// authority returns the KMS with that URI, or the user's own for "", and its
// key period at t.
func (s *store) authority(uri string, t time.Time) (*authority, uint64, error) {
	uri = cmp.Or(uri, s.home)
	c, ok := s.certificates[uri]
	if !ok {
		return nil, 0, fmt.Errorf("KMS %.200q is unknown; load a certcache response with its certificate", uri)
	}
	if err := checkValidity(c.document.Validity, t); err != nil {
		return nil, 0, fmt.Errorf("the certificate of KMS %q %w", uri, err)
	}
	periodNo, err := c.periodAt(t)
	return c.authority, periodNo, err
}

// keySet returns the user's validated keys for time t.
func (s *store) keySet(t time.Time) (*keySet, error) {
	if len(s.sets) == 0 {
		return nil, fmt.Errorf("there are no keys for %q; load the init and keyprov responses of the KMS", s.user)
	}
	_, periodNo, err := s.authority(s.home, t)
	if err != nil {
		return nil, err
	}
	set, ok := s.sets[periodNo]
	if !ok {
		return nil, fmt.Errorf("there are no keys for key period %d (%s), only for %v; check the clock, or fetch a new keyprov response",
			periodNo, stamp(t), slices.Sorted(maps.Keys(s.sets)))
	}
	if err := checkValidity(set.validity, t); err != nil {
		return nil, fmt.Errorf("the key set for key period %d %w", periodNo, err)
	}
	return set, set.validate()
}
