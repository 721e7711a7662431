// Package pace slows a scenario down for the person who watches it. The
// scenario calls [Pacer.Hold] between its steps, and the screen the rest.
package pace

import (
	"context"
	"sync"
	"time"
	"unicode/utf8"
)

// At normal speed: the pause between steps, and the time to read a caption.
const (
	beat      = time.Second
	perLetter = 40 * time.Millisecond
)

const (
	slowest = 0.25
	fastest = 8
)

// Pacer is safe for concurrent use, with one goroutine in Hold.
type Pacer struct {
	changed chan struct{}

	mu      sync.Mutex
	speed   float64
	paused  bool
	skip    bool
	reading time.Duration
}

// New returns a pacer that runs at normal speed.
func New() *Pacer { return &Pacer{changed: make(chan struct{}, 1), speed: 1} }

// State returns the speed, of which 1 is normal, and whether Hold waits for ever.
func (p *Pacer) State() (speed float64, paused bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.speed, p.paused
}

// TogglePause pauses or resumes.
func (p *Pacer) TogglePause() { p.change(func() { p.paused = !p.paused }) }

// Scale multiplies the speed, within a quarter and eight times the normal.
func (p *Pacer) Scale(by float64) {
	p.change(func() { p.speed = min(max(p.speed*by, slowest), fastest) })
}

// Skip ends the present or else the next Hold, even in a pause.
func (p *Pacer) Skip() { p.change(func() { p.skip = true }) }

// Read makes the next Hold long enough to read a caption.
func (p *Pacer) Read(caption string) {
	p.change(func() { p.reading = time.Duration(utf8.RuneCountInString(caption)) * perLetter })
}

func (p *Pacer) change(do func()) {
	p.mu.Lock()
	do()
	p.mu.Unlock()
	select {
	case p.changed <- struct{}{}:
	default:
	}
}

// Hold returns when the next step is due, or with the error of ctx.
func (p *Pacer) Hold(ctx context.Context) error {
	left := beat
	for {
		p.mu.Lock()
		speed, paused, skip := p.speed, p.paused, p.skip
		left, p.reading, p.skip = max(left, p.reading), 0, false
		p.mu.Unlock()
		if skip {
			return ctx.Err()
		}
		var due <-chan time.Time
		start := time.Now()
		if !paused {
			due = time.After(time.Duration(float64(left) / speed))
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-due:
			return nil
		case <-p.changed:
		}
		if !paused {
			left -= time.Duration(float64(time.Since(start)) * speed)
		}
	}
}
