package script

import (
	"context"
	"fmt"
	"strings"

	"github.com/mcptt/mcptt/config"
)

func parseRecord(p *parser, args []string) (action, error) {
	var path string
	switch {
	case len(args) != 1:
		return nil, errUsage
	case isWAV(args[0]):
		path = p.path(args[0])
	case !strings.EqualFold(args[0], "off"):
		return nil, fmt.Errorf("%q is not a WAV file; name one that ends in .wav, or write: record off", args[0])
	}
	return func(ctx context.Context, c *Console) error {
		call, err := c.establishedCall(ctx)
		if err != nil {
			return err
		}
		return c.client.Record(call.id, path)
	}, nil
}

func parseMute(_ *parser, args []string) (action, error) {
	on, err := onOff(args)
	return func(_ context.Context, c *Console) error { c.client.SetMuted(on); return nil }, err
}

func parseAnswerMode(_ *parser, args []string) (action, error) {
	if len(args) != 1 {
		return nil, errUsage
	}
	mode, err := choose("answer mode", args[0], []config.AnswerMode{config.AnswerAuto, config.AnswerManual})
	return func(_ context.Context, c *Console) error { return c.client.SetAnswerMode(mode) }, err
}
