package client

import (
	"errors"

	"github.com/mcptt/mcptt/client/internal/emergency"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
)

var errNoEmergency = errors.New("there is no emergency to cancel")

func (k *call) mayChangePriority() error {
	switch {
	case k.phase != established:
		return errNotEstablished
	case k.changing || k.resultDue:
		return errors.New("the server has not answered the last request about this emergency; try again in a moment")
	}
	return nil
}

// changeInfo starts the mcptt-info of an upgrade or a cancellation.
func (k *call) changeInfo() mcpttinfo.Info {
	return mcpttinfo.Info{SessionType: mcpttinfo.Private, RequestURI: k.peer, ClientID: k.c.cfg.User.ClientID}
}

func (k *call) changePriority(bodies body.Parts, failure emergency.Input, granted func(sipua.Message)) {
	k.changing = true
	k.modify(k.withPriority(noMessage).WithBody(bodies...), func(r *sipua.Response) {
		k.changing = false
		if r.OK() {
			k.c.tellWarnings(r.Message)
			granted(r.Message)
		} else {
			k.apply(failure)
		}
	})
}

// upgrade is TS 24.379 11.1.1.2.1.5.
func (k *call) upgrade(alert bool) error {
	c := k.c
	if err := k.mayChangePriority(); err != nil {
		return err
	}
	if err := c.mayRaise(k.peer); err != nil {
		return err
	}
	alert = alert && c.mayAlert()
	k.requestEmergency(alert)
	k.changePriority(c.emergencyBodies(k.changeInfo(), alert), emergency.Failure, func(response sipua.Message) {
		k.confirmPriority(response)
		k.update(true, k.Alert || alert && !infoPending(response), c.cfg.User.MCPTTID)
	})
	return nil
}

// cancelEmergency is TS 24.379 11.1.1.2.1.4.
func (k *call) cancelEmergency(alert bool) error {
	c := k.c
	if err := k.mayChangePriority(); err != nil {
		return err
	}
	ownAlert := k.is(emergency.MPEA, emergency.AlertInitiated)
	alert = alert && (ownAlert || k.Alert)
	if !k.is(emergency.MEPP, emergency.InProgress) && !alert {
		return c.clearEmergency()
	}
	if !c.docs.Profile.Allows(config.CancelPrivateEmergencyCall) {
		return notAllowed("cancel an emergency private call", config.CancelPrivateEmergencyCall)
	}
	if alert && !c.docs.Profile.Allows(config.CancelEmergencyAlert) {
		alert = false
		c.notice("the alert stands: %v", notAllowed("cancel alerts", config.CancelEmergencyAlert))
	}
	info := k.changeInfo()
	info.Emergency = mcpttinfo.False
	k.apply(emergency.Cancel)
	if alert {
		info.Alert = mcpttinfo.False
		k.apply(emergency.CancelAlert)
		if !ownAlert { // 6.2.8.3.8
			info.OriginatedBy = k.peer
		}
	}
	k.changePriority(body.Parts{info.Part()}, emergency.CancelFailure, func(response sipua.Message) {
		k.apply(emergency.Cancelled)
		alertOver := alert && !infoPending(response)
		if alertOver {
			k.apply(emergency.AlertCancelled)
		}
		k.settleEmergency()
		k.update(false, k.Alert && !alertOver, c.cfg.User.MCPTTID)
	})
	return nil
}

// settleEmergency clears the MCPTT emergency state after a cancellation, unless
// an alert of ours stands (TS 24.379 G.1).
func (k *call) settleEmergency() {
	if !k.c.book.Any(emergency.MPEA) {
		k.apply(emergency.Over)
	}
}

// clearEmergency forgets the emergency states that outlive their calls.
func (c *Client) clearEmergency() error {
	var live []string
	for _, k := range c.calls {
		if k.Emergency || k.Alert {
			live = append(live, k.scope())
		}
	}
	changes := c.book.Clear(live...)
	if len(changes) == 0 {
		return errNoEmergency
	}
	c.report(changes)
	return nil
}
