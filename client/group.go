package client

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mcptt/mcptt/client/internal/emergency"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/wire/pidf"
)

// Group is a group that the client knows of.
type Group struct {
	Name        string // as in commands
	DisplayName string // from the group's document, if there is one
	Chat        bool
	Affiliated  bool
	Selected    bool
}

// group is what the client keeps about a group, in and between its calls.
type group struct {
	affair
	groupKeys
	claim
	document *config.Group // nil if there is none
	chat     bool
	identity string // of its last call, for rejoining
}

func (g *group) name() string { return g.scope.Name }

// Groups returns the groups that the configuration and the documents list, and
// those that have come up since.
func (c *Client) Groups() (groups []Group) {
	c.loop.Do(func() {
		for _, g := range c.groups {
			entry := Group{Name: g.name(), Chat: g.chat, Affiliated: g.status == pidf.Affiliated, Selected: g == c.selected}
			if g.document != nil {
				entry.DisplayName = g.document.DisplayName
			}
			groups = append(groups, entry)
		}
	})
	return groups
}

// SelectGroup makes a group the one that commands mean when they name none. If
// it has a call, that call is selected too.
func (c *Client) SelectGroup(name string) error {
	return c.withGroup(name, func(g *group) error {
		c.turnTo(g)
		return nil
	})
}

func (c *Client) turnTo(g *group) {
	c.selectGroup(g)
	if g.call != nil {
		g.call.promote()
		c.refocus()
	}
}

func (c *Client) selectGroup(g *group) {
	if c.selected != g {
		c.selected = g
		c.emit(GroupSelected{Stamp: now(), Group: g.name()})
	}
}

// withGroup runs a command on the named group, or with no name the selected one.
func (c *Client) withGroup(name string, command func(*group) error) error {
	return c.do(func() error {
		g, err := c.groupOrSelected(name)
		if err != nil {
			return err
		}
		return command(g)
	})
}

func (c *Client) groupOrSelected(name string) (*group, error) {
	switch {
	case name != "":
		return c.group(name)
	case c.selected == nil:
		return nil, errors.New("no group is selected; name one")
	}
	return c.selected, nil
}

// group finds a group, or begins to keep it.
func (c *Client) group(name string) (*group, error) {
	id, err := c.cfg.Resolve(name)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(c.groups, func(g *group) bool { return c.sameUser(g.id, id) }); i >= 0 {
		return c.groups[i], nil
	}
	if c.isUs(id) {
		return nil, errors.New("that is you, not a group")
	}
	if len(c.groups) == pidf.MaxEntries {
		return nil, fmt.Errorf("a client keeps at most %d groups", pidf.MaxEntries)
	}
	g := &group{affair: affair{c: c, scope: emergency.Scope{Name: c.cfg.Name(id), Group: true}}}
	g.claim = claim{id: id, changed: g.affiliationChanged}
	c.groups, c.affiliation.all = append(c.groups, g), append(c.affiliation.all, &g.claim)
	return g, nil
}

// listGroups keeps the groups and aliases that the configuration and the
// documents name. The first group is selected.
func (c *Client) listGroups() error {
	profile := c.docs.Profile.Groups
	for i, name := range slices.Concat(c.cfg.User.Groups, profile.Implicit, profile.IDs) {
		g, err := c.group(name)
		if err != nil {
			return fmt.Errorf("user.groups or the user profile: %w", err)
		}
		g.asked = g.asked || i < len(c.cfg.User.Groups) && c.life != ready
	}
	for _, document := range c.docs.Groups {
		g, err := c.group(document.ID)
		if err != nil {
			return fmt.Errorf("documents.groups: %w", err)
		}
		g.document, g.chat = document, document.Chat
	}
	if c.selected == nil && len(c.groups) > 0 {
		c.selected = c.groups[0]
	}
	return c.listAliases()
}
