package client

import (
	"cmp"
	"slices"

	"github.com/mcptt/mcptt/client/internal/emergency"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/pidf"
)

// affiliation is TS 24.379 9.2.1. Each PUBLISH holds all the groups wanted, and
// only a NOTIFY says what came of it.
type affiliation struct {
	subscription, publication *sipua.Lease
	told                      []pidf.Entry // by the latest NOTIFY
	pid                       string       // of the PUBLISH that is not confirmed yet
	due                       bool         // a change is still to be published

	busy  pending // the first NOTIFY or a confirmation is awaited
	done  func()  // ends that
	timer *sipua.Timer
}

// Affiliate affiliates the user to a group, or ends that. Affiliation events follow.
func (c *Client) Affiliate(name string, on bool) error {
	return c.withGroup(name, func(g *group) error {
		if g.asked = on; on == (g.status == pidf.Affiliated) && g.status != pidf.Affiliating && g.status != pidf.Deaffiliating {
			return nil
		}
		if on {
			g.setStatus(pidf.Affiliating)
		} else {
			g.setStatus(pidf.Deaffiliating)
		}
		c.affiliation.due = true
		c.subscribeToAffiliation()
		c.publishAffiliation()
		return nil
	})
}

func (g *group) setStatus(status pidf.Status) {
	if g.status == status {
		return
	}
	g.status = status
	g.c.emit(Affiliation{Stamp: now(), Group: g.name(), Status: cmp.Or(string(status), "not-affiliated")})
	switch {
	case status == pidf.Affiliated:
		g.fetchKeys()
	case status == "" && g.call == nil:
		g.alerts = nil
		g.apply(emergency.Depart)
	}
}

// affiliateAnew asks for the wanted groups at start, and after the server may
// have forgotten them.
func (c *Client) affiliateAnew() {
	a := &c.affiliation
	for _, g := range c.groups {
		if g.asked = g.asked || g.status == pidf.Affiliated; g.asked {
			g.setStatus(pidf.Affiliating)
			a.due = true
		}
		if g.keySubscription != nil {
			g.keySubscription.Renew()
		}
	}
	if a.subscription != nil {
		c.awaitAffiliation()
		a.subscription.Renew()
	} else if len(c.groups) > 0 {
		c.subscribeToAffiliation()
	}
}

// watchAffiliation is for a request that may affiliate the user implicitly.
func (c *Client) watchAffiliation() {
	if c.cfg.SIP.Register {
		c.subscribeToAffiliation()
	}
}

func (c *Client) ownInfo() body.Part {
	return mcpttinfo.Info{RequestURI: c.cfg.User.MCPTTID, ClientID: c.cfg.User.ClientID}.Part()
}

func (c *Client) subscribeToAffiliation() {
	a := &c.affiliation
	if a.subscription != nil {
		return
	}
	c.awaitAffiliation()
	a.subscription = c.subscribe(c.cfg.SIP.ParticipatingPSI, "presence", body.PIDF, noMessage.WithBody(c.ownInfo()),
		sipua.LeaseHandler{Report: c.affiliationAnswered, Notify: c.receiveAffiliation})
}

func (c *Client) awaitAffiliation() {
	a := &c.affiliation
	if a.done == nil {
		a.done = a.busy.add()
	}
	a.timer.Stop()
	a.timer = c.loop.After(c.cfg.SIP.Timeout, c.settleAffiliation)
}

func (c *Client) affiliationAnswered(r *sipua.Response) {
	if !r.OK() && c.affiliation.done != nil {
		c.failed("affiliation", r)
		c.settleAffiliation()
	}
}

// wanted reports whether the group belongs in a PUBLISH, as those do to which
// the server has affiliated the user implicitly.
func (g *group) wanted() bool { return g.status == pidf.Affiliating || g.status == pidf.Affiliated }

func (c *Client) publishAffiliation() {
	a := &c.affiliation
	if a.done != nil || !a.due || c.life == stopping {
		return
	}
	a.due, a.pid = false, sipua.NewToken()
	c.awaitAffiliation()
	m := noMessage.With("Event", "presence")
	switch {
	case !slices.ContainsFunc(c.groups, (*group).wanted):
		if a.publication != nil {
			m, a.publication = m.With("SIP-If-Match", a.publication.Abandon()), nil
		}
		m = m.With("Expires", "0").WithBody(c.presence(false)...)
		c.ua.Send(c.flow, c.request("PUBLISH", c.cfg.SIP.ParticipatingPSI, m), c.affiliationAnswered)
	case a.publication == nil:
		a.publication = c.ua.Lease(c.flow, c.request("PUBLISH", c.cfg.SIP.ParticipatingPSI, m), forever,
			sipua.LeaseHandler{Report: c.affiliationAnswered, Body: c.presence})
	default:
		a.publication.Renew()
	}
}

func (c *Client) presence(bool) body.Parts {
	tuple := pidf.Client{ID: c.cfg.User.ClientID}
	for _, g := range c.groups {
		if g.wanted() {
			tuple.Groups = append(tuple.Groups, pidf.Entry{URI: g.id})
		}
	}
	presence := pidf.Presence{User: c.cfg.User.MCPTTID, Clients: []pidf.Client{tuple}, PID: cmp.Or(c.affiliation.pid, sipua.NewToken())}
	return body.Parts{c.ownInfo(), presence.Part()}
}

func (c *Client) receiveAffiliation(m sipua.Message) {
	a := &c.affiliation
	presence, found, err := pidf.From(m.Body)
	if err != nil {
		c.fail("the affiliation status is unreadable: %v", err)
	}
	if err != nil || !found {
		return
	}
	a.told = presence.Client(c.cfg.User.ClientID).Groups
	for _, entry := range a.told {
		if _, err := c.group(entry.URI); err != nil {
			c.fail("the affiliation status names an unusable group: %v", err)
		}
	}
	// Some servers do not echo p-id, so a NOTIFY that has what we want confirms too.
	differs := slices.ContainsFunc(c.groups, func(g *group) bool { return g.wanted() != (g.told() == pidf.Affiliated) })
	working := slices.ContainsFunc(a.told, func(e pidf.Entry) bool { return e.Status == pidf.Affiliating || e.Status == pidf.Deaffiliating })
	if a.pid == "" || !differs || presence.PID == a.pid && !working {
		c.settleAffiliation()
	}
}

// told returns the group's status in the latest NOTIFY.
func (g *group) told() pidf.Status {
	for _, entry := range g.c.affiliation.told {
		if g.c.sameUser(entry.URI, g.id) {
			return cmp.Or(entry.Status, pidf.Affiliated)
		}
	}
	return ""
}

// settleAffiliation takes the server's word, but for changes still to be published.
func (c *Client) settleAffiliation() {
	a := &c.affiliation
	a.timer.Stop()
	for _, g := range c.groups {
		told := g.told()
		if a.due && (g.status == pidf.Affiliating || g.status == pidf.Deaffiliating) {
			continue
		}
		if g.status == pidf.Affiliating && told == "" {
			g.asked = false
			c.fail("the server did not affiliate you to %s; check that you are a member", g.name())
		}
		g.setStatus(told)
	}
	done := a.done
	a.pid, a.done = "", nil
	if c.publishAffiliation(); done != nil {
		done()
	}
}
