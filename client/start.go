package client

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/sipua"
)

// strangerNoticeGap keeps a scan of the SIP port from flooding the user.
const strangerNoticeGap = time.Minute

// Start takes the steps of start-up that the configuration calls for, from
// login to service authorisation, with a StepDone event for each. It ends with
// a Ready event or a [*StepError].
func (c *Client) Start(ctx context.Context) error {
	err := errClosed
	c.loop.Do(func() {
		if c.life == created {
			c.life, err = starting, nil
		} else if c.life != stopping {
			err = errors.New("a client starts only once")
		}
	})
	if err != nil {
		return &StepError{StepListen, err}
	}
	if err := c.provision(ctx); err != nil {
		return err
	}
	result := make(chan error, 1)
	c.loop.Post(func() {
		if c.life == starting {
			c.registration.started = func(err error) { result <- err }
			c.search()
		}
	})
	select {
	case err := <-result:
		return err
	case <-ctx.Done():
		err = ctx.Err()
	case <-c.closing:
		err = errClosed
	}
	failure := &StepError{StepDNS, err}
	c.loop.Do(func() {
		if failure.Step = c.network.step; c.registration.started != nil && c.life == starting {
			c.tellStanding(failure)
		}
	})
	return failure
}

// passed announces a step of start-up, the first time that it succeeds.
func (c *Client) passed(step Step, format string, args ...any) {
	if n := &c.network; c.registration.started != nil && !slices.Contains(n.passed, step) {
		n.passed = append(n.passed, step)
		c.stepDone(step, format, args...)
	}
}

// tellStanding ends start-up, or later tells of an outage or its end. An outage is
// told again when the server begins to refuse us, since the user may have to act.
func (c *Client) tellStanding(failure *StepError) {
	r := &c.registration
	wasLost, wasRefused := r.lost, r.refused
	r.lost = failure != nil
	r.refused = r.lost && (wasRefused || isRefusal(failure))
	started := r.started
	r.started = nil
	switch {
	case started != nil && r.lost:
		c.halt()
		started(failure)
	case started != nil:
		c.becomeReady()
		started(nil)
	case c.life != ready || wasLost == r.lost && wasRefused == r.refused:
	case r.lost:
		c.emit(Registration{Stamp: now(), Text: failure.Error()})
	default:
		c.emit(Registration{Stamp: now(), Registered: true})
	}
}

func (c *Client) becomeReady() {
	if c.life != starting {
		return
	}
	c.life = ready
	c.emit(Ready{
		Stamp: now(), Registered: c.cfg.SIP.Register, Transport: c.flow.Transport(),
		Listen: c.ua.Addr().String(), Codec: c.codecs[0], FloorProtected: c.floorProtected,
	})
	c.device.OnNotice(func() { c.loop.Post(c.tellSound) })
	c.tellSound()
	if err := c.ring.Check(time.Now()); err != nil && c.cfg.Security.EndToEnd != config.Off {
		c.notice("calls cannot be encrypted: %v", err)
	}
}

// admit takes requests only from the server, and none in clear if we use TLS.
func (c *Client) admit(in *sipua.Incoming) bool {
	n := &c.network
	known := slices.ContainsFunc(n.sources, in.SentBy) || slices.ContainsFunc(n.servers, func(f sipua.Flow) bool { return in.SentBy(f.Remote) })
	if known && in.Flow.TLS == c.flow.TLS {
		return true
	}
	if time.Since(n.lastStranger) > strangerNoticeGap {
		if n.lastStranger = time.Now(); c.flow.TLS {
			c.notice("refused %s from %s, because only the TLS connection to the server is trusted", in.Method, in.Flow)
		} else {
			c.notice("refused %s from %s, which is not the server; if it is, add it to sip.accept_from", in.Method, in.Flow)
		}
	}
	return false
}

// receiveRequest takes the requests outside dialogs.
func (c *Client) receiveRequest(in *sipua.Incoming) {
	switch {
	case c.life == stopping:
		in.Respond(480, noMessage)
	case in.Method == "MESSAGE":
		c.receiveMessage(in)
	default:
		c.receiveInvite(nil, in)
	}
}
