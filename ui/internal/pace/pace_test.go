package pace

import (
	"context"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// The times are those of synctest's clock.
func TestHold(t *testing.T) {
	const patience = time.Hour
	for name, c := range map[string]struct {
		before, halfway, aMinuteOn func(*Pacer)
		want                       time.Duration
	}{
		"plain":           {want: beat},
		"caption":         {before: func(p *Pacer) { p.Read(strings.Repeat("東", 100)) }, want: 100 * perLetter},
		"faster":          {halfway: func(p *Pacer) { p.Scale(2) }, want: beat * 3 / 4},
		"slowest":         {before: func(p *Pacer) { p.Scale(0) }, want: 4 * beat},
		"paused":          {before: (*Pacer).TogglePause, want: patience},
		"resumed":         {halfway: (*Pacer).TogglePause, aMinuteOn: (*Pacer).TogglePause, want: time.Minute + beat/2},
		"step in a pause": {before: (*Pacer).TogglePause, aMinuteOn: (*Pacer).Skip, want: time.Minute},
	} {
		synctest.Test(t, func(t *testing.T) {
			p, start := New(), time.Now()
			if c.before != nil {
				c.before(p)
			}
			for at, do := range map[time.Duration]func(*Pacer){beat / 2: c.halfway, time.Minute: c.aMinuteOn} {
				if do != nil {
					time.AfterFunc(at, func() { do(p) })
				}
			}
			ctx, cancel := context.WithTimeout(t.Context(), patience)
			defer cancel()
			if err := p.Hold(ctx); time.Since(start) != c.want || (err != nil) != (c.want == patience) {
				t.Errorf("%s: held for %v with %v, want %v", name, time.Since(start), err, c.want)
			}
		})
	}
}
