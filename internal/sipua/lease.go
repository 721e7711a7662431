package sipua

import (
	"time"

	"github.com/mcptt/mcptt/internal/wire/field"
)

const (
	firstRetry = time.Second
	lastRetry  = 30 * time.Second
)

// Lease keeps state alive at a server: a registration (RFC 3261 10.2) or a
// publication (RFC 3903 4). It renews it in time, and after a failure tries
// again at growing intervals.
type Lease struct {
	e       *Endpoint
	flow    Flow
	request Request
	path    *path
	expires time.Duration
	report  func(*Response)

	etag    string
	held    bool
	busy    bool
	ended   func() // set by End
	backoff time.Duration
	timer   *Timer
}

// Lease sends r, a REGISTER or PUBLISH, with the given Expires. report gets the
// final response to it and to every renewal.
func (e *Endpoint) Lease(flow Flow, r Request, expires time.Duration, report func(*Response)) *Lease {
	l := &Lease{e: e, flow: flow, request: r, path: newPath(r), expires: expires, report: report, backoff: firstRetry}
	l.Renew()
	return l
}

// Renew renews the lease now, unless that is under way.
func (l *Lease) Renew() {
	if l.busy || l.ended != nil {
		return
	}
	l.timer.Stop()
	l.busy = true
	l.send(l.request.Message, l.expires, l.renewed)
}

func (l *Lease) send(m Message, expires time.Duration, done func(*Response)) {
	m = m.With("Expires", formatSeconds(expires))
	if l.etag != "" {
		m = m.With("SIP-If-Match", l.etag)
	}
	l.e.send(l.flow, l.path, l.request.Method, m, done)
}

func (l *Lease) renewed(r *Response) {
	l.busy, l.held = false, r.OK()
	if l.held {
		l.etag = r.Get("SIP-ETag")
	}
	switch minimum, _ := r.Seconds("Min-Expires"); {
	case l.ended != nil:
		l.release()
	case r.Status == 423 && minimum > l.expires:
		l.expires = minimum
		l.Renew()
	case r.Status == 412 && l.etag != "":
		l.etag = ""
		l.Renew()
	case l.held:
		// TS 24.229 5.1.1.4.1: at half time, or 600 s before the end if that is later.
		granted := max(l.granted(r), time.Second)
		l.timer, l.backoff = l.e.loop.After(max(granted/2, granted-600*time.Second), l.Renew), firstRetry
		l.report(r)
	default:
		l.timer, l.backoff = l.e.loop.After(l.backoff, l.Renew), min(2*l.backoff, lastRetry)
		l.report(r)
	}
}

// granted finds our own binding among the Contacts, else reads Expires.
func (l *Lease) granted(r *Response) time.Duration {
	ours := field.Bare(field.URI(l.request.Get("Contact")))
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

// End removes the state from the server if it is there, and then calls done.
func (l *Lease) End(done func()) {
	l.timer.Stop()
	l.ended = done
	if !l.busy || !l.held {
		l.release()
	}
}

func (l *Lease) release() {
	done := l.ended
	l.ended = func() {}
	if !l.held {
		l.e.loop.Post(done)
		return
	}
	l.held = false
	l.send(Message{Headers: l.request.Headers}, 0, func(*Response) { done() })
}
