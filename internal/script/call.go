package script

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/client"
)

// sessionPatience outlasts an INVITE transaction (RFC 3261 17.1.1.2, timer B),
// so that the client's own account of a failure comes first.
const sessionPatience = 40 * time.Second

func parseCall(p *parser, args []string) (action, error) {
	p.calls = true
	priority, args, err := cutPriority(args)
	if err != nil {
		return nil, err
	}
	flags, targets, err := options(args, "--auto", "--manual", "--force-auto",
		"--first-to-answer", "--emergency", "--alert", "--no-floor", "--implicit", "--alias", "--announce")
	if err != nil {
		return nil, err
	}
	has := func(flag string) bool { return slices.Contains(flags, flag) }
	request := client.CallRequest{
		Targets:       strings.FieldsFunc(strings.Join(targets, ","), func(r rune) bool { return r == ',' }),
		FirstToAnswer: has("--first-to-answer"),
		Emergency:     has("--emergency") || has("--alert"),
		Alert:         has("--alert"),
		NoFloor:       has("--no-floor"),
		Implicit:      has("--implicit"),
		ToAlias:       has("--alias"),
		Announce:      has("--announce"),
		Priority:      priority,
	}
	if request.Commencement, err = commencementOf(flags); err != nil {
		return nil, err
	}
	switch {
	case len(request.Targets) == 0:
		return nil, errUsage
	case request.NoFloor && request.Implicit:
		return nil, errors.New("--implicit asks for the floor, and --no-floor makes a call without one; keep one")
	}
	return place(request), nil
}

func commencementOf(flags []string) (chosen client.Commencement, err error) {
	for flag, mode := range map[string]client.Commencement{"--auto": client.Auto, "--manual": client.Manual, "--force-auto": client.ForceAuto} {
		if !slices.Contains(flags, flag) {
			continue
		}
		if chosen != "" {
			return "", errors.New("--auto, --manual and --force-auto exclude each other; keep one")
		}
		chosen = mode
	}
	return chosen, nil
}

// cutPriority takes --priority out of args. Without it the priority is 0.
func cutPriority(args []string) (priority int, rest []string, err error) {
	const highest = 255
	value, rest, err := cutValue(args, "--priority")
	if value != "" {
		priority, err = parseCount(value, highest)
	}
	return priority, rest, err
}

func place(request client.CallRequest) action {
	return func(ctx context.Context, c *Console) error {
		id, err := c.client.Call(request)
		if err != nil {
			return err
		}
		return c.journal.settle(ctx, settleTime, func() bool { return c.journal.lastCall >= id })
	}
}

// expectCall waits for pick to find a call, which may be about to arrive.
func (c *Console) expectCall(ctx context.Context, missing string, pick func() *call) (found *call, err error) {
	err = c.journal.await(ctx, c.arrival, func() bool {
		found = pick()
		return found != nil
	})
	if errors.Is(err, errTimeout) {
		err = errors.New(missing)
	}
	return found, err
}

// currentCall waits for a call that the user has made or answered.
func (c *Console) currentCall(ctx context.Context) (*call, error) {
	return c.expectCall(ctx, "there is no call; make one or answer one first", c.journal.current)
}

// establishedCall also waits for that call to be established.
func (c *Console) establishedCall(ctx context.Context) (*call, error) {
	call, err := c.currentCall(ctx)
	if err != nil {
		return nil, err
	}
	var over error
	err = c.journal.await(ctx, patience, func() bool {
		over = call.over()
		return call.established || over != nil
	})
	if errors.Is(err, errTimeout) {
		return nil, fmt.Errorf("the call was not answered within %v; wait longer with: expect call.established within 30s", patience)
	}
	return call, errors.Join(err, over)
}

// over returns how the call ended, or nil.
func (c *call) over() error {
	if c.ended == nil {
		return nil
	}
	return fmt.Errorf("the call has ended (%s): %s", c.ended.Reason, c.ended.Text)
}

func (c *Console) answer(ctx context.Context) error {
	j := c.journal
	call, err := c.expectCall(ctx, "there is no call to answer", func() *call {
		if ringing := j.latest(func(c *call) bool { return c.ringing }); ringing != nil {
			return ringing
		}
		return j.latest(func(c *call) bool { return c.unanswered })
	})
	if err != nil {
		return err
	}
	if err := c.client.Answer(call.id); err != nil {
		return err
	}
	j.view(func() { call.unanswered, call.ringing = false, false })
	return nil
}

func (c *Console) ringingCall(ctx context.Context, missing string) (*call, error) {
	return c.expectCall(ctx, missing, func() *call {
		return c.journal.latest(func(c *call) bool { return c.ringing })
	})
}

func (c *Console) reject(ctx context.Context) error {
	call, err := c.ringingCall(ctx, "there is no ringing call to reject")
	if err != nil {
		return err
	}
	return c.end(ctx, call, c.client.Reject)
}

func (c *Console) hangup(ctx context.Context) error {
	call, err := c.expectCall(ctx, "there is no call to hang up", func() *call {
		if current := c.journal.current(); current != nil {
			return current
		}
		return c.journal.latest(func(*call) bool { return true })
	})
	if err != nil {
		return err
	}
	return c.end(ctx, call, c.client.Hangup)
}

func (c *Console) end(ctx context.Context, call *call, command func(client.CallID) error) error {
	if err := command(call.id); err != nil {
		return err
	}
	return c.journal.settle(ctx, settleTime, func() bool { return call.ended != nil })
}

func (c *Console) refresh(ctx context.Context) error {
	call, err := c.establishedCall(ctx)
	if err != nil {
		return err
	}
	return c.client.Refresh(call.id)
}

func parsePreestablish(_ *parser, args []string) (action, error) {
	on, err := true, error(nil)
	if len(args) > 0 {
		on, err = onOff(args)
	}
	return func(ctx context.Context, c *Console) error { return c.preestablish(ctx, on) }, err
}

func (c *Console) preestablish(ctx context.Context, on bool) error {
	var before, after session
	c.journal.view(func() { before = c.journal.session })
	command := c.client.ReleaseSession
	if on {
		command = c.client.Preestablish
	}
	if err := command(); err != nil {
		return err
	}
	err := c.journal.await(ctx, sessionPatience, func() bool {
		after = c.journal.session
		return after.up == on || after.ends > before.ends
	})
	switch {
	case errors.Is(err, errTimeout):
		return errors.New("the server did not answer about the pre-established session")
	case err == nil && on && !after.up:
		return fmt.Errorf("the session was not established (%s): %s", after.outcome.Reason, after.outcome.Text)
	}
	return err
}
