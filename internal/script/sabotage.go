package script

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/lab/fault"
)

// Link says what happens to packets between the lab and its users.
type Link = fault.Impairment

// ParseLink reads the arguments of a link line. Commas may stand for the spaces.
func ParseLink(arguments string) (Link, error) {
	var link Link
	good, bad := false, false
	kind := func(t fault.Traffic) func(string) error {
		return func(string) error { link.Traffic = append(link.Traffic, t); return nil }
	}
	chance := func(to *float64) func(string) error {
		return func(value string) (err error) { *to, err = parseChance(value); bad = true; return err }
	}
	wait := func(to *time.Duration) func(string) error {
		return func(value string) (err error) { *to, err = parseDuration(value); bad = true; return err }
	}
	err := readOptions(strings.Fields(strings.ReplaceAll(arguments, ",", " ")), []option{
		{"sip", kind(fault.SIP)},
		{"floor", kind(fault.Floor)},
		{"speech", kind(fault.Speech)},
		{"up", switchOn(&link.Up)},
		{"down", switchOn(&link.Down)},
		{"good", switchOn(&good)},
		{"silent", switchOn(&link.Silent)},
		{"loss=", chance(&link.Loss)},
		{"duplicate=", chance(&link.Duplicate)},
		{"reorder=", chance(&link.Reorder)},
		{"delay=", wait(&link.Delay)},
		{"jitter=", wait(&link.Jitter)},
		{"seed=", func(value string) error {
			seed, err := parseCount(value, 1<<31-1)
			link.Seed = uint64(seed)
			return err
		}},
	})
	switch {
	case err != nil:
		return link, err
	case good == (bad || link.Silent):
		return link, errors.New("say either what is wrong with the link, such as loss=10%, or that it is good")
	}
	return link, link.Check()
}

// parseChance demands the sign, since 0.1 could mean a tenth or a thousandth.
func parseChance(word string) (float64, error) {
	number, signed := strings.CutSuffix(word, "%")
	percent, err := strconv.ParseFloat(number, 64)
	if err != nil || !signed {
		return 0, fmt.Errorf("%q is not a percentage; write it as in 10%% or 0.5%%", word)
	}
	return percent / 100, nil
}

func parseLink(_ *parser, args []string) (action, error) {
	link, err := ParseLink(strings.Join(args, " "))
	return func(_ context.Context, c *Console) error { return c.lab.Impair(link, c.name) }, err
}

// impair puts Options.Link under a run.
func (r *run) impair() error {
	switch {
	case r.opts.Link == nil:
		return nil
	case r.stage.lab == nil:
		return errors.New("--link impairs the way to the script's own lab, and this script has none; start it with: lab USER…")
	}
	return r.stage.lab.Impair(*r.opts.Link, "")
}

func parseRespond(_ *parser, args []string) (_ action, err error) {
	if len(args) < 2 {
		return nil, errUsage
	}
	var r lab.Reply
	methods := []string{"INVITE", "BYE", "CANCEL", "REFER", "REGISTER", "PUBLISH", "SUBSCRIBE", "MESSAGE", "UPDATE", "PRACK", "OPTIONS"}
	if r.Method, err = choose("method", args[0], methods); err != nil {
		return nil, err
	}
	r.Status, _ = strconv.Atoi(args[1]) // Check refuses 0
	err = readOptions(args[2:], []option{
		{"warning=", func(value string) (err error) { r.Warning, err = parseCount(value, 999); return err }},
		{"retry-after=", func(value string) (err error) { r.RetryAfter, err = parseDuration(value); return err }},
	})
	return func(_ context.Context, c *Console) error { return c.lab.Respond(r, c.name) }, cmp.Or(err, r.Check())
}

func (c *Console) reset(context.Context) error { return c.lab.Reset(c.name) }

func (c *Console) crash(context.Context) error {
	c.lab.Crash()
	return nil
}

func (c *Console) restart(context.Context) error { return c.lab.Restart() }
