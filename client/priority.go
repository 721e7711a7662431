package client

import (
	"cmp"
	"errors"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client/internal/emergency"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/location"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
)

// wish is what a request of ours says about priority: true raises, false
// cancels, and what is absent stays as it is.
type wish struct {
	emergency, alert, peril mcpttinfo.Flag
	alertOf                 string // the other user whose alert is to be cancelled
}

// emergencyWish is TS 24.379 6.2.8.1.1 and 6.2.8.3.2.
func emergencyWish(alert bool) wish {
	return wish{emergency: mcpttinfo.True, alert: mcpttinfo.FlagOf(alert)}
}

func (w wish) raises() bool {
	return w.emergency == mcpttinfo.True || w.alert == mcpttinfo.True || w.peril == mcpttinfo.True
}

func (w wish) cancelsAlert() bool { return w.alert == mcpttinfo.False && !w.raises() }

// bodies adds a wish to an mcptt-info, and the location to an alert.
func (c *Client) bodies(info mcpttinfo.Info, w wish) body.Parts {
	info.ClientID, info.Alias = c.cfg.User.ClientID, c.ownAlias()
	info.Emergency, info.Alert, info.ImminentPeril, info.OriginatedBy = w.emergency, w.alert, w.peril, w.alertOf
	info.BareBooleans = c.cfg.Server.Deviations().BareBooleans
	if w.alert != mcpttinfo.True {
		return body.Parts{info.Part()}
	}
	return body.Parts{info.Part(), location.Report{Emergency: true, Point: c.locator.position()}.Part()}
}

// ask moves the states as a wish goes out.
func (a *affair) ask(w wish) {
	for _, step := range []struct {
		when  bool
		input emergency.Input
	}{
		{w.emergency == mcpttinfo.True, emergency.Request},
		{w.alert == mcpttinfo.True, emergency.RequestAlert},
		{w.peril == mcpttinfo.True, emergency.RequestPeril},
		{w.emergency == mcpttinfo.False, emergency.Cancel},
		{w.cancelsAlert() && w.alertOf == "", emergency.CancelAlert},
		{w.peril == mcpttinfo.False, emergency.CancelPeril},
	} {
		if step.when {
			a.apply(step.input)
		}
	}
	if w.raises() {
		a.c.device.Play(audio.ToneEmergency)
	}
}

// answered moves the states by the final response to a wish. With verdictFollows,
// an INFO or a receipt is to say how much of it was granted.
func (a *affair) answered(w wish, ok, verdictFollows bool) {
	switch {
	case !ok:
		a.apply(emergency.Failure, emergency.CancelRefused, emergency.AlertKept)
	case w.emergency == mcpttinfo.Absent && w.alert == mcpttinfo.True:
		a.apply(emergency.AlertGranted) // 12.1.1.1
	case w.raises():
		a.granted(verdictFollows)
	case w.peril == mcpttinfo.False:
		a.apply(emergency.PerilCancelled)
	default:
		// 10.1.1.2.1.4 waits for the INFO, where 11.1.1.2.1.4 does not.
		if w.emergency == mcpttinfo.False && (!verdictFollows || !a.scope.Group) {
			a.cancelled(emergency.Cancelled)
		}
		if w.cancelsAlert() && !verdictFollows {
			a.takeAlertVerdict(mcpttinfo.False)
			a.endAlertOf(w.alertOf)
		} else if w.alertOf != "" {
			a.doubted = w.alertOf
		}
	}
}

// withPriority is TS 24.379 6.2.8.1.2, 6.2.8.1.12 and 6.2.8.3.3.
func (a *affair) withPriority(m sipua.Message) sipua.Message {
	const header = "Resource-Priority"
	switch service := a.c.docs.Service; {
	case a.is(emergency.Priority, emergency.CancelPending) || a.is(emergency.Peril, emergency.CancelPending):
		return m.With(header, service.NormalPriority)
	case a.is(emergency.Priority, emergency.InProgress) || !a.is(emergency.Call, emergency.Initial):
		return m.With(header, service.EmergencyPriority)
	case a.is(emergency.Peril, emergency.InProgress) || !a.is(emergency.PerilCall, emergency.Initial):
		return m.With(header, service.ImminentPerilPriority)
	}
	return m
}

