package client

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/mcptt/mcptt/internal/wire/location"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/pidf"
	"github.com/mcptt/mcptt/internal/wire/reslist"
)

// Alias is a functional alias that the client knows of.
type Alias struct {
	Name   string
	Status string // as in AliasChanged
	InUse  bool   // by SpeakAs
}

func (c *Client) newAliases() *claims {
	return &claims{c: c, claimKind: claimKind{
		name: "functional alias", refusal: "the server did not activate %s; another user may hold it, or it is not yours to use",
		seeking: pidf.Activating, held: pidf.Activated, leaving: pidf.Deactivating, request: mcpttinfo.AliasStatusRequest,
		entries: func(tuple *pidf.Client) *[]pidf.Entry { return &tuple.Aliases },
		pidOf:   func(p *pidf.Presence) *string { return &p.AliasPID },
		discover: func(uri string) error {
			_, err := c.alias(uri)
			return err
		},
	}}
}

// alias finds a functional alias, or begins to keep it.
func (c *Client) alias(name string) (*claim, error) {
	id, err := c.cfg.Resolve(name)
	if err != nil {
		return nil, err
	}
	all := c.aliases.all
	if i := slices.IndexFunc(all, func(m *claim) bool { return c.sameUser(m.id, id) }); i >= 0 {
		return all[i], nil
	}
	if len(all) == pidf.MaxEntries {
		return nil, fmt.Errorf("a client keeps at most %d functional aliases", pidf.MaxEntries)
	}
	m := &claim{id: id}
	m.changed = func() {
		c.emit(AliasChanged{Stamp: now(), Alias: c.cfg.Name(id), Status: aliasStatus(m)})
		switch m.status {
		case pidf.Activated:
			c.locator.signal(location.AliasActivated)
		case pidf.Deactivating:
			c.locator.signal(location.AliasDeactivated)
		default:
		}
		if c.speakingAs == m && !c.aliases.wanted(m) {
			c.speakAs(nil)
		}
	}
	c.aliases.all = append(c.aliases.all, m)
	return m, nil
}

func aliasStatus(m *claim) string { return cmp.Or(string(m.status), "inactive") }

// listAliases keeps the aliases that the configuration and the profile name.
func (c *Client) listAliases() error {
	for i, name := range slices.Concat(c.cfg.User.Aliases, c.docs.Profile.Aliases) {
		m, err := c.alias(name)
		if err != nil {
			return fmt.Errorf("user.aliases or the user profile: %w", err)
		}
		m.asked = m.asked || i < len(c.cfg.User.Aliases) && c.life != ready
	}
	return nil
}

// Aliases returns the functional aliases that the configuration and the user
// profile list, and those that have come up since.
func (c *Client) Aliases() (aliases []Alias) {
	c.loop.Do(func() {
		for _, m := range c.aliases.all {
			aliases = append(aliases, Alias{Name: c.cfg.Name(m.id), Status: aliasStatus(m), InUse: m == c.speakingAs})
		}
	})
	return aliases
}

func (c *Client) withAlias(name string, command func(*claim) error) error {
	return c.do(func() error {
		m, err := c.alias(name)
		if err != nil {
			return err
		}
		return command(m)
	})
}

// ActivateAlias activates a functional alias, with takeOver even if another user
// holds it (TS 24.379 9A.2.1.2). AliasChanged events follow.
func (c *Client) ActivateAlias(name string, takeOver bool) error {
	return c.withAlias(name, func(m *claim) error {
		c.aliases.takeOver = c.aliases.takeOver || takeOver && m.status != pidf.Activated
		c.aliases.want(m, true)
		return nil
	})
}

// DeactivateAlias gives a functional alias up.
func (c *Client) DeactivateAlias(name string) error {
	return c.withAlias(name, func(m *claim) error {
		c.aliases.want(m, false)
		return nil
	})
}

// SpeakAs names an active functional alias in later calls, alerts and floor
// requests. With "" they name none.
func (c *Client) SpeakAs(name string) error {
	if name == "" {
		return c.do(func() error {
			c.speakAs(nil)
			return nil
		})
	}
	return c.withAlias(name, func(m *claim) error {
		if !c.aliases.wanted(m) {
			return fmt.Errorf("%s is not active; activate it first", c.cfg.Name(m.id))
		}
		c.speakAs(m)
		return nil
	})
}

func (c *Client) speakAs(m *claim) {
	c.speakingAs = m
	for _, k := range c.calls {
		k.markFloor()
	}
	c.tellSettings()
}

// ownAlias returns the URI of the alias in use, or "".
func (c *Client) ownAlias() string {
	if c.speakingAs == nil {
		return ""
	}
	return c.speakingAs.id
}

// BindAlias binds a functional alias to groups, so that the server names it
// whenever the user speaks there, or undoes that (TS 24.379 9A.4). A
// ServiceResult follows.
func (c *Client) BindAlias(name string, groups []string, on bool) error {
	return c.withAlias(name, func(m *claim) error {
		if len(groups) == 0 {
			return errors.New("name the groups to bind the alias to")
		}
		ids, err := c.resolveTargets(groups)
		if err != nil {
			return err
		}
		info := mcpttinfo.Info{RequestURI: c.cfg.User.MCPTTID, Binding: mcpttinfo.FlagOf(on), UnbindAlias: m.id}
		if on {
			info.BindAlias, info.UnbindAlias = m.id, ""
		}
		c.aliases.busy.then(func() { c.ask(question{service: AliasBinding, peer: m.id, list: reslist.Of(ids...), info: info}) })
		return nil
	})
}

// toAlias reports whether the call's target is still a functional alias.
func (k *call) toAlias() bool { return k.errand.info.CallToAlias == mcpttinfo.True && k.peer == "" }

// learnHolder notes whom the server names as the alias's holder who answered.
// The key, if there is one, has to be signed by that user.
func (k *call) learnHolder(id string) {
	if k.toAlias() && id != "" {
		k.setPeer(id)
	}
}

// redirect places a private call anew, to the holder whom a 300 names
// (TS 24.379 11.1.1.2.1.1).
func (k *call) redirect(holder string) bool {
	id, err := k.c.cfg.Resolve(holder)
	if err != nil || !k.toAlias() || k.Type != Private {
		return false
	}
	k.errand.info.CallToAlias, k.errand.info.CalledAlias = mcpttinfo.Absent, k.targets[0]
	k.targets = []string{id}
	k.setPeer(id)
	k.enter(preparing)
	k.secureOutgoing(k.place)
	return true
}
