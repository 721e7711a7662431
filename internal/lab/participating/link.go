package participating

import (
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/lab/relay"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/sdp"
)

// link is a dialog with a client, and its media. It does what is the same
// whether its calls are on demand or in a pre-established session.
type link struct {
	media
	f      *Function
	user   *account.Account
	flow   sipua.Flow
	dialog *sipua.Dialog     // nil until it is confirmed
	leg    *controlling.Leg  // nil while it carries no call
	update *sipua.Invitation // the latest re-INVITE about that call

	invited bool // the dialog began with an INVITE of ours
}

// open binds the link's port. TS 24.379 11.1.1.3.1.2 step 1 covers a failure.
func (l *link) open(onCallControl func(floor.Message)) *controlling.Ending {
	port, err := relay.Open(relay.PortConfig{
		IP: l.f.Endpoint.Addr().Addr(), Protection: &l.f.served[l.user].protection, Tap: l.f.Tap, OnCallControl: onCallControl,
		Links: &l.user.Links,
	})
	if err != nil {
		return overloaded(err.Error())
	}
	l.port = port
	port.SetOrigin(l.flow.Remote.Addr())
	l.f.usage.Ports++
	return nil
}

func overloaded(why string) *controlling.Ending {
	refusal := controlling.Explained(500, why)
	refusal.Message = refusal.With("Retry-After", "5")
	return refusal
}

// hangUp ends the dialog, unless the client has, and closes the port.
func (l *link) hangUp(bye sipua.Message) {
	if l.dialog != nil {
		l.dialog.Bye(bye, nil)
	}
	l.port.Close()
	l.f.usage.Ports--
}

// adopt takes a confirmed dialog. ended gets the client's BYE, or nil after a failure.
func (l *link) adopt(d *sipua.Dialog, ended func(bye *sipua.Incoming)) {
	l.dialog, d.Flow = d, l.flow
	d.Handler = sipua.DialogHandler{
		Request: func(in *sipua.Incoming) { refuse(in, l.renegotiate(in)) },
		Offer:   func() body.Part { return l.stamp(l.offer()).Part() },
		Ended:   func(bye *sipua.Incoming, _ error) { ended(bye) },
	}
}

func (l *link) move(flow sipua.Flow) {
	l.flow = flow
	l.port.SetOrigin(flow.Remote.Addr())
	if l.dialog != nil {
		l.dialog.Flow = flow
	}
}

func (l *link) uri(name string) string { return l.f.Endpoint.URI(name, l.flow) }

// User returns the user at the far end.
func (l *link) User() *account.Account { return l.user }

// offer is a further offer, which says whether the other user has the call on hold.
func (l *link) offer() sdp.Description {
	d := l.media.offer()
	d.Speech.Direction = l.direction()
	return d
}

func (l *link) direction() sdp.Direction {
	if l.leg == nil {
		return sdp.SendRecv
	}
	return l.leg.Direction()
}

// Update sends a re-INVITE. If the client refuses it, the call goes on.
func (l *link) Update(n controlling.Notice, done func(accepted bool)) {
	l.sendUpdate(l.offer(), n, done)
}

func (l *link) sendUpdate(offer sdp.Description, n controlling.Notice, done func(accepted bool)) {
	leg, m := l.leg, withNotice(asserted(n.Sender()), l.stamp(offer), n)
	l.update = l.dialog.Reinvite(m, sipua.InviteHandler{Done: func(r *sipua.Response, _ *sipua.Dialog) {
		if r.OK() {
			l.takeAnswer(r.Message)
		}
		if l.leg == leg {
			done(r.OK())
		}
	}})
}

// detach lets go of the leg. A re-INVITE that has not been sent yet must not be
// taken for one about a session's next call.
func (l *link) detach() {
	if l.update != nil {
		l.update.Cancel()
	}
	l.leg, l.update = nil, nil
}

// takeAnswer reads the answer to a further offer. Without one, nothing changes.
func (l *link) takeAnswer(m sipua.Message) {
	if answer, refusal := readSDP(m); refusal == nil {
		l.learn(answer)
		l.renegotiated()
	}
}

func (l *link) renegotiated() {
	if l.leg != nil {
		l.leg.Renegotiated()
	}
}
