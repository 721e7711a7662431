package script

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/client"
)

// maxMarks is how many moments a script may name.
const maxMarks = 1000

// marks holds the named moments of a run. Only the lines touch it, one at a time.
type marks map[string]time.Time

// timing is the clauses at the end of an expect line.
type timing struct {
	after, within time.Duration
	bounded       bool   // within was written, and is not the default
	since, as     string // marks
}

// cutTiming takes those clauses, in any order, off the end of args.
func (p *parser) cutTiming(args []string, absent bool) (t timing, rest []string, err error) {
	var seen []string
	for n := len(args); n > 2; n -= 2 {
		clause, value := strings.ToLower(args[n-2]), args[n-1]
		switch clause {
		case "within":
			t.within, err = parseDuration(value)
		case "after":
			t.after, err = parseDuration(value)
		case "since":
			t.since, err = p.knownMark(value)
		case "as":
			t.as = value
		default:
			n = 0
			continue
		}
		if slices.Contains(seen, clause) {
			err = fmt.Errorf("%q stands twice; keep one", clause)
		}
		if err != nil {
			return t, nil, err
		}
		seen, args = append(seen, clause), args[:n-2]
	}
	if t.bounded = slices.Contains(seen, "within"); !t.bounded && !absent {
		t.within = t.after + patience
	}
	switch {
	case absent && (t.after > 0 || t.as != ""):
		err = errors.New(`"expect no" takes only "since" and "within"`)
	case t.after > 0 && t.since == "":
		err = errors.New(`"after" counts from a mark; add "since NAME", and name that moment with "mark NAME" or "as NAME"`)
	case t.after > t.within:
		err = fmt.Errorf("nothing can come after %v and within %v; raise the second", t.after, t.within)
	case t.as != "":
		t.as, err = p.newMark(t.as)
	}
	return t, args, err
}

func (p *parser) knownMark(word string) (string, error) {
	if len(p.marks) == 0 {
		return "", fmt.Errorf(`no line above names the moment %q; use "mark NAME", or "as NAME" on an expect line`, word)
	}
	return choose("mark", word, p.marks)
}

func (p *parser) newMark(word string) (string, error) {
	name := strings.ToLower(word)
	switch {
	case p.prompt:
		return "", errors.New("marks work only in a script")
	case !simpleName().MatchString(name):
		return "", fmt.Errorf("%q cannot be a mark; use up to 32 letters, digits, dots, hyphens and underscores", word)
	case slices.Contains(p.marks, name):
	case len(p.marks) == maxMarks:
		return "", fmt.Errorf("that is more than the limit of %d marks; use a name again", maxMarks)
	default:
		p.marks = append(p.marks, name)
	}
	return name, nil
}

func parseMark(p *parser, args []string) (action, error) {
	if len(args) != 1 {
		return nil, errUsage
	}
	name, err := p.newMark(args[0])
	return func(_ context.Context, c *Console) error { c.marks[name] = time.Now(); return nil }, err
}

// remaining is how long the line may still wait.
func (t timing) remaining(at marks) time.Duration {
	if t.since == "" {
		return t.within
	}
	return time.Until(at[t.since].Add(t.within))
}

// delay words when an event came, if there is a mark to count from, and reports
// whether that is in time.
func (t timing) delay(e client.Event, at marks) (words string, inTime bool) {
	if t.since == "" {
		return "", true
	}
	d, side := e.When().Sub(at[t.since]), "after"
	if d < 0 {
		side = "before"
	}
	return fmt.Sprint(d.Abs().Round(10*time.Microsecond), " ", side, " ", t.since), t.after <= d && d <= t.within
}

// window words the time that is allowed.
func (t timing) window() string {
	switch {
	case t.since == "":
		return fmt.Sprint("within ", t.within)
	case t.after == 0:
		return fmt.Sprintf("within %v of %s", t.within, t.since)
	}
	return fmt.Sprintf("from %v to %v after %s", t.after, t.within, t.since)
}
