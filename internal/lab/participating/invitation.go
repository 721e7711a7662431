package participating

import (
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/lab/fault"
	"github.com/mcptt/mcptt/internal/sipua"
)

// invitation is the INVITE or re-INVITE that offers a call to a client.
type invitation struct {
	link     *link
	sip      *sipua.Invitation
	finished bool
	settle   settlement // set once it is withdrawn
	wait     *sipua.Timer
}

// settlement finishes a withdrawn invitation. With unsure, the client may think
// that the call goes on, and must be told otherwise; accepted is the dialog of a
// 200 that crossed the CANCEL. It runs again if a response comes after the wait.
type settlement func(unsure bool, accepted *sipua.Dialog)

// invite sends an invitation. Unless it is withdrawn, confirm gets its dialog
// before the leg gets the answer, or else fail says why there is none.
func (l *link) invite(send func(sipua.InviteHandler) *sipua.Invitation, confirm func(*sipua.Dialog), fail func(controlling.Ending)) *invitation {
	v := &invitation{link: l}
	l.f.usage.Invitations++
	v.sip = send(sipua.InviteHandler{
		Progress: func(r *sipua.Response) {
			if r.Status == 180 && v.settle == nil {
				l.leg.Ringing()
			}
		},
		Done: func(r *sipua.Response, d *sipua.Dialog) {
			l.f.usage.Invitations--
			v.finished = true
			v.wait.Stop()
			switch {
			case v.settle != nil:
				v.settle(r.OK() || r.Status == 487 && l.user.Faults.Strikes(fault.Hold487), d)
			case !r.OK():
				fail(refused(r))
			default:
				confirm(d)
				l.answered(r, fail)
			}
		},
	})
	return v
}

func (l *link) answered(r *sipua.Response, fail func(controlling.Ending)) {
	answer, refusal := readSDP(r.Message)
	if refusal != nil {
		fail(*refusal)
		return
	}
	l.learn(answer)
	l.leg.Answered(controlling.MediaOf(answer))
}

func (v *invitation) open() bool { return v != nil && !v.finished }

// withdraw follows step 7 for a first-to-answer call in TS 24.379 11.1.1.4.2:
// CANCEL, then a wait for the 487.
func (v *invitation) withdraw(settle settlement) {
	f := v.link.f
	v.settle = settle
	if !v.link.user.Faults.Strikes(fault.HoldCancel) {
		v.sip.Cancel()
	}
	v.wait = f.Loop.After(f.CancelWait, func() {
		settle(true, nil)
		v.sip.Cancel()
	})
}
