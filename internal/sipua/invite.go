package sipua

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/emiago/sipgo/sip"
)

// maxInviteRetries bounds the repeats of one INVITE after 422 or 491.
const maxInviteRetries = 5

// InviteHandler receives the responses to an INVITE.
type InviteHandler struct {
	// Progress, if set, gets each provisional response but 100.
	Progress func(*Response)
	// Done gets the final response, exactly once, even after Cancel. With a 2xx,
	// which is already acknowledged, comes the dialog: set its Handler, or Bye it.
	Done func(*Response, *Dialog)
}

// Invitation is an INVITE or re-INVITE of ours. It is made again as needed
// after a challenge, a 422 and a 491.
type Invitation struct {
	e        *Endpoint
	handler  InviteHandler
	message  Message
	path     *path
	flow     Flow
	within   *Dialog // of a re-INVITE
	early    *Dialog // of a first INVITE, from a provisional response
	interval time.Duration
	minSE    time.Duration
	retries  int

	current    *exchange
	proceeding bool // the current transaction has had a provisional response
	cancelled  bool
	finished   bool
	giveUp     *Timer
	forks      map[string]*fork  // by the peer's tag
	acks       map[string]func() // by the peer's tag: sends the ACK of its 2xx
}

// Invite starts a dialog. r must have a Contact; its Method is ignored.
func (e *Endpoint) Invite(flow Flow, r Request, h InviteHandler) *Invitation {
	inv := &Invitation{e: e, handler: h, message: r.Message, path: newPath(r, e.routeOf(r)), flow: flow, interval: e.opts.SessionExpires}
	inv.send()
	return inv
}

// Reinvite sends a re-INVITE as soon as no other INVITE runs in the dialog.
// A 481, a 408 or no response also ends the dialog (RFC 3261 12.2.1.2). If the
// dialog ends before it is sent, Done gets a 481.
func (d *Dialog) Reinvite(m Message, h InviteHandler) *Invitation {
	inv := &Invitation{e: d.e, handler: h, message: m, path: d.path, within: d}
	inv.enqueue()
	return inv
}

func (inv *Invitation) enqueue() {
	d := inv.within
	d.waiting = append(d.waiting, func() {
		if !inv.cancelled && !d.ended {
			d.inviting, inv.flow = inv, d.Flow
			inv.send()
			return
		}
		status := 481
		if inv.cancelled {
			status = 487
		}
		inv.e.loop.Post(func() { inv.finish(&Response{Status: status, Reason: ReasonPhrase(status)}, nil) })
	})
	d.proceed()
}

func (inv *Invitation) send() {
	m := inv.message.With("Allow", inv.e.allowed())
	if d := inv.within; d != nil {
		m = d.askSessionTimer(d.withContact(m), inv.minSE)
	} else {
		m = withSessionTimer(m, inv.interval, "", inv.minSE)
	}
	x := &exchange{
		e: inv.e, path: inv.path, method: "INVITE", message: m.With("Supported", "100rel"), wanted: inv.flow,
		started: func(x *exchange) { inv.current, inv.proceeding, inv.forks = x, false, map[string]*fork{} },
		handle:  inv.receive, repeated: inv.repeated,
	}
	x.begin()
}

func (inv *Invitation) receive(r *Response) {
	if r.Status < 200 {
		inv.provisional(r)
		return
	}
	d := inv.within
	if d != nil && d.inviting == inv {
		d.inviting = nil
	}
	if inv.retry(r) {
		return
	}
	var accepted *Dialog
	if r.OK() {
		accepted = inv.accept(r)
	}
	inv.finish(r, accepted)
	if d != nil {
		if r.Status == 481 || r.Status == 408 || r.Err != nil {
			d.fail(fmt.Errorf("a re-INVITE failed: %s", r))
		}
		d.proceed()
	}
}

func (inv *Invitation) provisional(r *Response) {
	if inv.within == nil && inv.early == nil && tagOf(r.Get("To")) != "" {
		inv.early = newClientDialog(inv.current, r)
	}
	if !inv.proceeding {
		inv.proceeding = true
		if inv.cancelled {
			inv.sendCancel()
		}
	}
	if r.Status > 100 && inv.prack(r) && inv.handler.Progress != nil {
		inv.handler.Progress(r)
	}
}

