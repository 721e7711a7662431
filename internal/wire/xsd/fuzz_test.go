package xsd

import (
	"testing"
	"time"
)

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"2026-01-01T12:00:00Z", "2026-01-01T12:00:00.5-03:30", "0001-01-01T00:00:00", "PT1.5S", "P1DT2H3M4S", "P99999999D", "P0DT000M"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		if d, ok := ParseDuration(s); ok && d != 0 { // zero is written as absent
			if again, ok := ParseDuration(Duration(d)); !ok || d < 0 || (again-d).Abs() > time.Second {
				t.Errorf("%q is %v, then %v", s, d, again)
			}
		}
		if at, ok := ParseTime(s); ok && !at.IsZero() {
			if again, ok := ParseTime(Time(at)); !ok || again.Sub(at).Abs() > time.Second {
				t.Errorf("%q is %v, then %v", s, at, again)
			}
		}
	})
}
