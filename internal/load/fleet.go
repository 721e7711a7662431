package load

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/trace"
)

const (
	// atOnce is how many clients may be starting, or closing, at one time.
	atOnce = 16
	// maxEars is how many members of a party decode and time all that they hear. The
	// others decrypt and count every packet, but decode only until it is audible.
	maxEars = 50
)

// Fleet is the clients of one run, with their lab if they have one.
type Fleet struct {
	plan    Plan
	users   *roster
	dir     string // the lab's files
	lab     *lab.Lab
	members []*member
	parties []*party
	voice   []int16
	clip    audio.Clip // of a burst; the encoder would be most of what a run costs
	score   scoreboard
	before  usage // with no client yet
	readers sync.WaitGroup

	sample  *trace.Log // what the first two users send and receive, up to the end of their first call
	sampled atomic.Bool
}

// member is one client.
type member struct {
	*client.Client
	name  string
	ear   ear
	party *party // nil for those left over, who only register
	ready bool
	// session has the outcome of setting up a pre-established session.
	session chan error

	// The party's lock guards the rest.
	call      client.CallID // the one that it is in, or 0
	up        bool
	floorIdle bool
	leaving   bool      // its call is meant to end
	entering  time.Time // when it began a late entry
	heard     *client.SpeechEnded
}

// Prepare checks a plan and makes its clients, without touching any server but
// its own lab. Any error is bad input, unless ctx has ended.
func Prepare(ctx context.Context, plan Plan) (_ *Fleet, err error) {
	if err := plan.check(); err != nil {
		return nil, err
	}
	f := &Fleet{plan: plan, voice: newVoice(), sample: trace.NewLog(), before: measure()}
	if f.users, err = newRoster(plan); err != nil {
		return nil, err
	}
	if err := checkDescriptors(f.descriptors()); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			f.Close()
		}
	}()
	if f.users.read == nil {
		if f.dir, err = os.MkdirTemp("", "mcptt-lab-"); err != nil {
			return nil, fmt.Errorf("the lab needs a temporary folder; set TMPDIR to one that you can write to: %w", err)
		}
		if f.lab, err = f.users.useLab(f.dir, plan); err != nil {
			return nil, err
		}
	}
	f.members = make([]*member, f.users.size())
	if err := each(ctx, len(f.members), runtime.GOMAXPROCS(0), f.newMember); err != nil {
		return nil, err
	}
	return f, f.formParties()
}

// descriptors estimates the sockets of a run. The lab has a twin of most.
func (f *Fleet) descriptors() int {
	inCalls := f.users.size()
	if f.plan.Calls > 0 && !f.plan.Preestablished {
		inCalls = min(inCalls, f.plan.Calls*f.plan.partySize())
	}
	if f.users.read == nil {
		return 4*f.users.size() + 4*inCalls
	}
	return 3*f.users.size() + 3*inCalls
}

func (f *Fleet) newMember(i int) error {
	cfg, err := f.users.configure(f.users.first+i, f.plan.Settings)
	if err != nil {
		return err
	}
	m := &member{name: cfg.Name(cfg.User.MCPTTID), session: make(chan error, 1)}
	var opts client.Options
	if size := f.plan.partySize(); i%size%((size-1)/maxEars+1) == 0 {
		opts.Monitor = &m.ear
	}
	if i < 2 {
		opts.Tap = func(p client.Packet) {
			if !f.sampled.Load() {
				f.sample.Tap(p)
			}
		}
	}
	if m.Client, err = client.New(cfg, opts); err != nil {
		return fmt.Errorf("%s: %w", m.name, err)
	}
	f.members[i] = m
	return nil
}

func (f *Fleet) formParties() error {
	ids := map[string]bool{}
	for _, m := range f.members {
		id := m.Config().User.MCPTTID
		if ids[id] {
			return fmt.Errorf("two users are %s; each needs its own user.mcptt_id, which in a template has {n}", m.name)
		}
		ids[id] = true
	}
	for members := range slices.Chunk(f.members, f.plan.partySize()) {
		if len(members) == f.plan.partySize() {
			f.parties = append(f.parties, newParty(f, members))
		}
	}
	return nil
}

// Files returns the configuration files that the plan names.
func (f *Fleet) Files() []string { return f.users.files }

// Close ends the calls, de-registers the clients and stops the lab. A server that
// does not answer holds it up for the plan's Timeout at most.
func (f *Fleet) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), f.plan.Timeout)
	defer cancel()
	// The result stands by now, so errors change nothing.
	_ = each(context.Background(), len(f.members), atOnce, func(i int) error {
		if m := f.members[i]; m != nil {
			_ = m.Close(ctx)
		}
		return nil
	})
	f.readers.Wait()
	f.clip.Close()
	if f.lab != nil {
		_ = f.lab.Close()
	}
	_ = os.RemoveAll(f.dir)
}

// each does jobs 0 to n-1, so many at a time, until one fails or ctx ends.
func each(ctx context.Context, n, workers int, job func(i int) error) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var next atomic.Int64
	var running sync.WaitGroup
	for range workers {
		running.Go(func() {
			for i := int(next.Add(1)) - 1; i < n && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
				if err := job(i); err != nil {
					stop(err)
				}
			}
		})
	}
	running.Wait()
	return context.Cause(ctx)
}

// sleep reports whether the time came before ctx ended.
func sleep(ctx context.Context, until time.Time) bool {
	timer := time.NewTimer(time.Until(until))
	defer timer.Stop()
	select {
	case <-ctx.Done():
	case <-timer.C:
	}
	return ctx.Err() == nil
}

var errTimeout = errors.New("no answer within --timeout")
