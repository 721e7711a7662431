package script

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
)

// maxInstead is how many events a failed expectation shows.
const maxInstead = 8

// expectation is the arguments of an expect line.
type expectation struct {
	event      string // or the direction of a message
	start      string // of a message: its method or status
	conditions []condition
	timing
}

func parseExpect(p *parser, args []string) (_ action, err error) {
	var x expectation
	absent := len(args) > 0 && strings.EqualFold(args[0], "no")
	if absent {
		args = args[1:]
	}
	if x.timing, args, err = p.cutTiming(args, absent); err != nil {
		return nil, err
	}
	if len(args) == 0 {
		return nil, errUsage
	}
	event, err := chooseBy("event", args[0], append(client.EventTypes(), &message{sent: true}, &message{}), client.Event.Name)
	if err != nil {
		return nil, err
	}
	x.event, args = event.Name(), args[1:]
	if _, ok := event.(*message); ok {
		if x.start, err = p.parseStart(args); err != nil {
			return nil, err
		}
		args = args[1:]
	}
	for _, arg := range args {
		c, err := parseCondition(event, arg)
		if err != nil {
			return nil, err
		}
		x.conditions = append(x.conditions, c)
	}
	if absent {
		return x.forbid, nil
	}
	return x.consume, nil
}

// source is the journal in which the expectation looks.
func (x expectation) source(c *Console) *journal {
	if x.start != "" {
		return c.messages.journal
	}
	return c.journal
}

// consume takes the earliest event that matches, and leaves the others.
func (x expectation) consume(ctx context.Context, c *Console) error {
	var found client.Event
	j := x.source(c)
	err := j.await(ctx, x.remaining(c.marks), func() bool {
		if i := x.index(c); i >= 0 {
			found = j.unconsumed[i]
			j.unconsumed = slices.Delete(j.unconsumed, i, i+1)
		}
		return found != nil
	})
	if errors.Is(err, errTimeout) {
		j.view(func() { err = fmt.Errorf("expected %v %s, but %s", x, x.window(), x.instead(j.unconsumed, c.marks)) })
	}
	if err != nil {
		return err
	}
	if delay, ok := x.delay(found, c.marks); !ok {
		return fmt.Errorf("expected %v %s, but it came %s", x, x.window(), delay)
	}
	if x.as != "" {
		c.marks[x.as] = found.When()
	}
	return nil
}

// forbid fails if an event matches, now or within the time.
func (x expectation) forbid(ctx context.Context, c *Console) error {
	var failure error
	j := x.source(c)
	err := j.settle(ctx, x.remaining(c.marks), func() bool {
		i := x.index(c)
		if i < 0 {
			return false
		}
		if _, inTime := x.delay(j.unconsumed[i], c.marks); inTime || !x.bounded {
			failure = fmt.Errorf("expected no %v, but got:\n    %s", x, x.describe(j.unconsumed[i], c.marks))
		}
		return true
	})
	return errors.Join(err, failure)
}

func (x expectation) index(c *Console) int {
	return slices.IndexFunc(x.source(c).unconsumed, func(e client.Event) bool {
		return x.concerns(e) && !e.When().Before(c.marks[x.since]) && x.holds(e, c.config)
	})
}

// concerns reports whether an event is of the expected kind.
func (x expectation) concerns(e client.Event) bool {
	m, isMessage := e.(*message)
	return e.Name() == x.event && (!isMessage || m.starts(x.start))
}

func (x expectation) holds(e client.Event, cfg *config.Config) bool {
	return !slices.ContainsFunc(x.conditions, func(c condition) bool { return !c.holds(valuesOf(e, c.field), cfg) })
}

// describe writes an event with the fields that the expectation tests.
func (x expectation) describe(e client.Event, at marks) string {
	var tested []string
	for _, c := range x.conditions {
		tested = append(tested, c.field)
	}
	var line string
	if m, ok := e.(*message); ok {
		line = m.describe(tested)
	} else {
		line = describe(e, func(name string) bool { return slices.Contains(tested, name) })
	}
	if delay, _ := x.delay(e, at); delay != "" {
		line += " (" + delay + ")"
	}
	return line
}

// instead lists the last unconsumed events: those of the expected kind if there
// are any, since they are the near misses.
func (x expectation) instead(unconsumed []client.Event, at marks) string {
	shown := slices.DeleteFunc(slices.Clone(unconsumed), func(e client.Event) bool { return !x.concerns(e) })
	if len(shown) == 0 {
		shown = unconsumed
	}
	if len(shown) == 0 {
		return "no event came"
	}
	lines := []string{"got instead:"}
	for _, e := range shown[max(0, len(shown)-maxInstead):] {
		lines = append(lines, x.describe(e, at))
	}
	return strings.Join(lines, "\n    ")
}

func (x expectation) String() string {
	words := []string{strings.TrimSpace(x.event + " " + x.start)}
	for _, c := range x.conditions {
		words = append(words, c.String())
	}
	return strings.Join(words, " ")
}
