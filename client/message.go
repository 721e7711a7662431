package client

import (
	"cmp"

	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/location"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
)

// sendMessage sends a MESSAGE to the participating function.
func (c *Client) sendMessage(m sipua.Message, done func(*sipua.Response)) {
	c.send(c.request("MESSAGE", c.cfg.SIP.ParticipatingPSI, withAcceptContact(m)), done)
}

// receiveMessage answers a MESSAGE, and passes it to the service that it is for.
func (c *Client) receiveMessage(in *sipua.Incoming) {
	info, found, err := mcpttinfo.From(in.Body)
	document, located, locationErr := location.DocumentFrom(in.Body)
	switch {
	case located && locationErr == nil && document.Report == nil:
		in.Respond(200, noMessage)
		c.locator.receive(document)
		return
	case locationErr != nil && !found:
		in.Respond(400, noMessage)
		c.fail("a MESSAGE from the server has unreadable location information: %v", locationErr)
		return
	case err != nil:
		c.reject(in, unreadable(err))
		c.fail("a MESSAGE from the server has an unreadable mcptt-info: %v", err)
		return
	case !found:
		in.Respond(415, noMessage)
		return
	}
	in.Respond(200, noMessage)
	switch {
	case info.Request != "" || info.Response != "":
		c.receiveExchange(info)
	case info.AlertArea+info.GroupArea != "":
		if err := c.receiveArea(info); err != nil {
			c.fail("the notice about an area could not be followed: %v", err)
		}
	case info.Emergency+info.Alert+info.ImminentPeril != "" || isReceipt(info):
		if g, err := c.notifiedGroup(info); err != nil {
			c.fail("a notification from the server names no usable group: %v", err)
		} else {
			g.receiveNotification(in.Message, info)
		}
	}
}

func isReceipt(info mcpttinfo.Info) bool {
	return info.AlertReceived == mcpttinfo.True || info.EmergencyReceived == mcpttinfo.True
}

// notifiedGroup finds the group of a notification. A receipt need not name it.
func (c *Client) notifiedGroup(info mcpttinfo.Info) (*group, error) {
	if info.CallingGroupID == "" && isReceipt(info) {
		for _, g := range c.groups {
			if g.byMessage {
				return g, nil
			}
		}
		if c.selected != nil {
			return c.selected, nil
		}
	}
	return c.group(cmp.Or(info.CallingGroupID, info.RequestURI))
}
