package main

import (
	"context"
	"errors"
	"os"
	"runtime/debug"

	"golang.org/x/term"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/script"
	"github.com/mcptt/mcptt/ui"
)

// onTerminal reports whether there is a terminal that can show the screen.
func onTerminal() bool {
	return term.IsTerminal(int(os.Stdin.Fd())) && term.IsTerminal(int(os.Stdout.Fd())) && os.Getenv("TERM") != "dumb"
}

// show runs the softphone's screen.
func show(ctx context.Context, opts ui.Options) error {
	// The softphone keeps under 2 MB, but by default Go lets garbage gather to 4.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(25)
	}
	err := ui.Run(ctx, opts)
	if _, ok := errors.AsType[*ui.StartError](err); ok {
		return failed(err)
	}
	return err
}

// watch plays a script on the screen, as its first user sees it.
func watch(ctx context.Context, s *script.Script, opts script.Options) (result script.Result, err error) {
	err = ui.Watch(ctx, func(ctx context.Context, screen ui.Follower) {
		shown, capture := s.Users()[0], opts.Tap
		opts.Hold, opts.Reporter = screen.Hold, captions(screen.Caption)
		opts.Attach = func(user string, c *client.Client) {
			if user == shown {
				screen.Attach(c)
			}
		}
		opts.Tap = func(user string, p client.Packet) {
			if user == shown {
				screen.Tap(p)
			}
			if capture != nil {
				capture(user, p)
			}
		}
		result = script.Run(ctx, s, opts)
	})
	return result, err
}

// captions reports a run in single lines.
type captions func(string)

func (show captions) Begin(s *script.Script) { show(s.Summary) }

func (show captions) Record(r script.Record) {
	if r.Caption != "" {
		show(r.Caption)
	}
}

func (show captions) End(r script.Result) { show(r.Verdict()) }
