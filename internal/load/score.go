package load

import (
	"fmt"
	"sync"
	"time"

	"github.com/mcptt/mcptt/internal/report"
	"github.com/mcptt/mcptt/internal/trace"
)

// scoreboard gathers the result from all parties while the run goes on.
type scoreboard struct {
	mu             sync.Mutex
	result         Result
	calls, talking int           // now
	peak           int           // of talking
	slowest        time.Duration // access, since the last moment
}

func (s *scoreboard) update(change func(*Result)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change(&s.result)
}

func (s *scoreboard) problem(text string) {
	s.update(func(r *Result) { r.addProblem(Problem{text, 1}) })
}

func (s *scoreboard) callBegins() { s.update(func(*Result) { s.calls++ }) }

// callEnds does not count a call that an interruption broke off.
func (s *scoreboard) callEnds(err error, encrypted, interrupted bool) {
	s.update(func(r *Result) {
		switch s.calls--; {
		case err == nil:
			if r.Calls.Completed++; encrypted {
				r.Calls.Encrypted++
			}
		case !interrupted:
			r.Calls.Failed++
			r.addProblem(Problem{err.Error(), 1})
		}
	})
}

func (s *scoreboard) burstBegins(access time.Duration) {
	s.update(func(r *Result) {
		r.Delays.Access.Add(access)
		s.talking++
		s.peak, s.slowest = max(s.peak, s.talking), max(s.slowest, access)
	})
}

func (s *scoreboard) burstEnds() { s.update(func(*Result) { s.talking-- }) }

func (s *scoreboard) moment() (m Moment) {
	s.update(func(*Result) {
		m = Moment{Time: time.Now(), Calls: s.calls, Talking: s.talking, AccessMS: milliseconds(s.slowest)}
		s.slowest = 0
	})
	return m
}

// finish returns a copy, as clients may still have problems to tell.
func (s *scoreboard) finish(run Run, sample []trace.Entry) *Result {
	result := &Result{sample: sample}
	s.update(func(r *Result) {
		result.add(r)
		run.PeakTalking = s.peak
	})
	result.Runs = []Run{run}
	return result
}

// Progress says in a line, of under 80 characters, how the run stands. It may be
// called at any time.
func (f *Fleet) Progress() (line string) {
	s := &f.score
	s.update(func(r *Result) {
		if s.calls+r.Calls.Completed+r.Calls.Failed == 0 {
			line = fmt.Sprintf("%d of %d clients ready", r.Clients.Ready, len(f.members))
			return
		}
		line = fmt.Sprintf("calls: %d up, %d done, %d failed; access %s; loss %.2f %%",
			s.calls, r.Calls.Completed, r.Calls.Failed, report.Brief(r.Delays.Access.Percentile(95)), r.Speech.loss())
	})
	return line
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }
