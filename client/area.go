package client

import (
	"cmp"

	"github.com/mcptt/mcptt/client/internal/emergency"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
)

// receiveArea is TS 24.379 12.1.1.4 and 12.1.1.6: entering a group's area
// affiliates and leaving it ends that; entering an alert area raises an alert.
func (c *Client) receiveArea(info mcpttinfo.Info) error {
	if info.GroupArea != mcpttinfo.Absent {
		g, err := c.group(info.AssociatedGroupID)
		if err != nil {
			return err
		}
		entered := info.GroupArea == mcpttinfo.True
		c.emit(Area{Stamp: now(), Kind: "group", Entered: entered, Group: g.name()})
		c.affiliation.want(&g.claim, entered)
		return nil
	}
	entered := info.AlertArea == mcpttinfo.True
	c.emit(Area{Stamp: now(), Kind: "alert", Entered: entered})
	if !entered || c.book.Any(emergency.Alert) {
		return nil
	}
	g, err := c.groupOrSelected(cmp.Or(c.docs.Profile.Groups.Alert, info.AssociatedGroupID))
	if err != nil {
		return err
	}
	return g.sendWish(func() (wish, error) { return g.wishAlert(AlertRequest{}) })
}
