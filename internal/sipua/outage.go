package sipua

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"time"
)

// Connect opens the connection of a TCP or TLS flow, unless it is open, and
// waits longer for it than a request would. done gets the state of a TLS one.
func (e *Endpoint) Connect(flow Flow, done func(*tls.ConnectionState, error)) {
	e.transport().connect(flow, func(state *tls.ConnectionState, err error) {
		e.loop.Post(func() { done(state, err) })
	})
}

// Drop gives a flow up for dead: it closes its connection, if it has one, and
// fails the requests under way on it. The next request starts afresh.
func (e *Endpoint) Drop(flow Flow) {
	// A UDP flow may have a connection beside it, for large requests.
	stream := Flow{TCP: true, TLS: flow.TLS, Remote: flow.Remote}
	e.transport().drop(stream)
	err := fmt.Errorf("the way to %s is lost", flow)
	for _, x := range e.underWay(func(f Flow) bool { return f == flow || f == stream }) {
		e.orphan(x)
		e.loop.Post(func() { x.fail(503, err) })
	}
}

// Reset aborts a connection that a peer has opened, and reports whether there
// was one. Both ends take it for lost.
func (e *Endpoint) Reset(flow Flow) bool {
	t := e.transport()
	t.mu.Lock()
	defer t.mu.Unlock()
	if s := t.streams[flow]; s != nil {
		conn, ok := s.accepted.(*net.TCPConn)
		return ok && conn.SetLinger(0) == nil && conn.Close() == nil
	}
	return false
}

// maxOrphans bounds them for an endpoint that never reroutes.
const maxOrphans = 64

func (e *Endpoint) afterOutage(end func(Flow)) {
	if len(e.orphans) < maxOrphans {
		e.orphans = append(e.orphans, end)
	}
}

// orphan abandons a request whose flow is lost. An INVITE may ring on.
func (e *Endpoint) orphan(x *exchange) {
	if x.abandon(); x.heard && x.method == "INVITE" {
		e.afterOutage(func(flow Flow) {
			if x.wanted == flow {
				x.cancel()
			}
		})
	}
}

// Reroute is for an endpoint with one neighbour, after an outage. Its leases
// and dialogs take the flow and the present Contact. Each dialog is refreshed,
// which ends those that the peer has forgotten. INVITEs that the outage
// failed are cancelled, and BYEs sent again.
func (e *Endpoint) Reroute(flow Flow) {
	for _, end := range e.orphans {
		end(flow)
	}
	e.orphans = nil
	for l := range e.leases {
		if l.move(flow) && l.subscribes() {
			l.Pause()
			l.restart()
			l.retry()
		}
	}
	for _, d := range e.dialogs {
		d.Flow, d.contact = flow, e.recontact(d.contact, flow)
		if d.confirmed && !d.ended {
			d.refresh(0)
		}
	}
}

func (e *Endpoint) underWay(on func(Flow) bool) (found []*exchange) {
	for _, x := range e.outgoing {
		if on(x.flow) && !x.finished {
			found = append(found, x)
		}
	}
	return found
}

func (e *Endpoint) flowLost(flow Flow, err error) {
	refused := errors.Is(err, errNoConnection)
	if refused {
		e.noTCP[flow.Remote] = time.Now()
	}
	for _, x := range e.underWay(func(f Flow) bool { return f == flow }) {
		e.orphan(x)
		if refused && x.flow != x.wanted {
			x.retry()
		} else {
			x.fail(503, err)
		}
	}
	if e.opts.OnFlowLost != nil {
		e.opts.OnFlowLost(flow, err)
	}
}
