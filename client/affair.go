package client

import (
	"cmp"
	"slices"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client/internal/emergency"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// maxAlerts bounds the other users' alerts that are remembered for one group.
const maxAlerts = 1000

// affair is the emergency business with one peer or group: it takes what the
// server says, moves the states in the client's book, and keeps the call's
// description in step. What the user asks for is in priority.go.
type affair struct {
	c      *Client
	scope  emergency.Scope
	call   *call    // nil while a group has none
	alerts []string // the other users whose alerts stand, the latest last

	turns      pending // a request of ours is out: the next waits
	verdict    func()  // ends that wait when the INFO or the receipt comes
	timer      *sipua.Timer
	byMessage  bool   // that request is a MESSAGE, and outlives any call
	receiptDue bool   // and has not had its receipt
	doubted    string // the other user whose alert it cancels
}

func (c *Client) report(changes []emergency.Change) {
	for _, t := range changes {
		c.emit(State{Stamp: now(), Machine: t.Machine, Scope: t.Scope, From: t.From, To: t.To, Cause: t.Cause, Clause: t.Clause})
	}
	if len(changes) > 0 {
		c.locator.check() // an emergency has its own triggers
	}
}

func (a *affair) apply(inputs ...emergency.Input) {
	for _, input := range inputs {
		a.c.report(a.c.book.Apply(a.scope, input))
	}
}

func (a *affair) is(role emergency.Role, states ...emergency.State) bool {
	return slices.Contains(states, a.c.book.State(role, a.scope))
}

// stands reports whether an emergency or imminent peril is in force.
func (a *affair) stands(role emergency.Role) bool {
	return a.is(role, emergency.InProgress, emergency.CancelPending)
}

// show brings the call's description into line with the states.
func (a *affair) show(by string) {
	k := a.call
	if k == nil {
		return
	}
	before := k.CallInfo
	k.Emergency, k.ImminentPeril = a.stands(emergency.Priority), a.stands(emergency.Peril)
	k.Alert = len(a.alerts) > 0 || a.is(emergency.Alert, emergency.AlertInitiated, emergency.AlertCancelPending)
	if k.CallInfo == before || k.phase != established {
		return
	}
	k.markFloor()
	a.c.emit(CallUpdated{Stamp: now(), CallInfo: k.CallInfo, By: a.c.nameOrNone(by)})
	if k.Emergency && !before.Emergency {
		k.promote()
	}
	a.c.refocus()
}

func infoPending(m sipua.Message) bool { return warning.Has(warningsOf(m), warning.InfoPending) }

// granted takes the 2xx to a request for a priority call (TS 24.379 6.2.8.1.4
// and 6.2.8.3.4).
func (a *affair) granted(infoFollows bool) {
	switch {
	case a.is(emergency.Call, emergency.Requested):
		if a.apply(emergency.Grant); !infoFollows {
			a.apply(emergency.AlertGranted)
		}
	case a.is(emergency.PerilCall, emergency.Requested) && !infoFollows:
		a.apply(emergency.PerilGranted)
	}
}

// conclude follows the final response to a request of ours.
func (a *affair) conclude(done func()) {
	a.show(a.c.cfg.User.MCPTTID)
	a.awaitVerdict(done)
}

// awaitVerdict calls done once nothing is pending any more.
func (a *affair) awaitVerdict(done func()) {
	if !a.awaits() {
		done()
		return
	}
	a.verdict = done
	a.timer = a.c.loop.After(a.c.cfg.SIP.Timeout, func() {
		if a.c.book.Pending(a.scope) {
			a.c.fail("the server never said what became of the last emergency request for %s", a.scope.Name)
			a.apply(emergency.NoVerdict)
		}
		a.show("")
		a.endWait()
	})
}

// awaits reports whether an INFO or a receipt is due. Neither names its request,
// so the next one is not made before it has come.
func (a *affair) awaits() bool { return a.c.book.Pending(a.scope) || a.receiptDue || a.doubted != "" }

func (a *affair) endWait() {
	a.timer.Stop()
	if done := a.verdict; done != nil {
		a.verdict, a.receiptDue, a.doubted = nil, false, ""
		done()
	}
}

// takeVerdict settles what is pending by an INFO (TS 24.379 6.2.8.1.13 and
// 6.2.8.3.7), by the re-INVITE that stands for one, or by a receipt (12.1.1.2).
func (a *affair) takeVerdict(info mcpttinfo.Info) {
	c := a.c
	switch stays := info.Emergency == mcpttinfo.True; {
	case !a.is(emergency.Priority, emergency.CancelPending):
	case stays && info.OutstandingEmergency != mcpttinfo.True:
		a.apply(emergency.CancelRefused)
		c.notice("the server did not end the emergency of %s", a.scope.Name)
	default:
		a.cancelled(emergency.Cancelled)
	}
	a.tellOutstanding(info)
	switch {
	case !a.is(emergency.PerilCall, emergency.Requested):
	case info.ImminentPeril == mcpttinfo.False:
		a.apply(emergency.PerilRefused)
	default:
		a.apply(emergency.PerilGranted)
	}
	if a.takeAlertVerdict(info.Alert); a.doubted != "" && info.Alert == mcpttinfo.True {
		c.notice("the server did not cancel the alert of %s", c.cfg.Name(a.doubted))
	} else {
		a.endAlertOf(a.doubted)
	}
	a.doubted = ""
}

func (a *affair) tellOutstanding(info mcpttinfo.Info) {
	if info.OutstandingEmergency == mcpttinfo.True {
		a.c.emit(Notice{Stamp: now(), Warning: warning.InfoPending, Text: "your emergency is cancelled, but " + a.scope.Name + " stays in emergency for other users"})
	}
}

func (a *affair) takeAlertVerdict(alert mcpttinfo.Flag) {
	raising, cancelling := a.is(emergency.Alert, emergency.AlertPending), a.is(emergency.Alert, emergency.AlertCancelPending)
	switch {
	case raising && alert == mcpttinfo.False:
		a.apply(emergency.AlertRefused)
		a.c.notice("the server refused your alert")
	case raising:
		a.apply(emergency.AlertGranted)
	case cancelling && alert == mcpttinfo.True:
		a.apply(emergency.AlertKept)
		a.c.notice("the server did not cancel your alert")
	case cancelling:
		a.cancelled(emergency.AlertCancelled)
	}
}

// cancelled applies the success of a cancellation of ours. The MCPTT emergency
// state is cleared unless an alert of ours stands (TS 24.379 G.1).
func (a *affair) cancelled(input emergency.Input) {
	if a.apply(input); !a.c.book.Any(emergency.Alert) {
		a.apply(emergency.Over)
	}
}

// receiveInfo takes an INFO, or the re-INVITE with the result of a REFER.
func (a *affair) receiveInfo(info mcpttinfo.Info) {
	a.takeVerdict(info)
	if info.OutstandingEmergency != mcpttinfo.True {
		a.enter(info)
	}
	a.show(a.c.cfg.User.MCPTTID)
	a.endWait()
}

// enter notes an emergency or imminent peril that the server tells of.
func (a *affair) enter(info mcpttinfo.Info) {
	switch {
	case info.Emergency == mcpttinfo.True:
		if !a.stands(emergency.Priority) {
			a.c.device.Play(audio.ToneEmergency)
		}
		a.apply(emergency.PeerRaises)
	case info.ImminentPeril == mcpttinfo.True && a.scope.Group:
		a.apply(emergency.PeerRaisesPeril)
	}
}

// follow takes the indications that another user has caused, in an INVITE, a
// re-INVITE or a MESSAGE (TS 24.379 10.1.1.2.1.6, 11.1.1.2.1.3 and 12.1.1.3).
func (a *affair) follow(by string, info mcpttinfo.Info, position string) {
	if info.Emergency == mcpttinfo.False {
		a.apply(emergency.PeerCancels)
	}
	if info.ImminentPeril == mcpttinfo.False {
		a.apply(emergency.PeerCancelsPeril)
	}
	a.enter(info)
	// Beside a new emergency, alert-ind=false only says that it has no alert.
	if info.Alert == mcpttinfo.True || info.Alert == mcpttinfo.False && info.Emergency != mcpttinfo.True {
		a.followAlert(by, info, position)
	}
	a.show(by)
	if !a.awaits() {
		a.endWait()
	}
}

func (a *affair) followAlert(by string, info mcpttinfo.Info, position string) {
	c, active := a.c, info.Alert == mcpttinfo.True
	owner := cmp.Or(info.OriginatedBy, by)
	known := a.forgetAlert(owner)
	switch {
	case c.isUs(owner) && (active || a.is(emergency.Alert, emergency.Initial)):
		return
	case c.isUs(owner):
		a.apply(emergency.PeerEndsAlert)
	case active:
		a.alerts = append(a.alerts[max(0, len(a.alerts)-maxAlerts+1):], owner)
		c.device.Play(audio.ToneEmergency)
	case !known && info.Emergency != mcpttinfo.Absent:
		return
	}
	e := Alert{
		Stamp: now(), From: c.nameOrNone(owner), Active: active, By: c.nameOrNone(by),
		Location: position, Alias: c.nameOrNone(info.Alias), Organization: text.Printable(info.Organization),
	}
	if a.scope.Group {
		e.Group = a.scope.Name
	}
	c.emit(e)
}

// endAlertOf takes the success of our cancelling another user's alert, if we did.
func (a *affair) endAlertOf(owner string) {
	if owner != "" {
		a.followAlert(a.c.cfg.User.MCPTTID, mcpttinfo.Info{Alert: mcpttinfo.False, OriginatedBy: owner}, "")
	}
}

func (a *affair) forgetAlert(owner string) (known bool) {
	before := len(a.alerts)
	a.alerts = slices.DeleteFunc(a.alerts, func(id string) bool { return a.c.sameUser(id, owner) })
	return len(a.alerts) < before
}
