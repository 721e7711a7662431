package soak

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/script"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// patience outlasts a transaction (32 s) and then a call that nobody answers (38 s).
const patience = 80 * time.Second

func full() bool { return os.Getenv("MCPTT_SOAK") != "" }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func link(t *testing.T, arguments string, values ...any) script.Link {
	t.Helper()
	l, err := script.ParseLink(fmt.Sprintf(arguments, values...))
	must(t, err)
	return l
}

// eventually returns the last of check's errors, if none was nil in time. It
// looks after each nudge, and now and then for what no event announces.
func eventually(limit time.Duration, nudges <-chan struct{}, check func() error) error {
	end := time.Now().Add(limit)
	for {
		err := check()
		if err == nil || time.Now().After(end) {
			return err
		}
		select {
		case <-nudges:
		case <-time.After(200 * time.Millisecond):
		}
	}
}

// settle mends the link, lets go of every button, and demands that the users and
// the lab come to agree without further help. Then the users hang up, and
// nothing may be left.
func settle(l *lab.Lab, phones []*phone, nudges <-chan struct{}) error {
	if err := l.Impair(script.Link{}, ""); err != nil {
		return err
	}
	// A command fails only for a call that has just ended.
	each := func(command func(*phone, call)) {
		for _, p := range phones {
			for _, k := range p.view().calls {
				command(p, k)
			}
		}
	}
	err := eventually(patience, nudges, func() error {
		each(func(p *phone, k call) { _ = p.Release(k.Call) })
		return errors.Join(atRest(phones), agree(l.Stats(), phones))
	})
	if err != nil {
		return fmt.Errorf("on a good link: %w", err)
	}
	err = eventually(patience, nudges, func() error {
		each(func(p *phone, k call) { _ = p.Hangup(k.Call) })
		return errors.Join(noCalls(phones), atRest(phones), agree(l.Stats(), phones))
	})
	if err != nil {
		return fmt.Errorf("after hanging up: %w", err)
	}
	return nil
}

func noCalls(phones []*phone) error {
	for _, p := range phones {
		if calls := p.view().calls; len(calls) > 0 {
			return fmt.Errorf("%s still has %+v", p.name, calls)
		}
	}
	return nil
}

// atRest reports whatever a user is still waiting for.
func atRest(phones []*phone) (err error) {
	for _, p := range phones {
		v := p.view()
		if len(v.waiting)+len(v.wrongs) > 0 {
			err = errors.Join(err, fmt.Errorf("%s waits for %v %v", p.name, v.waiting, v.wrongs))
		}
		for _, k := range v.calls {
			busy := k.talking || slices.Contains([]string{"floor.requested", "floor.queued", "floor.granted", "floor.taken"}, k.floor)
			if !k.up || busy && k.Ambient == "" {
				err = errors.Join(err, fmt.Errorf("%s is stuck in %+v", p.name, k))
			}
		}
	}
	return err
}

// agree reports whether the lab holds just what the users know of.
func agree(got lab.Stats, phones []*phone) error {
	want, privateEnds, groups := lab.Stats{Registered: got.Registered}, 0, map[string]bool{}
	for _, p := range phones {
		v := p.view()
		if v.session {
			want.Sessions++
			want.Dialogs++
		}
		for _, k := range v.calls {
			if !k.Preestablished {
				want.Dialogs++
			}
			if k.Group == "" {
				privateEnds++
			} else {
				groups[k.Group], want.Watchers = true, got.Watchers
			}
		}
	}
	if want.Calls, want.Sockets = privateEnds/2+len(groups), 2*want.Dialogs; got != want || privateEnds%2 != 0 {
		return fmt.Errorf("the lab holds %+v, but the users know of %+v, with %d ends of private calls", got, want, privateEnds)
	}
	return nil
}
