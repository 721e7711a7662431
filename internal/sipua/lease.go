package sipua

import (
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/field"
)

const (
	firstRetry = time.Second
	lastRetry  = 30 * time.Second
)

// Lease keeps state alive at a server: a registration (RFC 3261 10.2), a
// publication (RFC 3903 4) or a subscription (RFC 6665 4.1). It renews it in
// time, and after a failure tries again at growing intervals.
type Lease struct {
	e       *Endpoint
	flow    Flow
	request Request
	path    *path
	expires time.Duration
	handler LeaseHandler

	current   *exchange
	bound     string    // the Contact that the server last accepted
	lapses    time.Time // by the wall clock, which runs on through a suspend
	etag      string
	notified  uint32 // the CSeq of the latest NOTIFY
	held      bool
	abandoned bool
	busy      bool
	again     bool   // Renew was called while busy
	ended     func() // set by End
	backoff   time.Duration
	timer     *Timer
}

// LeaseHandler serves a lease. Only Report is required.
type LeaseHandler struct {
	// Report gets the final response to the request and to every renewal.
	Report func(*Response)
	// Body returns the bodies of each request but the last. With afresh, the
	// server has no earlier publication of ours.
	Body func(afresh bool) body.Parts
	// Notify gets each NOTIFY of a subscription, which has been answered.
	Notify func(Message)
}

// Lease sends r, a REGISTER, PUBLISH or SUBSCRIBE, with the given Expires.
func (e *Endpoint) Lease(flow Flow, r Request, expires time.Duration, h LeaseHandler) *Lease {
	l := &Lease{e: e, flow: flow, request: r, expires: expires, handler: h, backoff: firstRetry}
	e.leases[l] = true
	l.restart()
	l.Renew()
	return l
}

// Renew renews the lease now, or as soon as the request under way is answered.
func (l *Lease) Renew() {
	if l.again = l.busy; l.busy || l.ended != nil {
		return
	}
	l.timer.Stop()
	l.busy = true
	m := l.request.Message
	if l.handler.Body != nil {
		m = m.WithBody(l.handler.Body(l.etag == "")...)
	}
	l.send(m, l.expires, l.renewed)
}

func (l *Lease) send(m Message, expires time.Duration, done func(*Response)) {
	m = m.With("Expires", formatSeconds(expires))
	if l.etag != "" {
		m = m.With("SIP-If-Match", l.etag)
	}
	if l.bound != "" && l.bound != l.contact() && l.request.Method == "REGISTER" {
		m = m.With("Contact", "<"+l.bound+">;expires=0")
	}
	if tagOf(l.path.to) == "" {
		l.path.routes = l.e.routeOf(l.request)
	}
	x := l.e.newExchange(l.flow, l.path, l.request.Method, m, done)
	x.started = func(x *exchange) { l.current = x }
	x.begin()
}

// Lapsed reports whether the time that the server last granted has run out.
// Within Report, that is still the time granted before.
func (l *Lease) Lapsed() bool { return time.Now().After(l.lapses) }

// Pause gives up the request under way, and makes no other until Renew or Move.
func (l *Lease) Pause() {
	if l.ended != nil {
		return
	}
	l.timer.Stop()
	if l.busy {
		l.current.silence()
	}
	l.busy, l.again = false, false
}

// Move renews a registration now, by the given flow and Route headers, and with
// our present address in its Contact.
func (l *Lease) Move(flow Flow, route []string) {
	l.Pause()
	l.move(flow)
	l.request.Route = route
	l.Renew()
}

// move takes a flow and our present address, and reports whether either is new.
func (l *Lease) move(flow Flow) (changed bool) {
	changed, l.flow = l.flow != flow, flow
	l.request.Headers = slices.Clone(l.request.Headers)
	for i, h := range l.request.Headers {
		if h.Name == "Contact" {
			l.request.Headers[i].Value = l.e.recontact(h.Value, flow)
			changed = changed || l.request.Headers[i] != h
		}
	}
	return changed
}

func (l *Lease) contact() string { return field.URI(l.request.Get("Contact")) }

func (l *Lease) renewed(r *Response) {
	l.busy, l.held = false, r.OK() && !l.abandoned
	if l.held {
		l.etag, l.bound = r.Get("SIP-ETag"), l.contact()
	}
	stale := l.subscribes() && l.followSubscription(r)
	switch minimum, _ := r.Seconds("Min-Expires"); {
	case l.ended != nil:
		l.release()
	case r.Status == 423 && minimum > l.expires:
		l.expires = minimum
		l.Renew()
	case stale || r.Status == 412 && l.etag != "":
		l.etag = ""
		l.Renew()
	case l.held:
		// TS 24.229 5.1.1.4.1: at half time, or 600 s before the end if that is later.
		granted := max(l.granted(r), time.Second)
		l.timer, l.backoff = l.e.loop.After(max(granted/2, granted-600*time.Second), l.Renew), firstRetry
		l.report(r)
		// The server began to count a little before we do.
		l.lapses = time.Now().Round(0).Add(granted - min(granted/10, 5*time.Second))
	case r.Status >= 400 && r.Status < 500 && r.Status != 408 && r.Status != 480 && l.subscribes():
		l.report(r) // asking again would change nothing
	default:
		l.retry()
		l.report(r)
	}
}

func (l *Lease) retry() {
	l.timer.Stop()
	l.timer, l.backoff = l.e.loop.After(l.backoff, l.Renew), min(2*l.backoff, lastRetry)
}

func (l *Lease) report(r *Response) {
	if l.again {
		l.Renew()
	}
	l.handler.Report(r)
}

// granted finds our own binding among the Contacts, else reads Expires.
func (l *Lease) granted(r *Response) time.Duration {
	ours := field.Bare(l.contact())
	for _, contact := range r.List("Contact") {
		value, _ := field.Param(contact, "expires")
		if granted, ok := parseSeconds(value); ok && field.Bare(field.URI(contact)) == ours {
			return granted
		}
	}
	if granted, ok := r.Seconds("Expires"); ok {
		return granted
	}
	return l.expires
}

// Abandon stops renewing, and returns the entity tag of a publication, with
// which the owner can end it in a request of its own.
func (l *Lease) Abandon() (etag string) {
	l.held, l.abandoned = false, true
	l.End(func() {})
	return l.etag
}

// End removes the state from the server if it is there, and then calls done.
func (l *Lease) End(done func()) {
	l.timer.Stop()
	l.ended = done
	delete(l.e.leases, l)
	if !l.busy || !l.held {
		l.release()
	}
}

func (l *Lease) release() {
	done := l.ended
	l.ended = func() {}
	if !l.held {
		l.forget()
		l.e.loop.Post(done)
		return
	}
	l.held = false
	l.send(Message{Headers: l.request.Headers}, 0, func(*Response) {
		l.e.loop.After(lastNotify, l.forget)
		done()
	})
}
