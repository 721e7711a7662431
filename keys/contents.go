package keys

import (
	"maps"
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/wire/mikey"
)

// Contents lists what a ring holds, without any secret.
type Contents struct {
	KMS          string            // the URI of the KMS that issued the key sets
	Certificates []CertificateInfo // in the order of their URIs
	KeySets      []KeySetInfo      // oldest first
}

// CertificateInfo describes the certificate of a KMS.
type CertificateInfo struct {
	KMS      string
	From, To time.Time // zero if not limited
	Revoked  bool
}

// KeySetInfo describes the user's keys for one key period.
type KeySetInfo struct {
	Period   uint64
	From, To time.Time // when they can be used; To is the first moment at which they cannot
	Revoked  bool
}

// Until returns how long the key sets last without a gap, from a time on. That is
// the time itself if there are none for it.
func (c Contents) Until(from time.Time) time.Time {
	for _, set := range c.KeySets {
		if !set.Revoked && !from.Before(set.From) && from.Before(set.To) {
			from = set.To
		}
	}
	return from
}

// Contents returns what the ring holds now.
func (r *Ring) Contents() Contents {
	s := r.store.Load()
	contents := Contents{KMS: s.home}
	for _, uri := range slices.Sorted(maps.Keys(s.certificates)) {
		v := s.certificates[uri].document.Validity
		contents.Certificates = append(contents.Certificates, CertificateInfo{uri, v.From, v.To, v.Revoked})
	}
	for _, period := range slices.Sorted(maps.Keys(s.sets)) {
		home, v := s.certificates[s.home], s.sets[period].validity
		info := KeySetInfo{period, home.start(period), home.start(period + 1), v.Revoked}
		if v.From.After(info.From) {
			info.From = v.From
		}
		if !v.To.IsZero() && v.To.Before(info.To) {
			info.To = v.To.Add(time.Second)
		}
		contents.KeySets = append(contents.KeySets, info)
	}
	return contents
}

// Validate makes the checks of every key set that [Ring.Load] puts off.
func (r *Ring) Validate() error {
	sets := r.store.Load().sets
	for _, period := range slices.Sorted(maps.Keys(sets)) {
		if err := sets[period].validate(); err != nil {
			return err
		}
	}
	return nil
}

// start is the reverse of periodAt.
func (s schedule) start(periodNo uint64) time.Time {
	return time.Unix(int64(s.offset+periodNo*s.period)-mikey.NTPSeconds(time.Unix(0, 0)), 0).UTC()
}
