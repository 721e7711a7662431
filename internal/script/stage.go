package script

import (
	"context"
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab"
)

// closeTime is how long the clients get to hang up and de-register.
const closeTime = 3 * time.Second

// stage owns the lab and the clients of a run or of the demo.
type stage struct {
	dir     string // the lab's keys and documents
	lab     *lab.Lab
	clients []*client.Client
}

func (s *stage) startLab(opts lab.Options, users []*user) (err error) {
	if s.dir, err = os.MkdirTemp("", "mcptt-lab-"); err != nil {
		return fmt.Errorf("the lab needs a temporary folder; set TMPDIR to one that you can write to: %w", err)
	}
	opts.Dir, opts.Listen = s.dir, "127.0.0.1:0"
	for _, u := range users {
		if u.own == nil && u.name == u.account.Name {
			opts.Users = append(opts.Users, *u.account)
		}
	}
	s.lab, err = lab.Start(opts)
	return err
}

func (s *stage) newClient(u *user, opts client.Options) (*client.Client, error) {
	cfg, err := s.configure(u)
	if err != nil {
		return nil, err
	}
	c, err := client.New(cfg, opts)
	if err != nil {
		return nil, err
	}
	s.clients = append(s.clients, c)
	return c, nil
}

// configure returns a user's configuration with the set-up lines applied.
func (s *stage) configure(u *user) (cfg *config.Config, err error) {
	if u.own != nil {
		cfg = new(*u.own)
	} else {
		if cfg, err = config.Load(s.lab.ConfigPath(u.name)); err != nil {
			return nil, err
		}
		cfg.Audio.Input, cfg.Audio.Output = "tone", "none"
	}
	for _, setting := range u.settings {
		if err := cfg.Set(setting.key, setting.value); err != nil {
			return nil, err
		}
	}
	if u.track != "" {
		if cfg.Location.Track, err = s.writeTrack(u); err != nil {
			return nil, err
		}
	}
	if u.transport != "" {
		cfg.SIP.Proxy.Transport = u.transport
	}
	return cfg, cfg.Validate()
}

// close ends everything. The verdict stands by now, so a peer that does not
// answer a BYE, or a file that cannot be removed, changes nothing.
func (s *stage) close() {
	ctx, cancel := context.WithTimeout(context.Background(), closeTime)
	defer cancel()
	var closing sync.WaitGroup
	for _, c := range s.clients {
		closing.Go(func() { _ = c.Close(ctx) })
	}
	closing.Wait()
	if s.lab != nil {
		_ = s.lab.Close()
	}
	_ = os.RemoveAll(s.dir)
}
