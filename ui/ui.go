// Package ui is the softphone's screen. Run is all there is to call: it makes
// a client, shows it on the terminal, and returns when the user quits. Watch
// shows a client that something else drives.
//
// The screen holds no protocol logic. It draws the client's events (events.go,
// then view.go) and turns keys into the client's commands (keys.go). Whatever
// takes the place of the panes, as the help does, is a page (pages.go), and
// what is too rare for a key is an item of the actions menu (actions.go).
package ui

import (
	"context"
	"errors"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/script"
)

const signOffTime = 3 * time.Second

// Options says what Run shows.
type Options struct {
	// Config is the user's configuration. It is required.
	Config *config.Config
	// Tap, if not nil, sees every packet, as client.Options.Tap does.
	Tap func(client.Packet)
	// MediaKeys, if not nil, is given the SRTP keys, as client.Options.MediaKeys is.
	MediaKeys func(client.MediaKey)
	// Hint is a sentence or two of advice, shown until the first call.
	Hint string
}

// StartError is an error of Client.Start, such as a server that does not answer.
type StartError struct{ Err error }

func (e *StartError) Error() string { return e.Err.Error() }

func (e *StartError) Unwrap() error { return e.Err }

// Run makes a client and shows it on the terminal until the user quits, ctx
// ends or the terminal is lost. It then closes the client, waiting at most
// three seconds for the server, restores the terminal, and returns nil. It
// handles no signals: the caller ends ctx on those that should stop the program.
//
// The call history and the contacts added on the screen are kept in mcptt under
// $XDG_STATE_HOME, or else under ~/.local/state.
//
// An error of client.New is returned before the terminal is touched, and a
// *StartError after it has been restored.
func Run(ctx context.Context, opts Options) error {
	s, err := openScreen()
	if err != nil {
		return err
	}
	c, err := client.New(opts.Config, client.Options{MediaKeys: opts.MediaKeys, Tap: func(p client.Packet) {
		s.packets.Tap(p)
		if opts.Tap != nil {
			opts.Tap(p)
		}
	}})
	if err != nil {
		return err
	}
	s.model.hint, s.model.prompt.exec = opts.Hint, script.NewConsole(c).Exec
	s.attach(c)
	kept := s.keepHistory(c)

	var failure error
	err = s.showWhile(ctx, func(ctx context.Context) {
		if err := c.Start(ctx); err != nil && ctx.Err() == nil {
			failure = &StartError{err}
		} else {
			if err == nil {
				c.PrepareKeys()
			}
			<-ctx.Done()
		}
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), signOffTime)
		defer cancel()
		_ = c.Close(ctx) // what the server has not confirmed expires there
		select {
		case <-kept:
		case <-time.After(signOffTime): // a stopped instance holds the lock
		}
	})
	return errors.Join(failure, err)
}

// Follower is how Watch is told what to show.
type Follower struct {
	// Attach names the client. Call it once, before the client starts.
	Attach func(*client.Client)
	// Tap is for that client's Options.
	Tap func(client.Packet)
	// Caption shows a line of text in place of the last.
	Caption func(string)
	// Hold returns when the watcher is ready for the next step, or with the error
	// of the context. Call it between steps: it is what pause and speed act on.
	Hold func(context.Context) error
}

// Watch runs play, and shows the client that play starts, drives and closes.
// The keys give that client no commands. The screen stays when play returns,
// until the user quits, ctx ends or the terminal is lost. Each of those also
// ends play's context, and Watch waits for it to return.
func Watch(ctx context.Context, play func(context.Context, Follower)) error {
	s, err := openScreen()
	if err != nil {
		return err
	}
	s.model.watching = true
	pacer := s.model.pacer
	return s.showWhile(ctx, func(ctx context.Context) {
		captions := make(chan caption, 64)
		go func() {
			for text := range captions {
				s.terminal.Send(text)
			}
			s.terminal.Send(played{})
		}()
		play(ctx, Follower{Attach: s.attach, Tap: s.packets.Tap, Hold: pacer.Hold, Caption: func(text string) {
			pacer.Read(text)
			select {
			case captions <- caption(text):
			case <-ctx.Done():
			}
		}})
		close(captions)
		<-ctx.Done()
	})
}
