package client

import (
	"cmp"

	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
)

// sendMessage sends a MESSAGE to the participating function.
func (c *Client) sendMessage(m sipua.Message, done func(*sipua.Response)) {
	c.ua.Send(c.flow, c.request("MESSAGE", c.cfg.SIP.ParticipatingPSI, withAcceptContact(m)), done)
}

// receiveMessage answers a MESSAGE, and passes it to the service that it is for.
func (c *Client) receiveMessage(in *sipua.Incoming) {
	info, found, err := mcpttinfo.From(in.Body)
	switch {
	case err != nil:
		c.reject(in, unreadable(err))
		c.fail("a MESSAGE from the server has an unreadable mcptt-info: %v", err)
		return
	case !found:
		in.Respond(415, noMessage)
		return
	}
	in.Respond(200, noMessage)
	if info.Emergency+info.Alert+info.ImminentPeril+info.AlertReceived != "" {
		if g, err := c.notifiedGroup(info); err != nil {
			c.fail("a notification from the server names no usable group: %v", err)
		} else {
			g.receiveNotification(in.Message, info)
		}
	}
}

// notifiedGroup finds the group of a notification. A receipt need not name it.
func (c *Client) notifiedGroup(info mcpttinfo.Info) (*group, error) {
	if info.CallingGroupID == "" && info.AlertReceived == mcpttinfo.True {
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
