package client

import "github.com/mcptt/mcptt/internal/sipua"

// startServices follows each new service authorisation, whose response it gets.
// The server may have forgotten all that it was told before.
func (c *Client) startServices(sipua.Message) { c.affiliateAnew() }

// whenServicesAreUp calls then once what startServices began has its result.
func (c *Client) whenServicesAreUp(then func()) {
	c.affiliation.busy.then(func() { c.afterGroupKeys(c.groups, then) })
}

func (c *Client) afterGroupKeys(groups []*group, then func()) {
	if len(groups) == 0 {
		then()
	} else {
		groups[0].fetching.then(func() { c.afterGroupKeys(groups[1:], then) })
	}
}

func (c *Client) stopServices() {
	c.endLease(c.affiliation.subscription)
	c.endLease(c.affiliation.publication)
	for _, g := range c.groups {
		c.endLease(g.keySubscription)
	}
}
