package client

import (
	"context"
	"fmt"
	"slices"

	"github.com/mcptt/mcptt/internal/sipua"
)

// Close releases the floor, ends all calls and the pre-established session, and
// de-registers. When the server has confirmed that, or ctx ends, it frees the
// sockets and the sound device and closes the event channels.
func (c *Client) Close(ctx context.Context) error {
	defer c.closed()
	done := make(chan struct{})
	if !c.loop.Post(func() { c.stop(func() { close(done) }) }) {
		return nil
	}
	select {
	case <-done:
		return nil
	case <-ctx.Done():
		return fmt.Errorf("the server did not confirm our leaving: %w", ctx.Err())
	}
}

func (c *Client) stop(done func()) {
	if c.life != stopping {
		c.life = stopping
		close(c.closing)
		c.stopWatching()
		for len(c.calls) > 0 {
			c.calls[0].hangUp()
		}
		if c.standing != nil {
			c.standing.release()
		}
		c.stopServices()
		c.unsubscribeDocuments()
		// The server would refuse the BYEs of a user whom it no longer knows.
		c.goodbyes.then(c.deregister)
	}
	// Twice, so as to come after the step that deregister leaves waiting.
	c.goodbyes.then(func() { c.goodbyes.then(done) })
}

// endLease ends a lease, if there is one, as one of our goodbyes.
func (c *Client) endLease(l *sipua.Lease) {
	if l != nil {
		l.End(c.goodbyes.add())
	}
}

func (c *Client) release() {
	c.unprovision()
	if c.ua != nil {
		c.ua.Close()
	}
	if err := c.device.Close(); err != nil {
		c.fail("%v", err)
	}
	c.readers.Wait()
	c.loop.Do(c.goodbyes.abandon)
	c.loop.Close()
	c.events.close()
}

// pending counts requests whose responses are awaited.
type pending struct {
	count   int
	waiting []func()
}

// add counts one more, and returns what to call when it is answered.
func (p *pending) add() (answered func()) {
	p.count++
	return func() {
		p.count--
		p.proceed()
	}
}

// then calls f as soon as nothing is awaited.
func (p *pending) then(f func()) {
	p.waiting = append(p.waiting, f)
	p.proceed()
}

func (p *pending) proceed() {
	for p.count <= 0 && len(p.waiting) > 0 {
		next := p.waiting[0]
		p.waiting = slices.Delete(p.waiting, 0, 1)
		next()
	}
}

func (p *pending) abandon() { p.waiting = nil }
