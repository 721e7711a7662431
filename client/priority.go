package client

import (
	"fmt"
	"slices"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client/internal/emergency"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/location"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// priority is a call's part in an emergency. The states are in the client's book.
type priority struct {
	saved      emergency.State // MEPP before an incoming emergency call; 0 if there was none
	peersAlert bool            // the alert is the peer's
	changing   bool            // an upgrade or cancellation is out
	resultDue  bool            // a re-INVITE is to confirm our emergency REFER
}

func (c *Client) report(changes []emergency.Change) {
	for _, change := range changes {
		machine := change.Machine
		c.emit(State{
			Stamp: now(), Machine: string(machine), Scope: change.Scope,
			From: machine.Name(change.From), To: machine.Name(change.To), Cause: change.Cause, Clause: change.Clause,
		})
	}
}

func (k *call) apply(input emergency.Input) { k.c.report(k.c.book.Apply(k.scope(), input)) }

func (k *call) is(machine emergency.Machine, state emergency.State) bool {
	return k.c.book.State(machine, k.scope()) == state
}

// choosePriority is TS 24.379 11.1.1.2.1.1 step 3.
func (c *Client) choosePriority(request CallRequest, targets []string) (isEmergency, alert bool, err error) {
	asked := request.Emergency || request.Alert
	if !asked && !c.book.Any(emergency.MES) {
		return false, false, nil
	}
	if err := c.mayRaise(targets...); err != nil {
		if asked {
			return false, false, err
		}
		c.notice("your emergency state is set, but this is a normal call: %v", err)
		return false, false, nil
	}
	return true, request.Alert && c.mayAlert(), nil
}

// mayRaise is TS 24.379 6.2.8.3.1.1.
func (c *Client) mayRaise(targets ...string) error {
	profile := c.docs.Profile
	if !profile.Allows(config.EmergencyPrivateCall) {
		return notAllowed("make emergency private calls", config.EmergencyPrivateCall)
	}
	if only := profile.EmergencyRecipient; only != "" && slices.ContainsFunc(targets, func(id string) bool { return !c.sameUser(id, only) }) {
		return fmt.Errorf("your user profile allows emergency private calls only to %s", c.cfg.Name(only))
	}
	return nil
}

// mayAlert tells the user if the emergency has to go ahead without its alert.
func (c *Client) mayAlert() bool {
	allowed := c.docs.Profile.Allows(config.ActivateEmergencyAlert)
	if !allowed {
		c.notice("no alert is sent: %v", notAllowed("send alerts", config.ActivateEmergencyAlert))
	}
	return allowed
}

func (k *call) requestEmergency(alert bool) {
	k.apply(emergency.Request)
	if alert {
		k.apply(emergency.RequestAlert)
	}
	k.c.device.Play(audio.ToneEmergency)
}

// emergencyBodies is TS 24.379 6.2.8.3.2.
func (c *Client) emergencyBodies(info mcpttinfo.Info, alert bool) body.Parts {
	info.Emergency, info.Alert = mcpttinfo.True, mcpttinfo.FlagOf(alert)
	if !alert {
		return body.Parts{info.Part()}
	}
	report := location.Report{Emergency: true}
	if at := c.cfg.Location; at.Latitude != nil {
		report.Point = &location.Point{Latitude: *at.Latitude, Longitude: *at.Longitude}
	}
	return body.Parts{info.Part(), report.Part()}
}

// withPriority is TS 24.379 6.2.8.3.3.
func (k *call) withPriority(m sipua.Message) sipua.Message {
	switch service := k.c.docs.Service; {
	case k.is(emergency.MEPP, emergency.CancelPending):
		return m.With("Resource-Priority", service.NormalPriority)
	case k.is(emergency.MEPP, emergency.InProgress) || !k.is(emergency.MEPC, emergency.Initial):
		return m.With("Resource-Priority", service.EmergencyPriority)
	}
	return m
}

func infoPending(m sipua.Message) bool { return warning.Has(warningsOf(m), warning.InfoPending) }

// confirmPriority takes the 2xx to a request of ours (TS 24.379 6.2.8.3.4).
func (k *call) confirmPriority(response sipua.Message) {
	if !k.is(emergency.MEPC, emergency.Requested) {
		return
	}
	k.apply(emergency.Grant)
	if !infoPending(response) {
		k.apply(emergency.AlertGranted)
	}
}

// takeResult takes the re-INVITE that confirms an emergency REFER
// (TS 24.379 11.1.1.2.2.1, on the re-INVITE, step 2).
func (k *call) takeResult(info mcpttinfo.Info) {
	k.resultDue = false
	k.apply(emergency.Grant)
	if info.Alert == mcpttinfo.Absent {
		info.Alert = mcpttinfo.True
	}
	k.receiveInfo(info)
}

// receiveInfo takes the verdict on an alert (TS 24.379 6.2.8.3.7).
func (k *call) receiveInfo(info mcpttinfo.Info) {
	raising, cancelling := k.is(emergency.MPEA, emergency.AlertPending), k.is(emergency.MPEA, emergency.AlertCancelPending)
	stands := info.Alert == mcpttinfo.True
	switch {
	case info.Alert == mcpttinfo.Absent:
		return
	case raising && stands:
		k.apply(emergency.AlertGranted)
	case raising:
		k.apply(emergency.AlertRefused)
		k.c.notice("the server granted the emergency call, but refused its alert")
	case cancelling && stands:
		k.apply(emergency.AlertKept)
		k.c.notice("the server ended the emergency, but not its alert")
	case cancelling:
		k.apply(emergency.AlertCancelled)
		k.settleEmergency()
	case !k.peersAlert:
		return
	}
	k.update(k.Emergency, stands, k.c.cfg.User.MCPTTID)
}

// update changes what kind of call this is.
func (k *call) update(isEmergency, alert bool, by string) {
	if k.Emergency == isEmergency && k.Alert == alert {
		return
	}
	k.Emergency, k.Alert = isEmergency, alert
	k.markFloor()
	if k.phase == established {
		k.c.emit(CallUpdated{Stamp: now(), CallInfo: k.CallInfo, By: k.c.cfg.Name(by)})
	}
}

// arriveInEmergency is TS 24.379 11.1.1.2.1.2 step 3.
func (k *call) arriveInEmergency() {
	k.saved, k.peersAlert = k.c.book.State(emergency.MEPP, k.scope()), k.Alert
	k.apply(emergency.PeerRaises)
	k.c.device.Play(audio.ToneEmergency)
}

// followPeer is TS 24.379 11.1.1.2.1.3.
func (k *call) followPeer(m sipua.Message, info mcpttinfo.Info) {
	switch info.Emergency {
	case mcpttinfo.True:
		k.apply(emergency.PeerRaises)
		k.c.device.Play(audio.ToneEmergency)
		alert := info.Alert == mcpttinfo.True
		k.peersAlert = k.peersAlert || alert
		k.update(true, k.Alert || alert, k.peer)
		if at := locationOf(m); alert && at != "" {
			k.c.notice("the alert of %s is at %s", k.scope(), at)
		}
	case mcpttinfo.False:
		k.apply(emergency.PeerCancels)
		alertOver := info.Alert == mcpttinfo.False
		if alertOver && k.c.isUs(info.OriginatedBy) {
			k.apply(emergency.PeerEndsAlert)
		}
		k.update(false, k.Alert && !alertOver, k.peer)
	case mcpttinfo.Absent:
	}
}
