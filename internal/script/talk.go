package script

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client"
)

func (c *Console) press(ctx context.Context) error {
	call, err := c.currentCall(ctx)
	if err != nil {
		return err
	}
	return c.client.Press(call.id, nil)
}

func (c *Console) release(ctx context.Context) error {
	var call *call
	c.journal.view(func() { call = c.journal.current() })
	if call == nil {
		return c.client.Release(client.Current)
	}
	return c.letGo(ctx, call)
}

// letGo releases the floor and waits for the server to pass it on, so that the
// next line's request does not overtake the release.
func (c *Console) letGo(ctx context.Context, call *call) error {
	if err := c.client.Release(call.id); err != nil {
		return err
	}
	return c.journal.settle(ctx, settleTime, func() bool {
		return !call.talking && !call.holding || call.ended != nil
	})
}

func parseTalk(p *parser, args []string) (action, error) {
	if len(args) != 1 {
		return nil, errUsage
	}
	// What starts like a number and has no file's ending is meant as a duration.
	if strings.IndexAny(args[0], "-+0123456789") == 0 && !isWAV(args[0]) {
		d, err := parseDuration(args[0])
		return func(ctx context.Context, c *Console) error { return c.talk(ctx, nil, d) }, err
	}
	path := p.path(args[0])
	if !p.checked[path] {
		if _, err := audio.ReadWAVFile(path); err != nil {
			return nil, err
		}
		p.checked[path] = true
	}
	// The file is read again when its turn comes, so that a script holds no sound.
	return func(ctx context.Context, c *Console) error {
		samples, err := audio.ReadWAVFile(path)
		if err != nil {
			return err
		}
		return c.talk(ctx, &speech{Source: audio.Samples(samples)}, maxDuration)
	}, nil
}

func isWAV(name string) bool { return strings.HasSuffix(strings.ToLower(name), ".wav") }

// speech is a file being played.
type speech struct {
	audio.Source
	ended atomic.Bool
}

func (s *speech) Read(samples []int16) (int, error) {
	n, err := s.Source.Read(samples)
	s.ended.Store(err != nil)
	return n, err
}

// talk sends file, or the configured input if it is nil, until it ends or
// the time is up. The time counts from the grant.
func (c *Console) talk(ctx context.Context, file *speech, length time.Duration) error {
	call, err := c.establishedCall(ctx)
	if err != nil {
		return err
	}
	var bursts int
	var refusal client.Event
	c.journal.view(func() { bursts, refusal = call.bursts, call.refusal })
	var source audio.Source
	if file != nil {
		source = file
	}
	if err := c.client.Press(call.id, source); err != nil {
		return err
	}
	var failure error
	failed := func() bool {
		if failure = call.over(); failure == nil && call.refusal != refusal {
			failure = floorError(call.refusal)
		}
		return failure != nil
	}
	err = c.journal.await(ctx, floorPatience, func() bool {
		return failed() || call.bursts > bursts || call.talking && call.floor
	})
	if errors.Is(err, errTimeout) {
		err = fmt.Errorf("the floor was not granted within %v", floorPatience)
	}
	if err == nil && failure == nil {
		err = c.journal.await(ctx, length, func() bool { return failed() || !call.talking })
	}
	// Once all is said, the other side may hang up as soon as it likes.
	if errors.Is(err, errTimeout) || file != nil && file.ended.Load() {
		return c.letGo(ctx, call)
	}
	// The release also waits for the event that says why talking stopped.
	released := c.letGo(ctx, call)
	if c.journal.view(func() { failed() }); err == nil && failure == nil {
		return released
	}
	return errors.Join(err, failure)
}

func floorError(refusal client.Event) error {
	if revoked, ok := refusal.(client.FloorRevoked); ok {
		return fmt.Errorf("the floor was revoked (cause %d): %s", revoked.Cause, revoked.Text)
	}
	denied, _ := refusal.(client.FloorDenied)
	return fmt.Errorf("the floor was denied (cause %d): %s", denied.Cause, denied.Text)
}
