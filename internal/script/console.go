package script

import (
	"context"
	"strings"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// How long a line waits.
const (
	// patience is the default time of expect, and how long a command waits
	// for a call to arrive or to be established.
	patience = 5 * time.Second
	// settleTime is how long a command waits to see its own effect, so that
	// the next line starts from it. Nothing fails if it does not come.
	settleTime = 2 * time.Second
	// floorPatience is how long talk waits for the floor, in the queue too.
	floorPatience = time.Minute
)

// Console executes commands on one client.
type Console struct {
	client  *client.Client
	config  *config.Config
	journal *journal
	arrival time.Duration // how long a command waits for a call that has not come yet

	// Only in a run:
	name     string
	lab      *lab.Lab
	report   func(Record)
	marks    marks
	messages *messages
}

// NewConsole returns a console for a prompt. It follows the client's events,
// for expect, from now until the client is closed.
func NewConsole(c *client.Client) *Console {
	console := newConsole(c)
	go console.follow(c.Events())
	return console
}

func newConsole(c *client.Client) *Console {
	j := newJournal()
	j.selected = c.Selected
	return &Console{client: c, config: c.Config(), journal: j, report: func(Record) {}}
}

// Exec executes one line, and returns when it is done or ctx ends: talk, wait,
// expect and preestablish take time. Several lines may run at once.
func (c *Console) Exec(ctx context.Context, line string) error {
	p := newParser("", c.config)
	p.prompt = true
	if err := p.add(1, line); err != nil || len(p.script.steps) == 0 {
		return err
	}
	return p.script.steps[0].do(ctx, c)
}

func (c *Console) follow(events <-chan client.Event) {
	for e := range events {
		c.note(e)
	}
	c.journal.close()
}

// note reports an event before any line can act on it, which keeps causes
// above their effects in the output.
func (c *Console) note(e client.Event) {
	c.report(Record{Time: e.When(), User: c.name, Event: e})
	c.journal.add(e)
}

func parseWait(_ *parser, args []string) (action, error) {
	if len(args) != 1 {
		return nil, errUsage
	}
	d, err := parseDuration(args[0])
	return func(ctx context.Context, _ *Console) error { return sleep(ctx, d) }, err
}

func parseSay(_ *parser, args []string) (action, error) {
	if len(args) == 0 {
		return nil, errUsage
	}
	words := text.Printable(strings.Join(args, " "))
	return func(_ context.Context, c *Console) error {
		c.report(Record{Time: time.Now(), Caption: words})
		return nil
	}, nil
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
