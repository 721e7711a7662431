package keys

import "time"

// Prepare builds the tables that make key agreement fast in the present key
// period, which otherwise delays the first few calls. It takes tens of
// milliseconds and keeps half a megabyte, so call it once the program has
// started, in a goroutine of its own. Without valid keys it does nothing.
func (r *Ring) Prepare(now time.Time) {
	s := r.store.Load()
	if own, err := s.keySet(now); err == nil {
		own.receiver.Prepare()
	}
	if kms, _, err := s.authority("", now); err == nil {
		kms.encryption.Prepare()
	}
}
