package script

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/mcptt/mcptt/client"
)

func parseGroup(p *parser, args []string) (action, error) {
	priority, args, err := cutPriority(args)
	if err != nil {
		return nil, err
	}
	associated, args, err := cutValue(args, "--associated")
	if err != nil {
		return nil, err
	}
	flags, names, err := options(args, "--chat", "--broadcast", "--emergency", "--imminent-peril", "--alert", "--implicit", "--rejoin")
	if err != nil {
		return nil, err
	}
	has := func(flag string) bool { return slices.Contains(flags, flag) }
	request := client.GroupRequest{
		Chat:          has("--chat"),
		Broadcast:     has("--broadcast"),
		Emergency:     has("--emergency") || has("--alert"),
		Alert:         has("--alert"),
		ImminentPeril: has("--imminent-peril"),
		Implicit:      has("--implicit"),
		Rejoin:        has("--rejoin"),
		Priority:      priority,
		Associated:    associated,
	}
	switch {
	case request.Emergency && request.ImminentPeril:
		return nil, errors.New("a call is either an emergency call or an imminent peril call; keep one")
	case request.Chat && request.Broadcast:
		return nil, errors.New("a broadcast call is prearranged; remove --chat")
	}
	if request.Group, err = p.optionalGroup(names, request.Chat); err != nil {
		return nil, err
	}
	return func(ctx context.Context, c *Console) error {
		id, err := c.client.CallGroup(request)
		if err != nil {
			return err
		}
		// Nobody rings for a chat call, so the next line may count on the user being in it.
		return c.journal.settle(ctx, settleTime, func() bool {
			pending := c.journal.latest(func(c *call) bool { return c.id == id && !c.established && !c.progressed })
			return c.journal.lastCall >= id && pending == nil
		})
	}, nil
}

func parseAffiliate(p *parser, args []string) (action, error) {
	if len(args) == 0 {
		return nil, errUsage
	}
	on := true
	if len(args) > 1 {
		var err error
		if on, err = onOff(args[1:]); err != nil {
			return nil, err
		}
	}
	group, err := p.optionalGroup(args[:1], false)
	return func(ctx context.Context, c *Console) error { return c.affiliate(ctx, group, on) }, err
}

func (c *Console) affiliate(ctx context.Context, group string, on bool) error {
	granted, err := c.claim(ctx, c.journal.affiliations, group, on, func() error { return c.client.Affiliate(group, on) })
	if err == nil && !granted {
		err = fmt.Errorf("the server refused to change the affiliation to %s; check that the user is a member", group)
	}
	return err
}

// claim begins or ends the user's hold on a group or an alias, and waits for
// the server's word, which comes in a NOTIFY.
func (c *Console) claim(ctx context.Context, all claims, name string, on bool, command func() error) (granted bool, err error) {
	id, err := c.config.Resolve(name)
	if err != nil {
		return false, err
	}
	name = c.config.Name(id)
	var before, after claim
	c.journal.view(func() { before = all[name] })
	if err := command(); err != nil {
		return false, err
	}
	err = c.journal.await(ctx, sessionPatience, func() bool {
		after = all[name]
		return after.held == on || after.verdicts > before.verdicts
	})
	if errors.Is(err, errTimeout) {
		err = fmt.Errorf("the server did not answer about %s", name)
	}
	return after.held == on, err
}

func parseSelect(p *parser, args []string) (action, error) {
	if other, rest := cutClause(args, "for"); other != "" {
		group, err := p.optionalGroup(rest, false)
		return func(_ context.Context, c *Console) error { return c.client.SelectGroupFor(other, group) }, err
	}
	if len(args) != 1 {
		return nil, errUsage
	}
	if number, err := strconv.ParseUint(args[0], 10, 31); err == nil {
		return func(_ context.Context, c *Console) error { return c.client.Select(client.CallID(number)) }, nil
	}
	group, err := p.optionalGroup(args, false)
	return func(_ context.Context, c *Console) error { return c.client.SelectGroup(group) }, err
}

func parseLocation(_ *parser, args []string) (action, error) {
	degrees, err := parsePosition(args)
	return func(_ context.Context, c *Console) error { return c.client.SetLocation(degrees[0], degrees[1]) }, err
}

// parsePosition reads a latitude and a longitude.
func parsePosition(args []string) (degrees [2]float64, err error) {
	if len(args) != 2 {
		return degrees, errUsage
	}
	for i, limit := range []float64{90, 180} {
		if degrees[i], err = strconv.ParseFloat(args[i], 64); err != nil || !(-limit <= degrees[i] && degrees[i] <= limit) {
			return degrees, fmt.Errorf("%q is not a number of degrees from -%v to %v", args[i], limit, limit)
		}
	}
	return degrees, nil
}
