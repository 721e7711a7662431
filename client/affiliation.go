package client

import (
	"cmp"

	"github.com/mcptt/mcptt/client/internal/emergency"
	"github.com/mcptt/mcptt/internal/wire/pidf"
)

func (c *Client) newAffiliation() *claims {
	return &claims{c: c, claimKind: claimKind{
		name: "affiliation", refusal: "the server did not affiliate you to %s; check that you are a member",
		seeking: pidf.Affiliating, held: pidf.Affiliated, leaving: pidf.Deaffiliating,
		entries: func(tuple *pidf.Client) *[]pidf.Entry { return &tuple.Groups },
		pidOf:   func(p *pidf.Presence) *string { return &p.PID },
		discover: func(uri string) error {
			_, err := c.group(uri)
			return err
		},
	}}
}

// Affiliate affiliates the user to a group, or ends that. Affiliation events follow.
func (c *Client) Affiliate(name string, on bool) error {
	return c.withGroup(name, func(g *group) error {
		c.affiliation.want(&g.claim, on)
		return nil
	})
}

func (g *group) affiliationChanged() {
	g.c.emit(Affiliation{Stamp: now(), Group: g.name(), Status: cmp.Or(string(g.status), "not-affiliated")})
	switch {
	case g.status == pidf.Affiliated:
		g.fetchKeys()
	case g.status == "" && g.call == nil:
		g.alerts = nil
		g.apply(emergency.Depart)
	}
}

// watchAffiliation is for when the server may affiliate the user implicitly.
func (c *Client) watchAffiliation() {
	if c.cfg.SIP.Register {
		c.affiliation.subscribe()
	}
}
