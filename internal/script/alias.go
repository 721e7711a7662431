package script

import (
	"context"
	"errors"
	"fmt"
	"strings"
)

func parseAlias(_ *parser, args []string) (action, error) {
	flags, args, err := options(args, "--take-over")
	if err != nil {
		return nil, err
	}
	on, args := cutSwitch(args)
	takeOver := len(flags) > 0
	switch {
	case len(args) != 1:
		return nil, errUsage
	case takeOver && !on:
		return nil, errors.New("--take-over activates an alias, and off gives it up; keep one")
	}
	return func(ctx context.Context, c *Console) error {
		granted, err := c.claim(ctx, c.journal.aliases, args[0], on, func() error {
			if on {
				return c.client.ActivateAlias(args[0], takeOver)
			}
			return c.client.DeactivateAlias(args[0])
		})
		if err == nil && !granted {
			err = fmt.Errorf("the server refused to change the alias %s; check that it is the user's to use, and that nobody else holds it", args[0])
		}
		return err
	}, nil
}

func parseSpeakAs(_ *parser, args []string) (action, error) {
	if len(args) != 1 {
		return nil, errUsage
	}
	alias := args[0]
	if strings.EqualFold(alias, "off") {
		alias = ""
	}
	return func(_ context.Context, c *Console) error { return c.client.SpeakAs(alias) }, nil
}

func parseBind(p *parser, args []string) (action, error) {
	_, args, err := options(args)
	if err != nil {
		return nil, errUsage
	}
	on, args := cutSwitch(args)
	if len(args) < 2 {
		return nil, errUsage
	}
	groups := make([]string, len(args)-1)
	for i, name := range args[1:] {
		if groups[i], err = p.optionalGroup([]string{name}, false); err != nil {
			return nil, err
		}
	}
	return func(_ context.Context, c *Console) error { return c.client.BindAlias(args[0], groups, on) }, nil
}