// retry makes the INVITE again after 422 (RFC 4028 7.3) or 491 (RFC 3261 14.1).
func (inv *Invitation) retry(r *Response) bool {
	if inv.cancelled || inv.retries == maxInviteRetries {
		return false
	}
	inv.retries++
	d := inv.within
	minSE, ok := r.Seconds("Min-SE")
	switch {
	case r.Status == 422 && ok && minSE > inv.minSE:
		inv.minSE = minSE
		if d == nil {
			inv.send()
		} else {
			inv.enqueue()
		}
	case r.Status == 491 && d != nil:
		wait := rand.N(2 * time.Second)
		if d.caller {
			wait = 2100*time.Millisecond + rand.N(1900*time.Millisecond)
		}
		inv.proceeding = false
		inv.e.loop.After(wait, inv.enqueue)
	default:
		return false
	}
	return true
}

func (inv *Invitation) accept(r *Response) *Dialog {
	d := inv.within
	if d == nil {
		d = newClientDialog(inv.current, r)
		d.confirmed = true
		d.ended = inv.early != nil && inv.early.id == d.id && inv.early.ended // our BYE crossed it
		if !d.ended {
			inv.e.dialogs[d.id] = d
		}
	}
	inv.inherit(d, r)
	d.learn(r.Message)
	d.adoptSessionTimer(r)
	inv.acknowledge(d)
	return d
}

// acknowledge sends the ACK of a 2xx, and keeps it for repeats (RFC 3261 13.2.2.4).
func (inv *Invitation) acknowledge(d *Dialog) {
	x := inv.current
	ack := exchange{
		e: inv.e, path: d.path, method: "ACK", credentials: x.credentials,
		flow: x.flow, branch: sip.RFC3261BranchMagicCookie + NewToken(), sentBy: x.sentBy, cseq: x.cseq,
	}
	// An ACK that cannot be made or sent is as a lost one: the peer gives up.
	req, err := ack.request()
	send := func() {
		if err == nil {
			_ = inv.e.transport().send(x.flow, req)
		}
	}
	if inv.acks == nil {
		inv.acks = map[string]func(){}
	}
	inv.acks[d.id.remoteTag] = send
	send()
}

// repeated acknowledges a 2xx again. One from a further fork is also hung up.
func (inv *Invitation) repeated(r *Response) {
	if send, ok := inv.acks[tagOf(r.Get("To"))]; ok {
		send()
	} else if inv.within == nil {
		fork := newClientDialog(inv.current, r)
		inv.inherit(fork, r)
		inv.acknowledge(fork)
		fork.Bye(Message{}, nil)
	} else {
		inv.acknowledge(inv.within)
	}
}

func (inv *Invitation) finish(r *Response, d *Dialog) {
	inv.finished = true
	inv.giveUp.Stop()
	inv.handler.Done(r, d)
}

// Heard reports whether the peer has said that it is working on the invitation.
func (inv *Invitation) Heard() bool { return inv.proceeding }

// Cancel withdraws the invitation, unless it has had its final response. The
// CANCEL waits for a provisional response (RFC 3261 9.1). A 2xx may cross it.
func (inv *Invitation) Cancel() {
	if inv.cancelled || inv.finished {
		return
	}
	inv.cancelled = true
	if inv.proceeding {
		inv.sendCancel()
	}
}

func (inv *Invitation) sendCancel() {
	inv.current.cancel()
	inv.limitWait()
}

// limitWait stops waiting for a final response that may never come (RFC 3261 9.1).
func (inv *Invitation) limitWait() {
	inv.giveUp.Stop()
	inv.giveUp = inv.e.loop.After(64*sip.T1, func() {
		if x := inv.current; !x.finished {
			x.abandon()
			x.timeOut()
		}
	})
}

// Bye sends BYE in the early dialog of a first INVITE, even after its 487
// (RFC 3261 15). It reports false if no response has made such a dialog.
func (inv *Invitation) Bye(m Message) bool {
	if inv.early == nil {
		return false
	}
	inv.early.Bye(m, nil)
	if !inv.finished {
		inv.limitWait()
	}
	return true
}
