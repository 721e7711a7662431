package script

import (
	"context"
	"fmt"
	"sync"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/script/peer"
)

// demoUser is the person at the keyboard.
const demoUser = "alice"

// DemoOptions adjusts the demo.
type DemoOptions struct {
	Tap       func(client.Packet)   // sees the peers' packets; alice's client has its own tap
	MediaKeys func(client.MediaKey) // likewise for their secret keys
}

// Demo is a lab with peers that answer and talk: bob, carol, dave and echo.
// The first three are also in the group fire-1, and crews keep two more groups busy.
type Demo struct {
	stage   stage
	config  *config.Config
	serving sync.WaitGroup
}

// StartDemo starts the lab and returns once the peers are registered. The
// context bounds only the start.
func StartDemo(ctx context.Context, opts DemoOptions) (*Demo, error) {
	d := &Demo{}
	if err := d.start(ctx, opts); err != nil {
		d.Close()
		return nil, fmt.Errorf("cannot start the demo: %w", err)
	}
	return d, nil
}

func (d *Demo) start(ctx context.Context, opts DemoOptions) error {
	peers, err := peer.Cast()
	if err != nil {
		return err
	}
	crews, err := peer.Crews()
	if err != nil {
		return err
	}
	alice := labUser(demoUser)
	users, groups := []*user{alice}, []lab.Group{{Name: defaultGroup, Members: []string{demoUser}}}
	for _, p := range peers {
		users = append(users, labUser(p.Name))
		alice.account.MayCall = append(alice.account.MayCall, p.Name)
		if !p.Echoes() {
			groups[0].Members = append(groups[0].Members, p.Name)
		}
	}
	for _, m := range crews {
		users, groups = append(users, labUser(m.Name)), enlist(groups, m)
	}
	aliases := []lab.Alias{{Name: "engine-1"}, {Name: "dispatch", Shared: true}, {Name: "chief", TakeOver: true}}
	if err := d.stage.startLab(lab.Options{Groups: groups, Aliases: aliases}, users); err != nil {
		return err
	}
	for _, p := range peers {
		serve := func(c *client.Client, events <-chan client.Event) { p.Serve(c, events) }
		if err := d.cast(ctx, p.Name, client.Options{Tap: opts.Tap, MediaKeys: opts.MediaKeys, Monitor: p.Ear()}, serve, obliging(p)...); err != nil {
			return err
		}
	}
	for _, m := range crews {
		serve := func(c *client.Client, events <-chan client.Event) { m.Serve(c, events) }
		if err := d.cast(ctx, m.Name, client.Options{Tap: opts.Tap, MediaKeys: opts.MediaKeys}, serve); err != nil {
			return err
		}
	}
	d.config, err = config.Load(d.stage.lab.ConfigPath(demoUser))
	return err
}

// enlist adds a crew member to its group, which alice belongs to as well. She
// starts unaffiliated to a prearranged one, whose call would draw her in.
func enlist(groups []lab.Group, m *peer.CrewMember) []lab.Group {
	if groups[len(groups)-1].Name != m.Group {
		g := lab.Group{Name: m.Group, Chat: m.Chat, Members: []string{demoUser}}
		if !m.Chat {
			g.Unaffiliated = []string{demoUser}
		}
		groups = append(groups, g)
	}
	last := &groups[len(groups)-1]
	last.Members = append(last.Members, m.Name)
	return groups
}

// obliging returns the settings with which a peer takes part in every service.
func obliging(p *peer.Peer) []setting {
	return []setting{{"user.aliases", p.Alias}, {"services.ambient_listening", "true"}, {"services.remote_calls", "true"}}
}

// cast starts the client of a simulated user.
func (d *Demo) cast(ctx context.Context, name string, opts client.Options, serve func(*client.Client, <-chan client.Event), settings ...setting) error {
	c, err := d.stage.newClient(&user{name: name, settings: append(settings, setting{"audio.input", "none"})}, opts)
	if err != nil {
		return err
	}
	events := c.Events()
	d.serving.Go(func() { serve(c, events) })
	return c.Start(ctx)
}

// Config returns the configuration of alice, whose client the caller makes,
// and closes before the demo.
func (d *Demo) Config() *config.Config { return d.config }

// Close ends the peers and the lab, and removes their keys.
func (d *Demo) Close() {
	d.stage.close()
	d.serving.Wait()
}
