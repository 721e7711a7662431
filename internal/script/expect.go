package script

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
)

// maxInstead is how many events a failed expectation shows.
const maxInstead = 8

// expectation is the arguments of an expect line.
type expectation struct {
	event      string
	conditions []condition
	within     time.Duration
}

// condition is FIELD=VALUE or FIELD~TEXT.
type condition struct {
	field, operator, value string
}

func parseExpect(_ *parser, args []string) (action, error) {
	x := expectation{within: patience}
	absent := len(args) > 0 && strings.EqualFold(args[0], "no")
	if absent {
		args, x.within = args[1:], 0
	}
	if n := len(args); n > 2 && strings.EqualFold(args[n-2], "within") {
		var err error
		if x.within, err = parseDuration(args[n-1]); err != nil {
			return nil, err
		}
		args = args[:n-2]
	}
	if len(args) == 0 {
		return nil, errUsage
	}
	event, err := chooseBy("event", args[0], client.EventTypes(), client.Event.Name)
	if err != nil {
		return nil, err
	}
	x.event = event.Name()
	for _, arg := range args[1:] {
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

func parseCondition(event client.Event, arg string) (condition, error) {
	at := strings.IndexAny(arg, "=~")
	if at < 1 {
		return condition{}, fmt.Errorf("%q is not FIELD=VALUE or FIELD~TEXT; quote a value that has spaces, and put \"within DURATION\" last", arg)
	}
	f, err := chooseBy("field of "+event.Name(), arg[:at], fieldsOf(event), func(f field) string { return f.name })
	if err != nil {
		return condition{}, err
	}
	c := condition{f.name, arg[at : at+1], arg[at+1:]}
	if c.operator == "=" {
		c.value, err = f.canonical(c.value)
	}
	return c, err
}

// consume takes the earliest event that matches, and leaves the others.
func (x expectation) consume(ctx context.Context, c *Console) error {
	j := c.journal
	err := j.await(ctx, x.within, func() bool {
		i := x.index(c)
		if i >= 0 {
			j.unconsumed = slices.Delete(j.unconsumed, i, i+1)
		}
		return i >= 0
	})
	if errors.Is(err, errTimeout) {
		j.view(func() { err = fmt.Errorf("expected %v within %v, but %s", x, x.within, x.instead(j.unconsumed)) })
	}
	return err
}

// forbid fails if an event matches, now or within the time.
func (x expectation) forbid(ctx context.Context, c *Console) error {
	var failure error
	err := c.journal.settle(ctx, x.within, func() bool {
		if i := x.index(c); i >= 0 {
			failure = fmt.Errorf("expected no %v, but got:\n    %s", x, describe(c.journal.unconsumed[i], x.tests))
		}
		return failure != nil
	})
	return errors.Join(err, failure)
}

func (x expectation) index(c *Console) int {
	return slices.IndexFunc(c.journal.unconsumed, func(e client.Event) bool { return x.matches(e, c.config) })
}

func (x expectation) matches(e client.Event, cfg *config.Config) bool {
	if e.Name() != x.event {
		return false
	}
	for _, f := range fieldsOf(e) {
		for _, c := range x.conditions {
			if c.field == f.name && !c.holds(f.String(), cfg) {
				return false
			}
		}
	}
	return true
}

func (c condition) holds(got string, cfg *config.Config) bool {
	switch {
	case c.operator == "~":
		return strings.Contains(strings.ToLower(got), strings.ToLower(c.value))
	case strings.EqualFold(got, c.value):
		return true
	case slices.Contains([]string{
		"from", "by", "peer", "peer_id", "signer", "scope", "targets", "group", "users",
		"target", "alias", "called_alias", "forwarded_by", "forward_to", "associated_group",
	}, c.field):
		return slices.EqualFunc(strings.Split(got, ","), strings.Split(c.value, ","),
			func(a, b string) bool { return sameUser(cfg, a, b) })
	}
	return false
}

// tests reports whether the expectation has a condition on a field.
func (x expectation) tests(name string) bool {
	return slices.ContainsFunc(x.conditions, func(c condition) bool { return c.field == name })
}

// instead lists the last unconsumed events: those with the expected name if
// there are any, since they are the near misses.
func (x expectation) instead(unconsumed []client.Event) string {
	shown := slices.DeleteFunc(slices.Clone(unconsumed), func(e client.Event) bool { return e.Name() != x.event })
	if len(shown) == 0 {
		shown = unconsumed
	}
	if len(shown) == 0 {
		return "no event came"
	}
	lines := []string{"got instead:"}
	for _, e := range shown[max(0, len(shown)-maxInstead):] {
		lines = append(lines, describe(e, x.tests))
	}
	return strings.Join(lines, "\n    ")
}

func (x expectation) String() string {
	words := []string{x.event}
	for _, c := range x.conditions {
		words = append(words, c.field+c.operator+quote(c.value))
	}
	return strings.Join(words, " ")
}
