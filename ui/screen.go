package ui

import (
	"context"
	"os"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/script"
	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/ui/internal/tty"
)

// screen joins the model to a terminal and to a client. The client never waits
// for it, so a terminal that is stuck or gone cannot keep a call up.
type screen struct {
	model    *model // the update loop's, once it is shown
	terminal *tty.Terminal
	packets  *trace.Log
}

func openScreen() (*screen, error) {
	m := newModel(setup{
		theme: newTheme(os.Getenv), verbs: script.Verbs(), now: time.Now,
		after: func(d time.Duration, msg tea.Msg) tea.Cmd {
			return tea.Tick(d, func(time.Time) tea.Msg { return msg })
		},
	})
	terminal, err := tty.Open(os.Stdin, os.Stdout, m)
	if err != nil {
		return nil, err
	}
	m.bell = terminal.Bell
	return &screen{model: m, terminal: terminal, packets: trace.NewLog()}, nil
}

// attach passes a client's events on until it is closed.
func (s *screen) attach(c *client.Client) {
	user, events := c.Config().User, c.Events()
	first := attached{c, user.MCPTTID, string(user.AnswerMode), c.Contacts()}
	go func() {
		s.terminal.Send(first)
		for e := range events {
			s.terminal.Send(e)
		}
		s.terminal.Send(detached{})
	}()
}

// showWhile shows the screen for as long as work runs. Work's context ends with
// ctx, when the user quits, and when the terminal is lost.
func (s *screen) showWhile(ctx context.Context, work func(context.Context)) error {
	showing, hide := context.WithCancel(context.WithoutCancel(ctx))
	ctx, quit := context.WithCancel(ctx)
	defer quit()
	s.model.quit = quit
	context.AfterFunc(ctx, func() { s.terminal.Send(signingOff{}) })

	shown := make(chan error, 1)
	go func() {
		shown <- s.terminal.Show(showing)
		quit()
	}()
	go s.followPackets(showing)
	work(ctx)
	hide()
	return <-shown
}

// followPackets feeds the log. Speech is left out, for the call pane shows it.
func (s *screen) followPackets(ctx context.Context) {
	var last uint64
	for {
		select {
		case <-ctx.Done():
			return
		case <-s.packets.Changed():
		}
		for _, e := range s.packets.Since(last) {
			last = e.ID
			if e.Burst.Packets > 0 {
				continue
			}
			kind := received
			if e.Outbound {
				kind = sent
			}
			s.terminal.Send(entry{e.Time, kind, e.Summary()})
		}
	}
}
