package client

import (
	"errors"
	"fmt"

	"github.com/mcptt/mcptt/client/internal/emergency"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
)

// AlertRequest raises or cancels an emergency alert on a group.
type AlertRequest struct {
	Group        string // "" is the selected group
	Cancel       bool
	Of           string // with Cancel: the other user whose alert it is
	EndEmergency bool   // with Cancel: also end the group's emergency
}

// Alert raises or cancels an alert by MESSAGE, in or out of a call (TS 24.379
// 12.1.1). State events follow, and an Error if the server refuses.
func (c *Client) Alert(request AlertRequest) error {
	return c.withGroup(request.Group, func(g *group) error {
		return g.sendWish(func() (wish, error) { return g.wishAlert(request) })
	})
}

func (g *group) wishAlert(request AlertRequest) (w wish, err error) {
	c := g.c
	if w.alert = mcpttinfo.FlagOf(!request.Cancel); !request.Cancel {
		if request.Of != "" || request.EndEmergency {
			return w, errors.New("only a cancellation can name another user or end the emergency")
		}
		return w, c.mayAlert(g)
	}
	if request.Of != "" {
		if w.alertOf, err = c.cfg.Resolve(request.Of); err != nil {
			return w, err
		}
	}
	if c.isUs(w.alertOf) {
		w.alertOf = ""
	}
	if w.alertOf == "" && !g.is(emergency.Alert, emergency.AlertInitiated) {
		return w, fmt.Errorf("you have no alert on %s; to cancel another user's, name that user", g.name())
	}
	if request.EndEmergency {
		w.emergency, err = mcpttinfo.False, g.mayCancel()
	}
	return w, errors.Join(err, c.need(config.CancelEmergencyAlert, "cancel alerts"))
}

// EndGroupPriority cancels a group's emergency or imminent peril by MESSAGE,
// which needs no call (TS 24.379 12.1.1.5 and 10.1.6).
func (c *Client) EndGroupPriority(name string, imminentPeril bool) error {
	return c.withGroup(name, func(g *group) error {
		return g.sendWish(func() (wish, error) {
			if imminentPeril {
				return g.wishPeril(false)
			}
			if !g.stands(emergency.Priority) {
				return wish{}, fmt.Errorf("%s is not in an emergency", g.name())
			}
			return wish{emergency: mcpttinfo.False}, g.mayCancel()
		})
	})
}

// sendWish sends by MESSAGE the wish that decide returns in its turn.
func (g *group) sendWish(decide func() (wish, error)) error {
	c := g.c
	return g.inTurn(func() error {
		w, err := decide()
		if err != nil || w == (wish{}) {
			return err
		}
		done := g.turns.add()
		g.ask(w)
		g.byMessage, g.receiptDue, g.doubted = true, w.alert != mcpttinfo.Absent, w.alertOf // the receipt may overtake the 200
		c.watchAffiliation()                                                                // an alert affiliates
		c.sendMessage(noMessage.WithBody(c.bodies(mcpttinfo.Info{RequestURI: g.id}, w)...), func(r *sipua.Response) {
			if !r.OK() {
				c.failed("the request about the emergency of "+g.name(), r)
				g.receiptDue, g.doubted = false, ""
			}
			g.answered(wish{emergency: w.emergency, alert: w.alert, peril: w.peril}, r.OK(), w.cancelsAlert())
			g.conclude(func() {
				g.byMessage = false
				done()
			})
		})
		return nil
	})
}

// receiveNotification is TS 24.379 12.1.1.3, or the receipt of 12.1.1.1 and 12.1.1.2.
func (g *group) receiveNotification(m sipua.Message, info mcpttinfo.Info) {
	c := g.c
	if isReceipt(info) {
		switch {
		case info.ClientID != "" && info.ClientID != c.cfg.User.ClientID:
		case g.receiptDue && info.AlertReceived == mcpttinfo.True:
			g.receiptDue = false
			g.takeVerdict(info)
			g.show(c.cfg.User.MCPTTID)
			g.endWait()
		default:
			g.tellOutstanding(info)
		}
		return
	}
	g.follow(info.CallingUserID, info, locationOf(m))
	if info.Emergency+info.ImminentPeril != "" {
		c.emit(GroupPriority{
			Stamp: now(), Group: g.name(), By: c.nameOrNone(info.CallingUserID),
			Emergency: g.stands(emergency.Priority), ImminentPeril: g.stands(emergency.Peril),
		})
	}
}

// clearEmergency ends the user's emergencies that have no call: a group's by
// MESSAGE, with alert its alert too, and the private ones without signalling.
func (c *Client) clearEmergency(alert bool) error {
	var errs []error
	found := false
	for _, g := range c.groups {
		own, ownAlert := g.is(emergency.Call, emergency.Granted), alert && g.is(emergency.Alert, emergency.AlertInitiated)
		if g.call != nil || !own && !ownAlert {
			continue
		}
		found = true
		errs = append(errs, g.sendWish(func() (wish, error) {
			if ownAlert {
				return g.wishAlert(AlertRequest{Cancel: true, EndEmergency: own})
			}
			return wish{emergency: mcpttinfo.False}, g.mayCancel()
		}))
	}
	if found {
		return errors.Join(errs...)
	}
	var live []emergency.Scope
	for _, k := range c.calls {
		if k.Emergency || k.Alert {
			live = append(live, k.affair.scope)
		}
	}
	changes := c.book.Clear(live...)
	if len(changes) == 0 {
		return errNoEmergency
	}
	c.report(changes)
	return nil
}
