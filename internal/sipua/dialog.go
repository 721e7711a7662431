package sipua

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/emiago/sipgo/sip"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/field"
)

// DialogHandler receives what happens in a dialog. Every field must be set.
type DialogHandler struct {
	// Request gets re-INVITE, UPDATE with a body, and the methods of
	// Options.Allow. It must respond to each, now or later.
	Request func(*Incoming)
	// Offer returns the SDP of a session refresh by re-INVITE.
	Offer func() body.Part
	// Ended is called when the peer has sent bye, which is already answered,
	// or else when the dialog failed with err. It is not called after Bye.
	Ended func(bye *Incoming, err error)
}

type dialogID struct{ callID, localTag, remoteTag string }

func (id dialogID) local() dialogID { return dialogID{callID: id.callID, localTag: id.localTag} }

// Dialog is an INVITE dialog (RFC 3261 12). It keeps its session timer, repeats
// a 2xx until the ACK, and lets one INVITE run at a time.
type Dialog struct {
	// Flow carries our requests. It starts as the flow of the first INVITE.
	Flow    Flow
	Handler DialogHandler

	e           *Endpoint
	id          dialogID
	path        *path
	caller      bool   // we sent the first INVITE
	contact     string // ours
	remoteCSeq  uint32
	peerUpdates bool // the peer allows UPDATE
	confirmed   bool
	ended       bool

	pending  *Incoming // their INVITE, before our final response
	unacked  *Incoming // their INVITE, between our 2xx and its ACK
	resend   *Timer
	inviting *Invitation // our re-INVITE, before its final response
	waiting  []func()    // our re-INVITEs and BYE, until those three are nil
	session  sessionTimer

	provisionals provisionals
	release      func() // of the peer's quota, if the peer began the dialog
}

func (e *Endpoint) newServerDialog(in *Incoming) *Dialog {
	d := &Dialog{
		Flow: in.Flow, e: e, id: in.dialogID(), remoteCSeq: in.cseq(), pending: in,
		path: in.returnPath(), release: e.usage.dialogs.hold(in.Flow.Remote.Addr()),
	}
	d.id.localTag = in.tag
	d.learn(in.Message)
	e.dialogs[d.id] = d
	return d
}

// returnPath is the way back in the dialog that a request begins (RFC 3261 12.1.1).
func (in *Incoming) returnPath() *path {
	p := &path{callID: in.Get("Call-ID"), from: in.Get("To") + ";tag=" + in.tag, to: in.Get("From"), target: in.From, routes: in.List("Record-Route")}
	p.retarget(in.Message)
	return p
}

// retarget takes the peer's Contact, if m has one.
func (p *path) retarget(m Message) { p.target = cmp.Or(field.URI(m.Get("Contact")), p.target) }

// confirm takes what a response says of the dialog that it makes (RFC 3261 12.1.2).
func (p *path) confirm(r *Response) {
	p.to, p.routes = r.Get("To"), r.List("Record-Route")
	slices.Reverse(p.routes)
}

// newClientDialog makes the dialog of a response to x, without recording it.
func newClientDialog(x *exchange, r *Response) *Dialog {
	p := *x.path
	p.confirm(r)
	d := &Dialog{
		Flow: x.flow, e: x.e, id: dialogID{p.callID, tagOf(p.from), tagOf(p.to)},
		path: &p, caller: true, contact: x.message.Get("Contact"),
	}
	d.learn(r.Message)
	return d
}

// learn notes the peer's target and methods from a message that may refresh them.
func (d *Dialog) learn(m Message) {
	d.path.retarget(m)
	if m.Get("Allow") != "" {
		d.peerUpdates = m.Has("Allow", "UPDATE")
	}
}

func (d *Dialog) withContact(m Message) Message {
	if contact := m.Get("Contact"); contact != "" {
		d.contact = contact
	} else if d.contact != "" {
		m = m.With("Contact", d.contact)
	}
	return m
}

// RemoteTarget returns the URI in the peer's Contact.
func (d *Dialog) RemoteTarget() string { return d.path.target }

// TargetDialog returns the value of a Target-Dialog header (RFC 4538) with
// which we name this dialog to the peer.
func (d *Dialog) TargetDialog() string {
	return fmt.Sprintf("%s;local-tag=%s;remote-tag=%s", d.id.callID, d.id.localTag, d.id.remoteTag)
}

// FindDialog returns the dialog that a received Target-Dialog header names, or
// nil. Peers differ on whose tag is the local one, so both readings count.
func (e *Endpoint) FindDialog(targetDialog string) *Dialog {
	callID := strings.TrimSpace(strings.Split(targetDialog, ";")[0])
	local, _ := field.Param(targetDialog, "local-tag")
	remote, _ := field.Param(targetDialog, "remote-tag")
	if d := e.dialogs[dialogID{callID, remote, local}]; d != nil {
		return d
	}
	return e.dialogs[dialogID{callID, local, remote}]
}

