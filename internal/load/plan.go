// Package load runs many real clients against the lab or another server, and
// measures what their users would notice. docs/load.md is its manual.
//
// [Prepare] makes the clients of a [Plan], and [Fleet.Run] registers them, splits
// them into parties and has each party make calls. The [Result] merges with those
// of other machines, and is judged against [Limits].
package load

import (
	"cmp"
	"errors"
	"fmt"
	"time"
)

// The bounds of a run.
const (
	maxClients  = 20000
	maxCalls    = 10_000_000
	maxBursts   = 10000
	maxRate     = 10000
	maxDuration = 24 * time.Hour
	maxTalk     = 10 * time.Minute
)

const defaultClients = 20

// Plan says who takes part in a run, and what they do. Its errors name the flags
// of "mcptt load".
type Plan struct {
	// Without Dir or Template the users are those of a lab in this process.
	Dir      string   // a configuration file for each user
	Template string   // one configuration file, with {n} for a user's number
	Range    string   // FIRST-LAST: the users' numbers, or their places in Dir
	Clients  int      // short for the range from 1
	Settings []string // KEY=VALUE, for every user

	RegisterRate float64       // clients a second
	Rate         float64       // calls a second
	Calls        int           // at once; 0 is one for each party
	Count        int           // calls in all; 0 is as many as Duration has room for
	Duration     time.Duration // after which no call or burst is begun
	Timeout      time.Duration // for each step of a call

	GroupSize      int // 0 makes private calls
	Preestablished bool
	Bursts         int // in each call
	Talk, Pause    time.Duration
	LateEntries    int // in each call of a group of three or more
}

// DefaultPlan returns a light run against the lab.
func DefaultPlan() Plan {
	return Plan{
		RegisterRate: 200, Rate: 5, Duration: 10 * time.Second, Timeout: 10 * time.Second,
		Bursts: 4, Talk: 2 * time.Second, Pause: 500 * time.Millisecond, LateEntries: 1,
	}
}

func (p Plan) check() error {
	switch {
	case p.Dir != "" && p.Template != "":
		return errors.New("the users come from --dir or from --config; give one of the two")
	case p.Range != "" && p.Clients != 0:
		return errors.New("--clients N is short for --range 1-N; give one of the two")
	case p.GroupSize == 1:
		return errors.New("--group-size 1 leaves nobody to listen; give 2 or more, or 0 for private calls")
	}
	return cmp.Or(
		within("--clients", p.Clients, 0, maxClients),
		within("--register-rate", p.RegisterRate, 1, maxRate),
		within("--rate", p.Rate, 0.001, maxRate),
		within("--calls", p.Calls, 0, maxClients/2),
		within("--count", p.Count, 0, maxCalls),
		within("--duration", p.Duration, time.Millisecond, maxDuration),
		within("--timeout", p.Timeout, time.Millisecond, time.Minute),
		within("--group-size", p.GroupSize, 0, maxClients),
		within("--bursts", p.Bursts, 0, maxBursts),
		within("--talk", p.Talk, 5*frameTime, maxTalk),
		within("--pause", p.Pause, 0, maxTalk),
		within("--late-entries", p.LateEntries, 0, maxBursts),
	)
}

func within[T cmp.Ordered](flag string, value, least, most T) error {
	if value >= least && value <= most {
		return nil
	}
	return fmt.Errorf("%s %v is out of bounds; give %v to %v", flag, value, least, most)
}

func (p Plan) partySize() int { return cmp.Or(p.GroupSize, 2) }

// pattern says in words what each call is like.
func (p Plan) pattern() string {
	kind := "private"
	if p.GroupSize > 0 {
		kind = fmt.Sprint("groups of ", p.GroupSize)
	}
	if p.Preestablished {
		kind += ", pre-established"
	}
	return fmt.Sprintf("%s, %d × %v of speech, %v apart", kind, p.Bursts, p.Talk, p.Pause)
}
