package jitter

import "time"

const (
	// margin covers the sound card's taking sound in blocks.
	margin = 20 * time.Millisecond
	// firstGuess is the lateness to expect before any has been measured.
	firstGuess = 20 * time.Millisecond
	maxDelay   = 400 * time.Millisecond
	// memory is the number of packets over which a peak falls to a third.
	memory = 500
	// drift is the lateness per packet that is put down to the sender's clock.
	drift = 50 * time.Microsecond
)

// estimator works out how long a live listener should wait before a burst.
type estimator struct {
	previous Packet
	lateness time.Duration // of the previous packet, against the quickest of late
	excess   time.Duration // the recent peak of lateness, less firstGuess
	jitter   time.Duration
}

func (e *estimator) observe(p *Packet) {
	previous := e.previous
	e.previous = *p
	e.previous.Payload = nil

	step := int(int32(p.Time - previous.Time))
	if previous.Arrival.IsZero() || !p.sameSource(&previous) || p.Marker && step > 0 || max(step, -step) > maxJump {
		e.lateness = 0
		return
	}
	change := p.Arrival.Sub(previous.Arrival) - duration(step)
	e.jitter += (change.Abs() - e.jitter) / 16
	e.lateness = max(0, e.lateness+change-drift)

	peak := e.excess + firstGuess
	e.excess = min(max(e.lateness, peak-peak/memory), maxDelay-margin) - firstGuess
}

func (e *estimator) target() time.Duration { return margin + firstGuess + e.excess }
