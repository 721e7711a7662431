package client

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mcptt/mcptt/client/internal/emergency"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
)

// This file turns what the user asks for into a wish that the user may have.

var errNoEmergency = errors.New("there is no emergency to cancel")

// need fails unless the user profile has the right.
func (c *Client) need(right config.Right, deed string) error {
	if c.docs.Profile.Allows(right) {
		return nil
	}
	return fmt.Errorf("your user profile does not allow you to %s; it lacks allow-%s", deed, right)
}

// need also asks the profile's dedicated group, and the group's document.
func (g *group) need(right config.Right, groupRight config.GroupRight, dedicated, deed string) error {
	c := g.c
	switch {
	case dedicated != "" && !c.sameUser(dedicated, g.id):
		return fmt.Errorf("your user profile allows you to %s only on %s", deed, c.cfg.Name(dedicated))
	case g.document != nil && len(g.document.Rules) > 0 && !g.document.Allows(c.cfg.User.MCPTTID, groupRight):
		return fmt.Errorf("the document of %s does not allow you to %s; it lacks %s", g.name(), deed, groupRight)
	}
	return c.need(right, deed)
}

// mayRaise is TS 24.379 6.2.8.1.8 for a group, and 6.2.8.3.1.1 for users.
func (c *Client) mayRaise(g *group, targets []string) error {
	profile := c.docs.Profile
	if g != nil {
		return g.need(config.EmergencyGroupCall, config.GroupEmergencyCall, profile.Groups.Emergency, "make emergency group calls")
	}
	if only := profile.EmergencyRecipient; only != "" && slices.ContainsFunc(targets, func(id string) bool { return !c.sameUser(id, only) }) {
		return fmt.Errorf("your user profile allows emergency private calls only to %s", c.cfg.Name(only))
	}
	return c.need(config.EmergencyPrivateCall, "make emergency private calls")
}

// mayAlert is TS 24.379 6.2.8.1.6 and 6.2.8.3.1.3.
func (c *Client) mayAlert(g *group) error {
	if g != nil {
		return g.need(config.ActivateEmergencyAlert, config.GroupEmergencyAlert, c.docs.Profile.Groups.Alert, "send alerts")
	}
	return c.need(config.ActivateEmergencyAlert, "send alerts")
}

// wishEmergency drops an alert that is not allowed, and goes ahead without it.
func (c *Client) wishEmergency(g *group, targets []string, alert bool) (wish, error) {
	if err := c.mayRaise(g, targets); err != nil {
		return wish{}, err
	}
	if err := c.mayAlert(g); alert && err != nil {
		alert = false
		c.notice("no alert is sent: %v", err)
	}
	return emergencyWish(alert), nil
}

// wishForCall is TS 24.379 10.1.1.2.1.1 step 1 and 11.1.1.2.1.1 step 3: while
// the MCPTT emergency state is set, every call is an emergency call if it may be.
func (c *Client) wishForCall(g *group, targets []string, asked, alert bool) (wish, error) {
	if !asked && !c.book.Any(emergency.Own) {
		return wish{}, nil
	}
	w, err := c.wishEmergency(g, targets, alert)
	if err != nil && !asked {
		c.notice("your emergency state is set, but this is a normal call: %v", err)
		return wish{}, nil
	}
	return w, err
}

// wishPeril is TS 24.379 6.2.8.1.9 and 6.2.8.1.11.
func (g *group) wishPeril(on bool) (wish, error) {
	c, w := g.c, wish{peril: mcpttinfo.FlagOf(on)}
	switch {
	case on && g.stands(emergency.Priority):
		return w, fmt.Errorf("%s is in an emergency, which overrides imminent peril", g.name())
	case on:
		return w, g.need(config.ImminentPerilCall, config.GroupImminentPeril, c.docs.Profile.Groups.ImminentPeril, "make imminent peril calls")
	case !g.stands(emergency.Peril):
		return w, fmt.Errorf("%s is not in imminent peril", g.name())
	}
	return w, c.need(config.CancelImminentPeril, "cancel imminent peril")
}

// wishCancel is TS 24.379 6.2.8.1.3, 6.2.8.1.14, 6.2.8.3.6 and 6.2.8.3.8. The
// alert that goes with it is our own, or else the latest of another user.
func (a *affair) wishCancel(alert bool) (wish, error) {
	c, w := a.c, wish{emergency: mcpttinfo.False}
	ownAlert := a.is(emergency.Alert, emergency.AlertInitiated)
	alert = alert && (ownAlert || len(a.alerts) > 0)
	if !a.stands(emergency.Priority) && !alert {
		return wish{}, c.clearEmergency(false)
	}
	if err := a.mayCancel(); err != nil {
		return w, err
	}
	if err := c.need(config.CancelEmergencyAlert, "cancel alerts"); alert && err != nil {
		c.notice("the alert stands: %v", err)
	} else if alert {
		if w.alert = mcpttinfo.False; !ownAlert {
			w.alertOf = a.alerts[len(a.alerts)-1]
		}
	}
	return w, nil
}

func (a *affair) mayCancel() error {
	if a.scope.Group {
		return a.c.need(config.CancelGroupEmergency, "cancel a group's emergency")
	}
	return a.c.need(config.CancelPrivateEmergencyCall, "cancel an emergency private call")
}
