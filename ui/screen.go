package ui

import (
	"cmp"
	"context"
	"os"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/ui/internal/ladder"
	"github.com/mcptt/mcptt/ui/internal/pace"
	"github.com/mcptt/mcptt/ui/internal/store"
	"github.com/mcptt/mcptt/ui/internal/tty"
)

// screen joins the model to a terminal and to a client. The client never waits
// for it, so a terminal that is stuck or gone cannot keep a call up.
type screen struct {
	model    *model // the update loop's, once it is shown
	terminal *tty.Terminal
	packets  *trace.Log
	attached chan struct{} // closed once the model has its client
}

func openScreen() (*screen, error) {
	m := newModel(setup{
		theme: newTheme(os.Getenv), verbs: promptVerbs(), now: time.Now,
		pacer: pace.New(), memory: newMemory(store.Dir()), devices: audio.Devices,
		after: func(d time.Duration, msg tea.Msg) tea.Cmd {
			return tea.Tick(d, func(time.Time) tea.Msg { return msg })
		},
	})
	terminal, err := tty.Open(os.Stdin, os.Stdout, m)
	if err != nil {
		return nil, err
	}
	m.bell = terminal.Bell
	return &screen{model: m, terminal: terminal, packets: trace.NewLog(), attached: make(chan struct{})}, nil
}

// attach passes a client's events on until it is closed.
func (s *screen) attach(c *client.Client) {
	first, events := attached{c, c.Config(), c.Contacts()}, c.Events()
	go func() {
		s.terminal.Send(first)
		close(s.attached)
		for e := range events {
			s.terminal.Send(e)
		}
		s.terminal.Send(detached{})
	}()
}

// keepHistory writes a client's calls down. The channel is closed when the client
// is, and the last call is on disk.
func (s *screen) keepHistory(c *client.Client) <-chan struct{} {
	mem, events, kept := s.model.memory, c.Events(), make(chan struct{})
	latest := make(chan recalled, 1)
	go func() {
		<-s.attached
		for r := range latest {
			s.terminal.Send(r)
		}
	}()
	go func() {
		defer close(kept)
		defer close(latest)
		mem.keep(c.Config().User.MCPTTID, events, func(r recalled) {
			select {
			case unread := <-latest:
				r.err = cmp.Or(r.err, unread.err)
			default:
			}
			latest <- r
		})
	}()
	return kept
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
	go ladder.Follow(showing, s.packets, func(rows []ladder.Row) { s.terminal.Send(rows) })
	work(ctx)
	hide()
	return <-shown
}