func (d *Dialog) receive(in *Incoming) {
	// A PRACK and the request after it may overtake one another.
	if in.cseq() < d.remoteCSeq && in.Method != "PRACK" {
		in.Respond(500, Message{}) // RFC 3261 12.2.2
		return
	}
	d.remoteCSeq = max(d.remoteCSeq, in.cseq())
	offers := in.Method == "INVITE" || in.Method == "UPDATE" && len(in.Body) > 0
	switch {
	case in.Method == "BYE":
		d.receiveBye(in)
	case d.ended:
		in.Respond(481, Message{})
	case in.Method == "PRACK":
		d.provisionals.acknowledge(in)
	case in.Method == "OPTIONS":
		in.Respond(200, Message{})
	case offers && d.inviting != nil:
		in.Respond(491, Message{}) // RFC 3261 14.2
	case !d.confirmed || offers && d.pending != nil:
		in.Respond(500, Message{}.With("Retry-After", "1"))
	default:
		d.deliver(in)
	}
}

func (d *Dialog) deliver(in *Incoming) {
	in.dialog = d
	switch in.Method {
	case "INVITE":
		d.learn(in.Message)
		d.pending = in
		if d.unacked != nil { // the peer has our 2xx, though its ACK is late or lost
			d.acknowledged(Message{})
		}
	case "UPDATE":
		d.learn(in.Message)
		if len(in.Body) == 0 {
			in.Respond(200, Message{})
			return
		}
	}
	d.Handler.Request(in)
}

func (d *Dialog) receiveBye(bye *Incoming) {
	bye.Respond(200, Message{})
	tell := d.confirmed && !d.ended
	d.ended = true
	if d.pending != nil {
		d.pending.withdraw(487, bye) // RFC 3261 15.1.2
	}
	d.forget()
	if tell {
		d.Handler.Ended(bye, nil)
	}
}

// responded is told of our final response to an INVITE.
func (d *Dialog) responded(in *Incoming, res *sip.Response) {
	d.pending = nil
	switch {
	case res.IsSuccess():
		d.confirmed, d.unacked = true, in
		d.repeat(res, sip.T1, time.Now().Add(64*sip.T1))
	case d.confirmed:
		d.proceed()
	default:
		d.forget()
	}
}

// repeat sends a 2xx again until its ACK comes (RFC 3261 13.3.1.4).
func (d *Dialog) repeat(res *sip.Response, interval time.Duration, deadline time.Time) {
	d.resend = d.e.loop.After(interval, func() {
		if time.Now().After(deadline) {
			d.unacked = nil
			d.fail(errors.New("our 200 was never acknowledged"))
			d.proceed()
			return
		}
		d.unacked.transmit(res)
		d.repeat(res, min(2*interval, sip.T2), deadline)
	})
}

func (d *Dialog) receiveAck(ack *Incoming) {
	if d.unacked != nil && d.unacked.cseq() == ack.cseq() {
		d.acknowledged(ack.Message)
	}
}

func (d *Dialog) acknowledged(ack Message) {
	in := d.unacked
	d.unacked = nil
	d.resend.Stop()
	if in.OnAck != nil && !d.ended {
		in.OnAck(ack)
	}
	d.proceed()
}

// proceed starts what has waited for an INVITE to finish.
func (d *Dialog) proceed() {
	for len(d.waiting) > 0 && d.pending == nil && d.unacked == nil && d.inviting == nil {
		next := d.waiting[0]
		d.waiting = d.waiting[1:]
		next()
	}
}

// Send makes a request other than INVITE and BYE. done, which may be nil, gets
// the final response.
func (d *Dialog) Send(method string, m Message, done func(*Response)) {
	d.e.newExchange(d.Flow, d.path, method, m, done).begin()
}

// Bye ends the dialog, unless it has ended. done, which may be nil, is called
// when there is no more to wait for.
func (d *Dialog) Bye(m Message, done func()) {
	finish := func(r *Response) {
		d.forget()
		if r.Err != nil {
			d.byeLater(m)
		}
		if done != nil {
			done()
		}
	}
	if d.ended {
		if done != nil {
			d.e.loop.Post(done)
		}
		return
	}
	d.ended = true
	d.session.timer.Stop()
	if d.pending != nil {
		d.pending.Respond(487, Message{})
	}
	send := func() { d.Send("BYE", m, finish) }
	if d.unacked != nil { // RFC 3261 15: no BYE before the ACK
		d.waiting = append(d.waiting, send)
	} else {
		send()
	}
}

// byeLater repeats a BYE that may not have arrived, once there is a way again.
func (d *Dialog) byeLater(m Message) {
	e, p := d.e, d.path
	e.afterOutage(func(flow Flow) { e.newExchange(flow, p, "BYE", m, nil).begin() })
}

// fail ends the dialog on our own account, and tells the handler.
func (d *Dialog) fail(err error) {
	if !d.ended {
		d.Bye(Message{}, nil)
		d.Handler.Ended(nil, err)
	}
}

// spoil ends a dialog that its owner has accepted, though no 2xx went out.
func (d *Dialog) spoil(err error) {
	d.e.loop.Post(func() {
		if d.Handler.Ended != nil {
			d.Handler.Ended(nil, err)
		}
	})
}

func (d *Dialog) forget() {
	d.ended = true
	d.resend.Stop()
	d.session.timer.Stop()
	d.provisionals.timer.Stop()
	d.pending, d.unacked, d.inviting = nil, nil, nil
	if d.release != nil {
		d.release()
	}
	if d.e.dialogs[d.id] == d {
		delete(d.e.dialogs, d.id)
	}
	d.proceed()
}
