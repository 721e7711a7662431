package script

import (
	"context"
	"errors"
	"strings"

	"github.com/mcptt/mcptt/client"
)

func parseHold(_ *parser, args []string) (action, error) {
	on, args := cutSwitch(args)
	if len(args) > 0 {
		return nil, errUsage
	}
	return func(ctx context.Context, c *Console) error {
		if _, err := c.establishedCall(ctx); err != nil {
			return err
		}
		return c.client.Hold(client.Current, on)
	}, nil
}

// destination reads "TARGET [--alias]".
func destination(args []string) (target string, toAlias bool, err error) {
	flags, names, err := options(args, "--alias")
	switch {
	case err != nil:
		return "", false, err
	case len(names) != 1:
		return "", false, errUsage
	}
	return names[0], len(flags) > 0, nil
}

func parseTransfer(_ *parser, args []string) (action, error) {
	target, toAlias, err := destination(args)
	return func(ctx context.Context, c *Console) error {
		// After an announcement this waits for that call, and the client transfers the other.
		if _, err := c.establishedCall(ctx); err != nil {
			return err
		}
		return c.client.Transfer(client.Current, target, toAlias)
	}, err
}

func parseForward(_ *parser, args []string) (action, error) {
	target, toAlias, err := destination(args)
	return func(ctx context.Context, c *Console) error {
		call, err := c.ringingCall(ctx, "there is no ringing call to forward")
		if err != nil {
			return err
		}
		return c.client.Forward(call.id, target, toAlias)
	}, err
}

// forwardingRule reads "TARGET|off [--alias] [after DURATION]".
func forwardingRule(args []string) (rule client.Forwarding, err error) {
	after, args := cutClause(args, "after")
	if rule.Target, rule.ToAlias, err = destination(args); err == nil && after != "" {
		rule.After, err = parseDuration(after)
	}
	if err != nil || !strings.EqualFold(rule.Target, "off") {
		return rule, err
	}
	if rule.ToAlias || after != "" {
		err = errors.New("off ends all forwarding; remove the rest")
	}
	return client.Forwarding{}, err
}

func parseForwarding(_ *parser, args []string) (action, error) {
	rule, err := forwardingRule(args)
	return func(_ context.Context, c *Console) error { return c.client.SetForwarding(rule) }, err
}
