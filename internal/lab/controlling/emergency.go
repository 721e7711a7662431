package controlling

import (
	"slices"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/fault"
	"github.com/mcptt/mcptt/internal/lab/priority"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
)

// emergencies is the cache of TS 24.379 11.1.1.4.2. An entry outlives its call:
// like the clients' MEPP, it lasts until it is cancelled.
type emergencies map[declaration]emergency

// declaration says that one user has started an emergency private call with another.
type declaration struct{ by, to string }

// between goes by MCPTT IDs, so that it holds for all devices. Either user may be unknown.
func between(by, to *account.Account) (d declaration) {
	if by != nil && to != nil {
		d = declaration{by.ID, to.ID}
	}
	return d
}

type emergency struct{ inProgress, alert bool }

func (es emergencies) inProgress(a, b *account.Account) bool {
	return es[between(a, b)].inProgress || es[between(b, a)].inProgress
}

// begin reports whether the two had no emergency until now.
func (es emergencies) begin(by, to *account.Account, granted Notice) (fresh bool) {
	fresh = !es.inProgress(by, to)
	d := between(by, to)
	es[d] = emergency{inProgress: true, alert: es[d].alert || granted.Info.Alert == mcpttinfo.True}
	return fresh
}

func (es emergencies) end(by, to *account.Account) { delete(es, between(by, to)) }

// lift ends the emergency, and leaves an alert standing.
func (es emergencies) lift(by, to *account.Account) {
	if d := between(by, to); es[d].alert {
		es[d] = emergency{alert: true}
	} else {
		delete(es, d)
	}
}

// levelOf says whether one user has declared an emergency with another.
func (es emergencies) levelOf(by, to *account.Account) priority.Level {
	if es[between(by, to)].inProgress {
		return priority.Emergency
	}
	return priority.Normal
}

// followEmergency makes the floor reflect the emergency between two legs' users.
func (c *call) followEmergency(a, b *Leg) {
	a.urgency, b.urgency = c.f.emergencies.levelOf(a.user, b.user), c.f.emergencies.levelOf(b.user, a.user)
	c.setLevel(max(a.urgency, b.urgency))
	a.Renegotiated()
	b.Renegotiated()
}

// validIndications follows TS 24.379 6.3.3.1.17 for a private call: it knows no
// imminent peril, and no alert without an emergency.
func validIndications(info mcpttinfo.Info) bool {
	return info.ImminentPeril != mcpttinfo.True && (info.Alert != mcpttinfo.True || info.Emergency == mcpttinfo.True)
}

// mayDeclare follows TS 24.379 6.3.3.1.13.2.
func (f *Function) mayDeclare(user *account.Account, targets ...string) bool {
	only := user.Profile.EmergencyRecipient
	isOther := func(id string) bool { return only != "" && f.Users.Find(id) != f.Users.Find(only) }
	return user.Profile.Allows(config.EmergencyPrivateCall) && !slices.ContainsFunc(targets, isOther)
}

// refuseEmergency follows TS 24.379 6.3.3.1.14.
func refuseEmergency() *Ending {
	return refusalWith(mcpttinfo.Info{Emergency: mcpttinfo.False, Alert: mcpttinfo.False})
}

func refusalWith(info mcpttinfo.Info) *Ending {
	e := Refusal(403)
	e.Message = e.WithBody(info.Part())
	return e
}

// grantEmergency returns what the other side is told of an authorised emergency.
// An alert that is not authorised (TS 24.379 6.3.3.1.13.1) is left out, with its
// location.
func (f *Function) grantEmergency(user *account.Account, asked Notice) (granted Notice, pending *mcpttinfo.Info) {
	granted = Notice{
		Info:     mcpttinfo.Info{Emergency: mcpttinfo.True, Alert: mcpttinfo.False},
		Priority: []string{f.Service.EmergencyPriority},
	}
	switch {
	case asked.Info.Alert != mcpttinfo.True:
	case !user.Profile.Allows(config.ActivateEmergencyAlert) || user.Faults.Strikes(fault.RefuseAlert):
		pending = &mcpttinfo.Info{Emergency: mcpttinfo.True, Alert: mcpttinfo.False}
	default:
		granted.Info.Alert, granted.Info.Organization, granted.Location = mcpttinfo.True, user.Profile.Organization, asked.Location
	}
	return granted, pending
}

// cancelEmergency ends the emergency between two users, whoever declared it, and
// if asked the alert of the user or, with originated-by, of the peer.
func (f *Function) cancelEmergency(user, peer *account.Account, asked mcpttinfo.Info) (granted Notice, pending *mcpttinfo.Info, refusal *Ending) {
	alert := between(user, peer)
	if f.Users.Find(asked.OriginatedBy) == peer.User() {
		alert = between(peer, user)
	}
	cancelsAlert := asked.Alert == mcpttinfo.False
	alertStays := cancelsAlert && f.emergencies[alert].alert && !user.Profile.Allows(config.CancelEmergencyAlert)
	if !user.Profile.Allows(config.CancelPrivateEmergencyCall) {
		standing := mcpttinfo.Info{Emergency: mcpttinfo.True}
		if cancelsAlert && f.emergencies[alert].alert {
			standing.Alert = mcpttinfo.True
		}
		return Notice{}, nil, refusalWith(standing)
	}
	f.emergencies.lift(user, peer)
	f.emergencies.lift(peer, user)
	granted = Notice{Info: mcpttinfo.Info{Emergency: mcpttinfo.False}, Priority: []string{f.Service.NormalPriority}}
	switch {
	case alertStays:
		pending = &mcpttinfo.Info{Emergency: mcpttinfo.False, Alert: mcpttinfo.True}
	case cancelsAlert:
		delete(f.emergencies, alert)
		granted.Info.Alert = mcpttinfo.False
		if alert.by == peer.ID {
			granted.Info.OriginatedBy = peer.ID
		}
	}
	return granted, pending, nil
}
