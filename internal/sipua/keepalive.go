package sipua

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"time"
)

// The keep-alive of RFC 5626 3.5.1.
const (
	ping = "\r\n\r\n"
	pong = "\r\n"
)

// pings is how many datagrams must go unanswered for a UDP flow to count as dead.
const pings = 8

// isKeepAlive also covers the other short fillers that phones send.
func isKeepAlive(data []byte) bool { return len(data) <= len(ping) }

// KeepAliveOptions says how to watch a flow.
type KeepAliveOptions struct {
	Interval time.Duration // the longest time between an answer and the next test
	Patience time.Duration // for an answer
	From     string        // our URI, for OPTIONS
	// Seen gets our address, whenever the neighbour says how it sees it.
	Seen func(netip.AddrPort)
	// Dead is called once, if the flow has failed.
	Dead func(error)
}

// KeepAlive keeps a flow open through NATs, and notices when it has died. It
// sends line ends, which a neighbour may answer in kind. With one that never
// does, it uses OPTIONS, to which any response will do (RFC 3261 11).
type KeepAlive struct {
	e          *Endpoint
	flow       Flow
	opts       KeepAliveOptions
	timer      *Timer
	probe      *exchange
	ponged     bool // ever
	useOptions bool
}

// KeepAlive starts to watch a flow.
func (e *Endpoint) KeepAlive(flow Flow, opts KeepAliveOptions) *KeepAlive {
	e.keepAlives[flow].Stop()
	k := &KeepAlive{e: e, flow: flow, opts: opts}
	e.keepAlives[flow] = k
	k.test()
	return k
}

// Stop ends the watch. It does nothing on a nil KeepAlive.
func (k *KeepAlive) Stop() {
	if k == nil || k.e.keepAlives[k.flow] != k {
		return
	}
	delete(k.e.keepAlives, k.flow)
	k.after(0, nil)
}

// after gives up the test under way, and sets what comes next.
func (k *KeepAlive) after(d time.Duration, next func()) {
	k.timer.Stop()
	k.probe.silence()
	if next != nil {
		k.timer = k.e.loop.After(d, next)
	}
}

// rest waits for 80 to 100 % of the interval (RFC 5626 4.4.1).
func (k *KeepAlive) rest() { k.after(k.opts.Interval-rand.N(k.opts.Interval/5+1), k.test) }

func (k *KeepAlive) test() {
	if !k.useOptions {
		k.ping(pings)
		return
	}
	k.after(k.opts.Patience, k.die)
	// Max-Forwards: 0 keeps it from going further than the neighbour.
	uri := k.flow.uri("", k.flow.Remote)
	k.probe = &exchange{
		e: k.e, path: newPath(Request{URI: uri, From: k.opts.From}, nil), method: "OPTIONS", wanted: k.flow, oneHop: true,
		handle: func(r *Response) {
			switch {
			case r.Err != nil:
				k.die()
			case r.Status >= 200:
				k.rest()
				k.opts.Seen(r.Seen)
			}
		},
	}
	k.probe.start()
}

func (k *KeepAlive) ping(left int) {
	switch {
	case left > 0:
		if !k.flow.TCP || left == pings {
			_ = k.e.transport().write(k.flow, []byte(ping), false) // then no answer comes
		}
		k.after(k.opts.Patience/pings, func() { k.ping(left - 1) })
	case k.ponged:
		k.die()
	default:
		k.useOptions = true
		k.test()
	}
}

func (k *KeepAlive) die() {
	k.Stop()
	k.opts.Dead(fmt.Errorf("%s has stopped answering", k.flow))
}

func (e *Endpoint) receiveKeepAlive(flow Flow, data string) {
	if data == ping && (flow.TCP || e.opts.Pong != nil && e.opts.Pong(flow)) {
		_ = e.transport().write(flow, []byte(pong), false) // the peer will try again
	}
	if k := e.keepAlives[flow]; k != nil && data == pong {
		k.ponged, k.useOptions = true, false
		k.rest()
	}
}
