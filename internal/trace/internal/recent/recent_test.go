package recent

import (
	"slices"
	"testing"
)

func TestMapKeepsWhatWasSetLast(t *testing.T) {
	m := Map[int, int]{Size: 3}
	for i := 1; i <= 100; i++ {
		m.Set(i, i)
		m.Set(0, -i)
	}
	m.Delete(100)
	values := slices.Sorted(m.Values())
	if _, kept := m.Get(99); !kept || len(values) > 5 || values[0] != -100 || values[1] < 0 || slices.Contains(values, 100) {
		t.Errorf("it holds %v", values)
	}
}