// inTurn runs a command now, or after the request that is out has its answer.
// Its error then comes as an event.
func (a *affair) inTurn(command func() error) error {
	if a.turns.count == 0 {
		return command()
	}
	a.turns.then(func() {
		if a.c.life != ready {
			return
		}
		if err := command(); err != nil {
			a.c.fail("%v", err)
		}
	})
	return nil
}

// askInTurn moves the states for a new call. A priority call takes a turn like
// any other wish: a cancellation that crossed it would undo it here, overtake it
// at the server, or be settled by its INFO.
func (k *call) askInTurn(done func()) {
	if !k.wish.raises() {
		done()
		return
	}
	k.affair.turns.then(func() {
		if k.phase != ended {
			k.endTurn = k.affair.turns.add()
			k.affair.ask(k.wish)
		}
		done()
	})
}

// changePriority sends by re-INVITE the wish that decide returns in its turn.
func (k *call) changePriority(decide func() (wish, error)) error {
	if k.phase != established {
		return errNotEstablished
	}
	a := k.affair
	return a.inTurn(func() error {
		switch {
		case k.phase == ended:
			return noCall(k.Call)
		case k.resultDue:
			return errors.New("the server has not confirmed the call's priority yet; try again in a moment")
		}
		w, err := decide()
		if err != nil || w == (wish{}) {
			return err
		}
		k.endTurn = a.turns.add()
		a.ask(w)
		info := mcpttinfo.Info{SessionType: mcpttinfo.Private, RequestURI: k.peer}
		if k.group != nil {
			info.SessionType = mcpttinfo.SessionType(k.Type)
		}
		k.modify(a.withPriority(noMessage).WithBody(k.c.bodies(info, w)...), func(r *sipua.Response) {
			done := k.yieldTurn()
			a.answered(w, r.OK(), infoPending(r.Message))
			a.conclude(done)
		})
		return nil
	})
}

// yieldTurn returns what ends the call's turn, or nil if it has none.
func (k *call) yieldTurn() (done func()) {
	done, k.endTurn = k.endTurn, nil
	return done
}

// confirmPriority takes the 2xx to the INVITE of a call of ours.
func (k *call) confirmPriority(response sipua.Message, info mcpttinfo.Info) {
	a := k.affair
	if k.wish.raises() {
		a.granted(infoPending(response))
	}
	if k.group != nil {
		a.enter(info)
	}
	if k.wish.raises() {
		a.show(a.c.cfg.User.MCPTTID)
	}
}

// takeResult takes the re-INVITE that confirms a REFER for a priority call
// (TS 24.379 11.1.1.2.2.1, on the re-INVITE, step 2).
func (k *call) takeResult(info mcpttinfo.Info) {
	k.resultDue = false
	k.affair.granted(true)
	k.affair.receiveInfo(info)
}

// followPeer takes the indications of an INVITE or re-INVITE, if it has any.
func (k *call) followPeer(m sipua.Message, info mcpttinfo.Info) {
	if info.Emergency+info.ImminentPeril+info.Alert == "" {
		return
	}
	by := info.CallingUserID
	if k.group == nil {
		by = cmp.Or(k.peer, by)
	}
	k.affair.follow(by, info, locationOf(m))
}

// leaveAffair settles the states of a call that has ended.
func (k *call) leaveAffair(came bool, reason Reason) {
	a := k.affair
	a.call = nil
	done := k.yieldTurn()
	if done != nil || a.verdict != nil && !a.byMessage {
		a.apply(emergency.Release)
		a.endWait()
	}
	if done != nil {
		done()
	}
	// TS 24.379 11.1.1.2.1.2: MEPP is restored if the call was not ours after all.
	if k.saved != 0 && (!came || reason == NotSelected || reason == KeyFailed) {
		k.c.report(k.c.book.Restore(a.scope, k.saved))
	}
}
