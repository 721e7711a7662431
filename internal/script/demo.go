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
	Tap func(client.Packet) // sees the peers' packets; alice's client has its own tap
}

// Demo is a lab with peers that answer and talk: bob, carol, dave and echo.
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
	users := []*user{labUser(demoUser)}
	for _, p := range peers {
		u := labUser(p.Name)
		u.settings = []setting{{"audio.input", "none"}}
		users = append(users, u)
	}
	if err := d.stage.startLab(lab.Options{}, users); err != nil {
		return err
	}
	for i, p := range peers {
		c, err := d.stage.newClient(users[i+1], client.Options{Tap: opts.Tap, Monitor: p.Ear()})
		if err != nil {
			return err
		}
		events := c.Events()
		d.serving.Go(func() { p.Serve(c, events) })
		if err := c.Start(ctx); err != nil {
			return err
		}
	}
	d.config, err = config.Load(d.stage.lab.ConfigPath(demoUser))
	return err
}

// Config returns the configuration of alice, whose client the caller makes,
// and closes before the demo.
func (d *Demo) Config() *config.Config { return d.config }

// Close ends the peers and the lab, and removes their keys.
func (d *Demo) Close() {
	d.stage.close()
	d.serving.Wait()
}
