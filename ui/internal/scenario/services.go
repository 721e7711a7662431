package scenario

import (
	"fmt"
	"slices"

	"github.com/mcptt/mcptt/client"
)

// errands is what the user's requests have set going in a lab.
type errands struct {
	awaited   []request // whose results are yet to come
	rule      string    // to whom the user's calls are forwarded
	forwarded string    // whose ringing call was last forwarded
	summoned  string    // who is calling because the user said so
	asides    []aside
}

// aside is a call between two other users that the user has brought about. The
// script ends it, since nothing tells when they did.
type aside struct{ caller, callee seat }

// ask notes what one of the user's commands will bring about.
func (w *writer) ask(words []string) {
	r := requestOf(words)
	if r.service != "" {
		w.awaited = append(w.awaited, r)
	}
	switch {
	case words[0] == "forwarding":
		w.rule = r.target()
	case r.service == client.RemoteGroupCall, r.service == client.RemotePrivateCall && (len(r.users) == 1 || r.users[1] == w.user):
		w.summoned = r.users[0]
	case r.service == client.CallTransfer:
		for _, c := range w.calls {
			c.handedOver = c.Group == "" && c.connected
		}
	}
}

func (w *writer) serviceEvent(e client.Event) {
	switch e := e.(type) {
	case client.ServiceRequest:
		if w.cast != nil && !e.Accepted {
			return
		}
		w.petition(e)
		w.expect(e, nil, "service="+string(e.Service), w.field("from", e.From), fmt.Sprint("accepted=", e.Accepted))
	case client.ServiceResult:
		if w.cast == nil || w.settle(e) {
			w.expect(e, nil, "service="+string(e.Service), w.field("peer", e.Peer), fmt.Sprint("success=", e.Success))
			w.endAsides()
		}
	case client.CallHeld:
		w.inCall(e.Call, func(c *call) {
			if w.cast != nil && labName(e.By) != w.user {
				w.actIn(c, e.By, "hold", Flag(!e.Held, "off"))
			}
			w.expect(e, c, fmt.Sprint("held=", e.Held))
		})
	}
}

// petition has another user make a request of the user.
func (w *writer) petition(e client.ServiceRequest) {
	if w.cast == nil {
		return
	}
	from := labName(e.From)
	if e.Service != client.CallTransfer && e.Service != client.CallForwarding {
		w.act(from, wordsOf(e, w.user)...)
		return
	}
	for _, c := range w.calls {
		if i := c.seatOf(from); i >= 0 && c.Group == "" {
			if c.handedOver = true; !c.connected {
				w.await(c.seats[i], "call.incoming")
			}
			w.actIn(c, from, append(wordsOf(e, w.user), Flag(w.cast.isAlias(e.Target), "--alias"))...)
			return
		}
	}
}

// settle reports whether a result will come about in the lab too, and notes the
// call between others that goes with it.
func (w *writer) settle(e client.ServiceResult) bool {
	target, caller := "", labName(e.Peer)
	i := slices.IndexFunc(w.awaited, func(r request) bool { return r.service == e.Service })
	switch {
	case !e.Success:
		return false
	case i >= 0:
		r := w.awaited[i]
		w.awaited = slices.Delete(w.awaited, i, i+1)
		if e.Service == client.CallTransfer || e.Service == client.CallForwarding {
			target = r.target()
		} else if e.Service == client.RemotePrivateCall && len(r.users) > 1 && r.users[1] != w.user {
			target = r.users[1]
		}
	case e.Service == client.CallForwarding && w.forwarded == caller:
		target = w.rule
	default: // the rule has forwarded a call that never rang here
		return false
	}
	if w.forwarded = ""; target != "" {
		w.asides = append(w.asides, aside{w.cast.seat(caller), w.cast.seat(w.cast.reach(target))})
	}
	return true
}

// endAsides waits until the calls that they take over from have ended.
func (w *writer) endAsides() {
	for _, c := range w.calls {
		if c.handedOver {
			return
		}
	}
	for _, a := range w.asides {
		w.await(a.callee, "call.incoming")
		w.line(a.caller.user, "hangup")
		w.await(a.callee, "call.ended")
		w.await(a.caller, "call.ended")
	}
	w.asides = nil
}
