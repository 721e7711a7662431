package script

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// maxLog is how many records a Result keeps; older ones are dropped.
const maxLog = 10_000

// Options says who watches a run. All may be left out.
type Options struct {
	Reporter Reporter
	// Tap sees each user's packets, under the rules of client.Options.Tap.
	Tap func(user string, p client.Packet)
	// MediaKeys is given all users' secret keys, as client.Options.MediaKeys is.
	MediaKeys func(client.MediaKey)
	// Trace keeps the users' messages in the Result.
	Trace bool
	// Attach is given each user's client before it starts, for a screen to
	// follow. The run closes the client.
	Attach func(user string, c *client.Client)
	// Hold is called before each command and caption, and after the last line.
	// It may wait, for people to keep up. Its error ends the run.
	Hold func(context.Context) error
	// Link is how the way between the lab and every user starts out.
	Link *Link
	// Finally is given the lab, if there is one, once the verdict stands and
	// before anything is closed.
	Finally func(*lab.Lab)
}

// Status is the verdict on a run, and the exit status that it calls for.
type Status int

// The verdicts.
const (
	Passed   Status = 0
	Failed   Status = 1 // an expectation, a command or the server failed, or the run was interrupted
	BadInput Status = 2 // the configuration or set-up is wrong
)

// Result is the outcome of a run.
type Result struct {
	Script   *Script
	Status   Status
	Err      error // nil if it passed; a *LineError if a line failed
	Skipped  error // why it passed without being run, if it did
	Duration time.Duration
	Log      []Record
	Trace    []trace.Entry // with Options.Trace
}

// Verdict is the outcome in one line, without the cause of a failure.
func (r Result) Verdict() string {
	verdict := fmt.Sprintf("%s (%.1fs)", text.Printable(r.Script.Name), r.Duration.Seconds())
	switch {
	case r.Skipped != nil:
		return fmt.Sprintf("SKIP %s: %v", verdict, r.Skipped)
	case r.Status == Passed:
		return "PASS " + verdict
	}
	return "FAIL " + verdict
}

// Run starts the script's lab and users, executes its lines in order until one
// fails or ctx ends, and closes everything.
func Run(ctx context.Context, s *Script, opts Options) Result {
	start := time.Now()
	if s.feed != nil {
		defer close(s.feed.done)
	}
	if opts.Reporter != nil {
		opts.Reporter.Begin(s)
	}
	result := Result{Script: s}
	for _, codec := range s.needs {
		result.Skipped = cmp.Or(result.Skipped, codec.Available())
	}
	if result.Skipped == nil {
		r := &run{script: s, opts: opts, consoles: map[*user]*Console{}, trace: trace.NewLog()}
		result.Status, result.Err = r.play(ctx)
		if result.Err != nil && ctx.Err() != nil {
			result.Status, result.Err = Failed, errors.New("interrupted")
		}
		if opts.Finally != nil && r.stage.lab != nil {
			opts.Finally(r.stage.lab)
		}
		r.stage.close()
		r.followers.Wait()
		if result.Log = r.log; opts.Trace {
			result.Trace = r.trace.Since(0)
		}
	}
	result.Duration = time.Since(start)
	if opts.Reporter != nil {
		opts.Reporter.End(result)
	}
	return result
}

// RunAll runs scripts, at most parallel at a time. The reporter gets each one
// whole, in the order given, as soon as those before it are done. Only scripts
// that need nothing but their own lab can run side by side. Those not yet begun
// when ctx ends have no result.
func RunAll(ctx context.Context, scripts []*Script, parallel int, opts Options) []Result {
	reporter := opts.Reporter
	opts.Reporter = nil
	pending := make([]chan Result, len(scripts))
	queue := make(chan int, len(scripts))
	for i := range scripts {
		pending[i] = make(chan Result, 1)
		queue <- i
	}
	close(queue)
	for range max(1, parallel) {
		go func() {
			for i := range queue {
				if ctx.Err() == nil {
					pending[i] <- Run(ctx, scripts[i], opts)
				}
				close(pending[i])
			}
		}()
	}
	var results []Result
	for _, outcome := range pending {
		for result := range outcome {
			if results = append(results, result); reporter != nil {
				result.replay(reporter)
			}
		}
	}
	return results
}

