package sipua

import "time"

// NotifierHandler serves a subscription of a peer's.
type NotifierHandler struct {
	// State returns the whole state, which is sent at the start and at each refresh.
	State func() Message
	// Ended is called when the peer has unsubscribed, has let the subscription
	// expire or has refused a NOTIFY. It is not called after End.
	Ended func()
}

// Notifier is our side of a peer's subscription (RFC 6665 4.2). It sends one
// NOTIFY at a time, so that they arrive in order.
type Notifier struct {
	// Flow carries the NOTIFYs. It starts as the flow of the SUBSCRIBE.
	Flow Flow

	e       *Endpoint
	id      dialogID
	path    *path
	head    Message // Contact and Event
	handler NotifierHandler
	longest time.Duration
	expires time.Time
	timer   *Timer
	queue   []Message // the first is out
	due     bool      // the whole state
	ended   bool
	release func() // of the peer's quota
}

// Notifier accepts a SUBSCRIBE outside a dialog, for at most longest. contact
// is the value of our Contact header. The first NOTIFY follows on the loop.
func (in *Incoming) Notifier(contact string, longest time.Duration, h NotifierHandler) *Notifier {
	n := &Notifier{
		Flow: in.Flow, e: in.e, id: in.dialogID(), path: in.returnPath(), handler: h, longest: longest,
		head: Message{}.With("Contact", contact).With("Event", in.Get("Event")),
	}
	n.id.localTag, n.release = in.tag, in.e.usage.dialogs.hold(in.Flow.Remote.Addr())
	in.e.notifiers[n.id] = n
	n.refresh(in)
	return n
}

func (n *Notifier) refresh(in *Incoming) {
	granted, ok := in.Seconds("Expires")
	if !ok || granted > n.longest {
		granted = n.longest
	}
	n.path.retarget(in.Message)
	response := Message{}.With("Contact", n.head.Get("Contact")).With("Expires", formatSeconds(granted))
	for _, route := range in.Lines("Record-Route") {
		response = response.With("Record-Route", route)
	}
	in.Respond(200, response)
	n.timer.Stop()
	n.expires = time.Now().Add(granted)
	n.timer = n.e.loop.After(granted, func() {
		n.end(n.handler.State(), "timeout")
		n.handler.Ended()
	})
	if granted > 0 {
		n.due = true
		n.e.loop.Post(func() {
			if n.due = false; !n.ended {
				n.Notify(n.handler.State())
			}
		})
	}
}

// Notify sends a change of state, unless the subscription has ended or the
// whole state is about to be sent.
func (n *Notifier) Notify(m Message) {
	if !n.ended && !n.due {
		n.enqueue(m.With("Subscription-State", "active;expires="+formatSeconds(max(0, time.Until(n.expires)))))
	}
}

// Behind reports whether a NOTIFY is still unanswered. An owner whose state
// changes quickly can then leave out steps.
func (n *Notifier) Behind() bool { return len(n.queue) > 0 }

// End ends the subscription for a reason of RFC 6665 4.1.3, such as
// "noresource" or "deactivated", which invites the peer to subscribe again.
func (n *Notifier) End(reason string) { n.end(Message{}, reason) }

func (n *Notifier) end(m Message, reason string) {
	if !n.ended {
		n.forget()
		n.enqueue(m.With("Subscription-State", "terminated;reason="+reason))
	}
}

func (n *Notifier) forget() {
	n.ended = true
	n.timer.Stop()
	n.release()
	delete(n.e.notifiers, n.id)
}

func (n *Notifier) enqueue(m Message) {
	m.Headers = append(m.Headers, n.head.Headers...)
	if n.queue = append(n.queue, m); len(n.queue) == 1 {
		n.send()
	}
}

func (n *Notifier) send() {
	n.e.newExchange(n.Flow, n.path, "NOTIFY", n.queue[0], func(r *Response) {
		switch n.queue = n.queue[1:]; {
		case !r.OK():
			if n.queue = nil; !n.ended {
				n.forget()
				n.handler.Ended()
			}
		case len(n.queue) > 0:
			n.send()
		}
	}).begin()
}
