package client

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/sipua"
)

const (
	firstBackoff  = time.Second
	outageBackoff = 15 * time.Second // the longest wait between two searches
	refusedWait   = 5 * time.Minute  // the same after refusals, lest the account be locked
	watchInterval = 2 * time.Second
	sleepNoticed  = 10 * time.Second // a longer gap in the wall clock is taken for a suspend
)

// halt voids the attempt or the registration in hand.
func (c *Client) halt() {
	n, r := &c.network, &c.registration
	c.stopWatching()
	for _, lease := range []*sipua.Lease{r.binding, r.settings} {
		if lease != nil {
			lease.Pause()
		}
	}
	r.bound, r.corrected, r.secured = false, false, nil
	if n.untried = nil; c.ua != nil {
		c.ua.Drop(c.flow)
	}
}

func (c *Client) stopWatching() {
	n := &c.network
	n.era++
	n.cancel()
	n.timer.Stop()
	n.watch.Stop()
	n.keepAlive.Stop()
}

// serverFailed goes on to the next server, unless this one's response says that
// the fault is ours. response may be nil.
func (c *Client) serverFailed(failure *StepError, response *sipua.Response) {
	n := &c.network
	ours := response != nil && response.Status != 408 && response.Status/100 != 5
	var wait time.Duration
	if response != nil {
		wait, _ = response.Seconds("Retry-After")
	}
	untried := n.untried
	n.failure = cmp.Or(n.failure, failure)
	switch {
	case ours:
		c.giveUp(failure, wait)
	case len(untried) > 0:
		c.halt()
		n.untried = untried
		c.tryNextServer()
	case c.registration.bound && wait == 0:
		c.loseServer(failure)
	case c.registration.bound || len(n.servers) == 1:
		c.giveUp(failure, wait)
	default:
		c.giveUp(&StepError{n.failure.Step, fmt.Errorf("none of the server's %d addresses works; the first: %w", len(n.servers), n.failure.Err)}, wait)
	}
}

// loseServer takes the failure of a server that was working. The first search
// follows at once.
func (c *Client) loseServer(failure *StepError) {
	if c.registration.lost {
		c.giveUp(failure, 0)
		return
	}
	if c.tellStanding(failure); c.life == ready {
		c.halt()
		c.search()
	}
}

// giveUp ends a search. Unless that ends start-up, the next follows after at
// least the given wait, and sooner for some clients than for others.
func (c *Client) giveUp(failure *StepError, atLeast time.Duration) {
	n := &c.network
	if c.tellStanding(failure); c.life != ready {
		return
	}
	c.halt()
	longest := outageBackoff
	if isRefusal(failure) {
		longest = refusedWait
	}
	n.backoff = min(max(2*n.backoff, firstBackoff), longest)
	n.timer = c.loop.After(max(n.backoff-rand.N(n.backoff/2), min(atLeast, refusedWait)), func() {
		n.watch.Stop()
		c.search()
	})
	c.watchHost()
}

// keepAlive watches a new registration's flow, and the host.
func (c *Client) keepAlive() {
	n, settings := &c.network, c.cfg.SIP
	n.untried, n.failure = nil, nil
	c.watchHost()
	if settings.KeepAlive == 0 {
		return
	}
	n.keepAlive = c.ua.KeepAlive(c.flow, sipua.KeepAliveOptions{
		Interval: settings.KeepAlive, Patience: 2 * settings.Timeout, From: c.cfg.User.PublicID,
		Seen: func(seen netip.AddrPort) { c.correctContact(seen) }, // a NAT has given us another port
		Dead: func(err error) { c.lose(fmt.Errorf("the server at %w; check the network", err)) },
	})
}

func (c *Client) lose(err error) { c.loseServer(&StepError{StepRegistration, err}) }

// flowLost registers again, since the server reaches us on the connection that
// carried the REGISTER.
func (c *Client) flowLost(flow sipua.Flow, err error) {
	if flow == c.flow && c.life != stopping && c.registration.bound {
		c.lose(err)
	}
}

// watchHost looks for what no packet announces: a suspend, through which timers
// stand still, and a change of the route to the server.
func (c *Client) watchHost() {
	n, r := &c.network, &c.registration
	before := time.Now().Round(0) // the wall clock alone
	n.watch = c.loop.After(watchInterval, func() {
		var change error
		if slept := time.Since(before) - watchInterval; slept > sleepNoticed {
			change = fmt.Errorf("this machine was suspended for %v", slept.Round(time.Second))
		}
		change = cmp.Or(c.routeChange(), change)
		switch {
		case change != nil && r.bound:
			c.lose(change)
		case change != nil: // there is new hope
			n.backoff = 0
			c.halt()
			c.search()
		case r.bound && r.binding.Lapsed():
			c.lose(errLapsed)
		default:
			c.watchHost()
		}
	})
}

func (c *Client) routeChange() error {
	if c.flow.Remote.Addr().IsLoopback() {
		return nil
	}
	n := &c.network
	switch source, err := sipua.SourceFor(c.flow.Remote); {
	case source == n.source:
		return nil
	case err != nil:
		return fmt.Errorf("%w; check the network", err)
	default:
		return errors.New("the local address changed to " + source.String())
	}
}

// dropCalls ends the calls and the pre-established session, whose media sockets
// are on an address that we no longer have.
func (c *Client) dropCalls(outcome Outcome) {
	if s := c.standing; s != nil {
		s.hangUp(noMessage)
		s.end(outcome)
	}
	for _, k := range slices.Clone(c.calls) {
		switch k.phase {
		case ended:
		case arriving, ringing:
			k.refuse(rejection{status: 480}, outcome.Reason, outcome.Text)
		default:
			k.leave(outcome, "")
		}
	}
}