func (r Result) replay(reporter Reporter) {
	reporter.Begin(r.Script)
	for _, record := range r.Log {
		reporter.Record(record)
	}
	reporter.End(r)
}

// run is one playing of a script.
type run struct {
	script    *Script
	opts      Options
	stage     stage
	consoles  map[*user]*Console
	followers sync.WaitGroup
	trace     *trace.Log

	mu  sync.Mutex // guards log and the reporter
	log []Record
}

func (r *run) play(ctx context.Context) (Status, error) {
	if err := ctx.Err(); err != nil {
		return Failed, err
	}
	if err := r.build(); err != nil {
		return BadInput, err
	}
	for _, u := range r.script.users {
		if err := r.consoles[u].client.Start(ctx); err != nil {
			return Failed, fmt.Errorf("%s: %w", u.name, err)
		}
	}
	if err := r.perform(ctx, r.script.steps, ""); err != nil {
		return Failed, err
	}
	if r.script.feed != nil {
		return r.follow(ctx, r.script.feed)
	}
	if err := r.hold(ctx); err != nil {
		return Failed, err
	}
	return Passed, nil
}

// build starts the lab, and makes a client and a console for each user.
func (r *run) build() error {
	if r.script.lab != nil {
		if err := r.stage.startLab(*r.script.lab, r.script.users); err != nil {
			return err
		}
	}
	if err := r.impair(); err != nil {
		return err
	}
	moments := marks{}
	r.consoles[nil] = &Console{lab: r.stage.lab, report: r.report, marks: moments}
	for _, u := range r.script.users {
		sip, readsSIP := newMessages(), r.script.readsSIP
		c, err := r.stage.newClient(u, client.Options{MediaKeys: r.opts.MediaKeys, Tap: func(p client.Packet) {
			if r.tap(u.name, p); readsSIP {
				sip.tap(p)
			}
		}})
		if err != nil {
			return fmt.Errorf("%s: %w", u.name, err)
		}
		console := newConsole(c)
		console.arrival, console.name, console.lab, console.report = patience, u.name, r.stage.lab, r.report
		console.marks, console.messages = moments, sip
		r.consoles[u] = console
		events := c.Events()
		r.followers.Go(func() { console.follow(events) })
		if r.opts.Attach != nil {
			r.opts.Attach(u.name, c)
		}
	}
	return nil
}

func (r *run) execute(ctx context.Context, s step) error {
	console := r.consoles[s.user]
	if s.kind != observation {
		if err := r.hold(ctx); err != nil {
			return err
		}
	}
	quiet := s.kind == observation || s.kind == caption
	if !quiet {
		r.report(Record{Time: time.Now(), User: console.name, Command: s.text})
	}
	err := s.do(ctx, console)
	switch {
	case err == nil || ctx.Err() != nil:
		return ctx.Err()
	case s.try:
		console.note(client.Error{Stamp: client.Stamp{Time: time.Now()}, Text: text.Printable(err.Error())})
		return nil
	case quiet:
		return fmt.Errorf("%s: %w", console.name, err)
	}
	return fmt.Errorf("%s: %s: %w", console.name, s.text, err)
}

func (r *run) tap(user string, p client.Packet) {
	if r.opts.Tap != nil {
		r.opts.Tap(user, p)
	}
	if r.opts.Trace {
		r.trace.Tap(p)
	}
}

func (r *run) hold(ctx context.Context) error {
	if r.opts.Hold == nil {
		return ctx.Err()
	}
	return r.opts.Hold(ctx)
}

func (r *run) report(record Record) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.log) == maxLog {
		r.log = r.log[1:]
	}
	r.log = append(r.log, record)
	if state, ok := record.Event.(client.State); ok {
		r.trace.Note(record.Time, record.User+": "+state.To)
	} else if record.Command != "" {
		r.trace.Note(record.Time, record.User+" > "+record.Command)
	}
	if r.opts.Reporter != nil {
		r.opts.Reporter.Record(record)
	}
}
