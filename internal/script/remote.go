package script

import (
	"context"
	"slices"

	"github.com/mcptt/mcptt/client"
)

func parseCallBack(_ *parser, args []string) (action, error) {
	if len(args) == 0 || len(args) > 2 {
		return nil, errUsage
	}
	const off client.Urgency = "off"
	urgency, err := client.Normal, error(nil)
	if len(args) == 2 {
		urgency, err = choose("urgency", args[1], []client.Urgency{client.Low, client.Normal, client.High, off})
	}
	if urgency == off {
		return func(_ context.Context, c *Console) error { return c.client.CancelCallBack(args[0]) }, nil
	}
	return func(_ context.Context, c *Console) error { return c.client.RequestCallBack(args[0], urgency) }, err
}

func parseAmbient(p *parser, args []string) (action, error) {
	p.calls = true
	flags, targets, err := options(args, "--be-heard")
	if err == nil && len(targets) != 1 {
		err = errUsage
	}
	request := client.CallRequest{Targets: targets, Ambient: client.AmbientListen}
	if len(flags) > 0 {
		request.Ambient = client.AmbientBeHeard
	}
	return place(request), err
}

func parseRemoteCall(_ *parser, args []string) (action, error) {
	priority, args, err := cutPriority(args)
	if err != nil {
		return nil, err
	}
	flags, names, err := options(args, "--auto", "--manual", "--force-auto", "--quiet")
	if err != nil {
		return nil, err
	}
	if len(names) == 0 || len(names) > 2 {
		return nil, errUsage
	}
	request := client.RemoteCallRequest{User: names[0], Notify: !slices.Contains(flags, "--quiet"), Priority: priority}
	if len(names) == 2 {
		request.Target = names[1]
	}
	request.Commencement, err = commencementOf(flags)
	return func(_ context.Context, c *Console) error { return c.client.RemoteCall(request) }, err
}

func parseRemoteGroup(p *parser, args []string) (action, error) {
	flags, names, err := options(args, "--quiet")
	if err != nil {
		return nil, err
	}
	if len(names) != 2 {
		return nil, errUsage
	}
	request := client.RemoteCallRequest{User: names[0], Notify: len(flags) == 0}
	request.Group, err = p.optionalGroup(names[1:], false)
	return func(_ context.Context, c *Console) error { return c.client.RemoteCall(request) }, err
}
