// Package recent has a map that forgets, for state that is keyed by what
// arrives from the network.
package recent

import (
	"iter"
	"maps"
)

// Map keeps at least the Size entries that were set last, and at most twice as
// many. It is not safe for concurrent use.
type Map[K comparable, V any] struct {
	Size       int
	young, old map[K]V
}

// Get returns the value for a key, and whether there is one.
func (m *Map[K, V]) Get(key K) (V, bool) {
	value, ok := m.young[key]
	if !ok {
		value, ok = m.old[key]
	}
	return value, ok
}

// Set stores a value.
func (m *Map[K, V]) Set(key K, value V) {
	if _, present := m.young[key]; !present && (m.young == nil || len(m.young) >= m.Size) {
		m.young, m.old = map[K]V{}, m.young
	}
	m.young[key] = value
}

// Delete forgets a key.
func (m *Map[K, V]) Delete(key K) {
	delete(m.young, key)
	delete(m.old, key)
}

// Values yields each value, in no particular order.
func (m *Map[K, V]) Values() iter.Seq[V] {
	all := map[K]V{}
	maps.Copy(all, m.old)
	maps.Copy(all, m.young)
	return maps.Values(all)
}
