// Package participant is the floor participant of TS 24.380 6.2.4, as a table
// without I/O. Make one with [New] when a call is established, and tell it of
// the PTT button, messages, speech and timers. It acts through a [Host].
package participant

import (
	"github.com/mcptt/mcptt/internal/wire/floor"
)

// State is a state of TS 24.380 6.2.4.
type State int

// The states. Start-stop and Releasing are the times before and after a
// Participant exists.
const (
	NoPermission State = iota
	PendingRequest
	HasPermission
	PendingRelease
	Queued
)

// Timer is a timer of TS 24.380 11.1.1. T132 is not among them: a request
// leaves the queue when the button is let go, so a grant is always taken at once.
type Timer int

// The timers.
const (
	T100 Timer = iota // Floor Release
	T101              // Floor Request
	T103              // end of RTP media
	T104              // Floor Queue Position Request
	Timers
)

// maxSends is the limit of the counters C100, C101 and C104.
const maxSends = 3

// Host is what a participant acts on.
type Host interface {
	Send(floor.Message)
	// Start starts or restarts a timer; when it is due, call Expire.
	Start(Timer)
	Stop(Timer)
	// Report tells the user. The message's Kind is Request, Granted, Deny,
	// QueuePositionInfo, Release, Taken, Idle or Revoke. Speech is to be sent
	// from Granted until Release or Revoke.
	Report(floor.Message)
}

// Participant is the floor state of one call.
type Participant struct {
	// Queueing and Priority are as agreed in SDP.
	Queueing bool
	Priority uint8
	// Indicator says in our messages what kind of call this is.
	Indicator floor.Indicator
	// Alias is the functional alias that our requests name, if any.
	Alias string
	// Unasked takes a grant without a request, as the listened-to end of ambient
	// listening does.
	Unasked bool

	host     Host
	state    State
	sends    int           // C100, C101 or C104: only one runs at a time
	again    bool          // the button went down while a release was pending
	shown    floor.Message // the Taken or Idle last reported, if nothing has been since
	sequence uint16        // of the latest Taken or Idle
	counted  bool          // sequence is set
}

// New returns a participant without permission to talk.
func New(host Host) *Participant { return &Participant{host: host} }

// State returns the present state.
func (p *Participant) State() State { return p.state }

// Implicit says that the server took the call's set-up as a floor request.
func (p *Participant) Implicit() { p.step(implicit, floor.Message{}) }

// Press is the PTT button going down. In the queue, it asks for the position.
func (p *Participant) Press() { p.step(pressed, floor.Message{}) }

// Release is the PTT button going up.
func (p *Participant) Release() { p.step(released, floor.Message{}) }

// Speech says that RTP has arrived.
func (p *Participant) Speech() { p.step(speech, floor.Message{}) }

// Expire says that a timer is due.
func (p *Participant) Expire(t Timer) {
	switch {
	case t == T103:
		p.step(silence, floor.Message{})
	case p.sends < maxSends:
		p.step(unanswered, floor.Message{})
	default:
		p.step(givenUp, floor.Message{})
	}
}

// Receive takes a message from the floor control server.
func (p *Participant) Receive(m floor.Message) {
	if m.AckRequired {
		p.host.Send(m.Ack(0, floor.FromParticipant))
	}
	if (m.Kind == floor.Taken || m.Kind == floor.Idle) && !m.Unsequenced {
		if p.counted && int16(m.Sequence-p.sequence) < 0 {
			return // overtaken by a later one
		}
		p.sequence, p.counted = m.Sequence, true
	}
	if e, ok := messageEvents[m.Kind]; ok {
		p.step(e, m)
	}
}

func (p *Participant) step(e event, m floor.Message) {
	for _, r := range table {
		if r.state != p.state || r.event != e || r.when != nil && !r.when(p) {
			continue
		}
		if r.next != p.state {
			p.leave()
			p.state = r.next
		}
		for _, act := range r.actions {
			act(p, m)
		}
		if p.again && p.state == NoPermission {
			p.again = false
			p.Press()
		}
		return
	}
}

// leave stops the resend timer of the present state.
func (p *Participant) leave() {
	p.sends = 0
	if r, ok := resends[p.state]; ok {
		p.host.Stop(r.timer)
	}
}

// resends says what each state sends until it is answered.
var resends = map[State]struct {
	kind  floor.Kind
	timer Timer
}{
	PendingRequest: {floor.Request, T101},
	PendingRelease: {floor.Release, T100},
	Queued:         {floor.QueuePositionRequest, T104},
}

func (p *Participant) message(kind floor.Kind) floor.Message {
	return floor.Message{Kind: kind, Priority: p.Priority, Indicator: p.Indicator, FunctionalAlias: p.Alias}
}
