package load

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mcptt/mcptt/client"
)

// maxMoments bounds a run's timeline.
const maxMoments = 300

// Run registers the clients and makes the calls, once. If ctx ends first, the
// result has what was measured until then.
func (f *Fleet) Run(ctx context.Context) *Result {
	host, _ := os.Hostname() // it only labels the run
	run := Run{
		ID: rand.Text(), Host: host, Cores: runtime.GOMAXPROCS(0), Started: time.Now(), Pattern: f.plan.pattern(),
		Server: f.members[0].Config().SIP.Proxy.String(), Users: fmt.Sprintf("%d-%d", f.users.first, f.users.last),
	}
	if f.lab != nil {
		run.Server = "the lab, in the same process"
	}
	f.score.update(func(r *Result) { r.Clients.Wanted = len(f.members) })

	f.register(ctx)
	registered := measure()
	run.StartCPUMS = (registered.cpu - f.before.cpu).Seconds() * 1000 / float64(len(f.members))
	run.ClientKiB = float64(registered.live-f.before.live) / 1024 / float64(len(f.members))

	began := time.Now()
	watching, stopWatching := context.WithCancel(ctx)
	var watcher sync.WaitGroup
	watcher.Go(func() { run.Timeline = f.watch(watching) })
	f.makeCalls(ctx)
	stopWatching()
	watcher.Wait()
	run.Seconds, run.Interrupted = time.Since(began).Seconds(), ctx.Err() != nil
	end := measure()
	run.CPUSeconds, run.PeakMiB = (end.cpu - registered.cpu).Seconds(), float64(end.peak)/(1<<20)
	return f.score.finish(run, f.sample.Since(0))
}

// register gives up if the first clients all fail, as the rest would one by one.
func (f *Fleet) register(ctx context.Context) {
	began := time.Now()
	var failures, successes atomic.Int64
	_ = each(ctx, len(f.members), atOnce, func(i int) error { // the result has the errors
		if !sleep(ctx, began.Add(interval(float64(i), f.plan.RegisterRate))) {
			return nil
		}
		err := f.start(ctx, f.members[i])
		if err == nil {
			successes.Add(1)
		} else if ctx.Err() == nil {
			f.score.problem("start-up: " + err.Error())
			if failures.Add(1) >= atOnce && successes.Load() == 0 {
				return err
			}
		}
		return nil
	})
}

func interval(count, perSecond float64) time.Duration {
	return time.Duration(count / perSecond * float64(time.Second))
}

func (f *Fleet) start(ctx context.Context, m *member) error {
	events := m.Events()
	f.readers.Go(func() {
		for e := range events {
			f.observe(m, e)
		}
	})
	ctx, cancel := context.WithTimeoutCause(ctx, f.plan.Timeout, errTimeout)
	defer cancel()
	began := time.Now()
	err := m.Start(ctx)
	took := time.Since(began)
	if err == nil && f.plan.Preestablished {
		if err = m.Preestablish(); err == nil {
			select {
			case err = <-m.session:
			case <-ctx.Done():
				err = ctx.Err()
			}
		}
	}
	if err != nil {
		return cmp.Or(context.Cause(ctx), err)
	}
	m.ready = true
	f.score.update(func(r *Result) {
		r.Clients.Ready++
		r.Delays.StartUp.Add(took)
	})
	return nil
}

func (f *Fleet) observe(m *member, event client.Event) {
	session := func(err error) {
		select {
		case m.session <- err:
		default:
		}
	}
	switch e := event.(type) {
	case client.SessionEstablished:
		session(nil)
	case client.SessionEnded:
		session(errors.New("no pre-established session: " + e.Text))
	case client.Error:
		f.score.problem(e.Text)
	case client.Registration:
		if !e.Registered {
			f.score.update(func(r *Result) { r.Clients.Dropped++ })
			f.score.problem("a registration was lost: " + e.Text)
		}
	default:
		if m.party != nil {
			m.party.observe(m, event)
		}
	}
}

// makeCalls gives the parties their turns. A call that finds no free party, or no
// room under the plan's Calls, waits, and those after it do not catch up.
func (f *Fleet) makeCalls(ctx context.Context) {
	parties := f.usableParties()
	if len(parties) == 0 {
		return
	}
	free := make(chan *party, len(parties))
	for _, p := range parties {
		free <- p
	}
	room := make(chan struct{}, min(cmp.Or(f.plan.Calls, len(parties)), len(parties)))
	open, cancel := context.WithTimeout(ctx, f.plan.Duration)
	defer cancel()
	var calls sync.WaitGroup
	defer calls.Wait()
	due, gap := time.Now(), interval(1, f.plan.Rate)
	for range cmp.Or(f.plan.Count, maxCalls) {
		if !sleep(open, due) {
			return
		}
		select {
		case room <- struct{}{}:
		case <-open.Done():
			return
		}
		if due = due.Add(gap); time.Since(due) > 0 {
			due = time.Now()
		}
		p := <-free
		calls.Go(func() {
			p.makeCall(ctx, open)
			if p == f.parties[0] {
				f.sampled.Store(true)
			}
			free <- p
			<-room
		})
	}
}

// usableParties are those whose members are all ready, and that have a group to
// themselves if they need one.
func (f *Fleet) usableParties() (usable []*party) {
	taken := map[string]bool{}
	for _, p := range f.parties {
		if slices.ContainsFunc(p.members, func(m *member) bool { return !m.ready }) {
			continue
		}
		if f.plan.GroupSize > 0 {
			if err := p.chooseGroup(taken); err != nil {
				f.score.update(func(r *Result) { r.Calls.Failed++ })
				f.score.problem(err.Error())
				continue
			}
		}
		usable = append(usable, p)
	}
	return usable
}

func (f *Fleet) watch(ctx context.Context) (timeline []Moment) {
	step := max(f.plan.Duration/maxMoments, time.Second/4)
	for at := time.Now(); len(timeline) < 2*maxMoments && sleep(ctx, at); at = at.Add(step) {
		timeline = append(timeline, f.score.moment())
	}
	return append(timeline, f.score.moment())
}
