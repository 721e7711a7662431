package script

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/mcptt/mcptt/client"
)

// switchArguments reads "on|off [GROUP]" and the verb's flag, if it has one.
func (p *parser) switchArguments(args []string, flag ...string) (on bool, group string, flagged bool, err error) {
	flags, args, err := options(args, flag...)
	if err != nil {
		return false, "", false, err
	}
	if on, err = onOff(args[:min(1, len(args))]); err != nil {
		return false, "", false, err
	}
	group, err = p.optionalGroup(args[1:], false)
	return on, group, len(flags) > 0, err
}

func parseEmergency(p *parser, args []string) (action, error) {
	on, group, alert, err := p.switchArguments(args, "--alert")
	switch {
	case err != nil:
		return nil, err
	case group == "":
		return func(ctx context.Context, c *Console) error { return c.setEmergency(ctx, on, alert) }, nil
	case on:
		return nil, errors.New("a group's emergency starts with a call; write: group GROUP --emergency")
	case alert:
		return sendAlert(client.AlertRequest{Group: group, Cancel: true, EndEmergency: true}), nil
	}
	return func(_ context.Context, c *Console) error { return c.client.EndGroupPriority(group, false) }, nil
}

func (c *Console) setEmergency(ctx context.Context, on, alert bool) error {
	if !on && c.idle() {
		return c.client.SetEmergency(client.Current, false, alert)
	}
	call, err := c.establishedCall(ctx)
	if err != nil {
		return err
	}
	return c.client.SetEmergency(call.id, on, alert)
}

func (c *Console) idle() (idle bool) {
	c.journal.view(func() { idle = c.journal.current() == nil })
	return idle
}

func parsePeril(p *parser, args []string) (action, error) {
	on, group, _, err := p.switchArguments(args)
	if err == nil && on && group != "" {
		err = errors.New("a group's imminent peril starts with a call; write: group GROUP --imminent-peril")
	}
	return func(ctx context.Context, c *Console) error {
		if !on && (group != "" || c.idle()) {
			return c.client.EndGroupPriority(group, true)
		}
		call, err := c.establishedCall(ctx)
		if err != nil {
			return err
		}
		return c.client.SetImminentPeril(call.id, on)
	}, err
}

func parseAlert(p *parser, args []string) (action, error) {
	var request client.AlertRequest
	if n := len(args); n > 2 && strings.EqualFold(args[n-2], "of") {
		request.Of, args = args[n-1], args[:n-2]
	}
	on, group, end, err := p.switchArguments(args, "--end-emergency")
	request.Group, request.Cancel, request.EndEmergency = group, !on, end
	switch {
	case err != nil:
		return nil, err
	case on && (end || request.Of != ""):
		return nil, errors.New(`--end-emergency and "of USER" go with: alert off`)
	case group != "" || end || request.Of != "":
		return sendAlert(request), nil
	}
	p.groupless = p.groupless || on
	return func(ctx context.Context, c *Console) error { return c.alert(ctx, on) }, nil
}

func sendAlert(request client.AlertRequest) action {
	return func(_ context.Context, c *Console) error { return c.client.Alert(request) }
}

// alert finds out which alert a line without a group means. A private call has
// none apart from its emergency (TS 24.379 6.2.8.3.2).
func (c *Console) alert(ctx context.Context, on bool) error {
	var group string
	private := false
	c.journal.view(func() {
		if current := c.journal.current(); current != nil {
			group, private = current.group, current.group == ""
		}
		if !on {
			group = cmp.Or(c.journal.alerted, group)
		}
	})
	if private || group == "" && (!on || len(c.client.Groups()) == 0) {
		return c.setEmergency(ctx, on, true)
	}
	if err := c.client.Alert(client.AlertRequest{Group: group, Cancel: !on}); err != nil || !on {
		return err
	}
	return c.journal.settle(ctx, settleTime, func() bool { return c.journal.alerted != "" })
}
