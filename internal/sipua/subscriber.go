package sipua

import (
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/wire/field"
)

// lastNotify is how long an ended subscription still answers NOTIFY.
const lastNotify = 4 * time.Second

func (l *Lease) subscribes() bool { return l.request.Method == "SUBSCRIBE" }

func (l *Lease) id() dialogID { return dialogID{callID: l.path.callID, localTag: tagOf(l.path.from)} }

// restart gives the lease a new Call-ID. For a subscription that is a new dialog.
func (l *Lease) restart() {
	if l.path != nil {
		l.forget()
	}
	l.path, l.held, l.notified = newPath(l.request, nil), false, 0
	if l.subscribes() {
		l.e.subscriptions[l.id()] = l
	}
}

func (l *Lease) forget() { delete(l.e.subscriptions, l.id()) }

// followSubscription keeps the dialog up with a response. It reports whether the
// server has forgotten the subscription (RFC 6665 4.1.2.2).
func (l *Lease) followSubscription(r *Response) (stale bool) {
	inDialog := tagOf(l.path.to) != ""
	switch {
	case !r.OK():
		l.restart()
		return inDialog && r.Status == 481
	case tagOf(r.Get("From")) != tagOf(l.path.from): // a NOTIFY has ended it meanwhile
		l.held = false
		return false
	case !inDialog:
		l.path.confirm(r)
	}
	l.path.retarget(r.Message)
	return false
}

// receiveNotify follows RFC 6665 4.1.3.
func (l *Lease) receiveNotify(in *Incoming) {
	in.Respond(200, Message{})
	if l.ended != nil || in.cseq() < l.notified {
		return
	}
	l.notified = in.cseq()
	l.path.retarget(in.Message)
	if tagOf(l.path.to) == "" {
		l.path.to, l.path.routes = in.Get("From"), in.List("Record-Route")
	}
	if state := in.Get("Subscription-State"); strings.EqualFold(field.Token(state), "terminated") {
		l.restart()
		l.timer.Stop()
		switch reason, _ := field.Param(state, "reason"); strings.ToLower(reason) {
		case "rejected", "noresource", "invariant":
		default:
			l.retry()
		}
	}
	l.handler.Notify(in.Message)
}
