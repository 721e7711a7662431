package controlling

import (
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/floorserver"
	"github.com/mcptt/mcptt/internal/lab/priority"
	"github.com/mcptt/mcptt/internal/lab/relay"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/sdp"
)

// answerLimit is how long a callee may ring, like Timer C of RFC 3261 16.6.
const answerLimit = 3 * time.Minute

type legState uint8

const (
	waiting    legState = iota // the call is not answered yet
	connecting                 // in the call, though the client may not know it yet
	ready
)

// Leg is one user's part in a call. Its carrier reports through its methods,
// up to End or Carrier.Release.
type Leg struct {
	call    *call
	carrier Carrier
	user    *account.Account
	member  *relay.Member
	state   legState
	gone    bool
	timer   *sipua.Timer
	updates []update // the first is out

	// What the call allows the user on the floor.
	maxPriority uint8
	receiveOnly bool
	urgency     priority.Level // what the user has declared

	alias   string        // named in the request for the call
	offered sdp.Direction // in the user's latest offer
}

type update struct {
	Notice
	done func(delivered bool)
}

// CallName returns the user part of the MCPTT session identity.
func (l *Leg) CallName() string { return l.call.name }

// Group returns the group whose call it is, or nil.
func (l *Leg) Group() *account.Group {
	if c, ok := l.call.policy.(*groupCall); ok {
		return c.group.Group
	}
	return nil
}

// Includes reports whether a device is in the call, or is invited to it.
func (l *Leg) Includes(device *account.Account) bool {
	return slices.ContainsFunc(l.call.legs, func(other *Leg) bool { return other.user == device })
}

// MaxPriority returns the highest floor priority that the user may have.
func (l *Leg) MaxPriority() int { return int(l.maxPriority) }

func (l *Leg) invite(v Invitation) {
	l.timer = l.call.f.Loop.After(answerLimit, func() { l.fail(*Refusal(480)) })
	l.call.f.interrupt(l.user, mcpttinfo.CallForListenedTo)
	l.carrier.Invite(v)
}

// Ringing reports that a callee has been asked to answer by hand.
func (l *Leg) Ringing() { l.call.policy.ringing(l) }

// Answered reports a callee's acceptance.
func (l *Leg) Answered(answer Media) {
	l.timer.Stop()
	offer := l.call.offer
	chosen := slices.IndexFunc(answer.Formats, offer.Has)
	if chosen < 0 {
		l.fail(*Refusal(488))
		return
	}
	answer.Formats = answer.Formats[chosen : chosen+1]
	answer.FloorControl = answer.FloorControl && offer.FloorControl
	answer.ImplicitRequest = answer.FloorControl && offer.ImplicitRequest
	answer.MIKEY = l.user.Faults.Tamper(answer.MIKEY)
	l.call.policy.answered(l, answer)
}

// Ready reports that the client knows the call to be up.
func (l *Leg) Ready() {
	l.state = ready
	l.call.policy.ready(l)
}

// Modify reports a re-INVITE that has indications or a priority. If it is granted
// in part, pending is what the client must be told after warning 149.
func (l *Leg) Modify(n Notice) (pending *mcpttinfo.Info, refusal *Ending) {
	if l.state == waiting && n.Indicates() {
		return nil, Refusal(403)
	}
	return l.call.policy.modify(l, n)
}

// Renegotiated reports that the carrier's Terms or the user's aliases may have changed.
func (l *Leg) Renegotiated() {
	terms := l.carrier.Terms()
	terms.MaxPriority, terms.ReceiveOnly, terms.Urgency = min(terms.MaxPriority, l.maxPriority), l.receiveOnly, l.urgency
	aliases := l.call.f.Aliases
	terms.Aliases = floorserver.Aliases{Held: aliases.Held(l.user), Initial: l.alias, Bound: aliases.Speaker(l.user, l.Group(), "")}
	l.member.SetTerms(terms)
}

// RequestFloor reports an implicit floor request in an upgrade.
func (l *Leg) RequestFloor() { l.member.Request() }

// update sends one re-INVITE at a time: one that is repeated after a 491 could
// otherwise arrive behind a later one.
func (l *Leg) update(n Notice, done func(delivered bool)) {
	if l.gone {
		done(false)
	} else if l.updates = append(l.updates, update{n, done}); len(l.updates) == 1 {
		l.carrier.Update(n, l.updated)
	}
}

func (l *Leg) updated(delivered bool) {
	first := l.updates[0]
	if l.updates = l.updates[1:]; len(l.updates) > 0 && !l.gone {
		l.carrier.Update(l.updates[0].Notice, l.updated)
	}
	first.done(delivered)
}

// End reports that the user has refused or left the call, or has been lost.
func (l *Leg) End(e Ending) {
	l.remove()
	l.call.policy.ended(l, e)
}

// Expel ends the leg on an administrator's word.
func (l *Leg) Expel() {
	e := Released(mcpttinfo.AdministratorAction)
	l.release(e)
	l.call.policy.ended(l, e)
}

// fail ends the leg on the function's account, with the effect of a refusal.
func (l *Leg) fail(e Ending) {
	l.release(Ending{})
	l.call.policy.ended(l, e)
}

func (l *Leg) release(e Ending) {
	l.remove()
	l.carrier.Release(e)
}

func (l *Leg) remove() {
	l.gone = true
	l.timer.Stop()
	l.member.Leave()
	l.call.legs = slices.DeleteFunc(l.call.legs, func(other *Leg) bool { return other == l })
	for len(l.updates) > 0 {
		l.updated(false)
	}
}
