package client

import (
	"time"

	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/location"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/keys"
)

// startServices follows each new service authorisation, whose response it gets.
// The server may have forgotten all that it was told before.
func (c *Client) startServices(response sipua.Message) {
	if info, _, _ := mcpttinfo.From(response.Body); info.MultipleDevices != mcpttinfo.Absent { // the user is authorised without it
		c.emit(Devices{Stamp: now(), Multiple: info.MultipleDevices == mcpttinfo.True})
	}
	for _, g := range c.groups {
		if g.keySubscription != nil {
			g.keySubscription.Renew()
		}
	}
	c.locator.signal(location.LogOn)
	c.affiliation.renew()
	c.aliases.renew()
	if len(c.groups) > 0 {
		c.watchAffiliation()
	}
}

// whenServicesAreUp calls then once what startServices began has its result.
func (c *Client) whenServicesAreUp(then func()) {
	c.aliases.busy.then(func() {
		c.affiliation.busy.then(func() { c.afterGroupKeys(c.groups, then) })
	})
}

func (c *Client) afterGroupKeys(groups []*group, then func()) {
	if len(groups) == 0 {
		then()
	} else {
		groups[0].fetching.then(func() { c.afterGroupKeys(groups[1:], then) })
	}
}

func (c *Client) stopServices() {
	c.affiliation.stop()
	c.aliases.stop()
	for _, g := range c.groups {
		c.endLease(g.keySubscription)
	}
}

// send makes a request outside a dialog. done may be nil.
func (c *Client) send(r sipua.Request, done func(*sipua.Response)) { c.ua.Send(c.flow, r, done) }

// lease keeps a publication up.
func (c *Client) lease(r sipua.Request, h sipua.LeaseHandler) *sipua.Lease {
	return c.ua.Lease(c.flow, r, forever, h)
}

// PrepareKeys builds the tables that make key agreement fast, so that the first
// calls are set up as quickly as later ones. Call it after Start. It takes tens of
// milliseconds, holds up no other method, and keeps half a megabyte, which a
// program with hundreds of clients may rather save.
func (c *Client) PrepareKeys() {
	var ring *keys.Ring
	if c.loop.Do(func() { ring = c.ring }); ring != nil {
		ring.Prepare(time.Now())
	}
}
