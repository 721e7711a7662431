package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/script"
)

// manner is how scripts are played.
type manner int

const (
	inTurn     manner = iota // one after another, every event printed as it happens
	sideBySide               // several at once, and only a failure's events printed
	onScreen                 // one script, slowly
)

// atOnce is how many scripts run side by side. They mostly wait.
const atOnce = 6

// output holds the flags that run and demo share.
type output struct {
	captureFlags
	json          bool
	junit, report string
	link          string
}

func (o *output) addFlags(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&o.json, "json", false, "print each event as a JSON object on one line; verdicts go to standard error")
	cmd.Flags().StringVar(&o.junit, "junit", "", "write a JUnit XML report to `FILE`")
	cmd.Flags().StringVar(&o.report, "report", "", "write an HTML report, with ladder diagrams and latencies, to `FILE`")
	cmd.Flags().StringVar(&o.link, "link", "", "put a bad link between the lab and its users; `OPTIONS` are as in sip,floor,loss=10%,seed=7")
	o.captureFlags.addFlags(cmd)
}

// play runs scripts and reports on them. The files named in inputs are safe
// from being overwritten.
func (o *output) play(cmd *cobra.Command, scripts []*script.Script, how manner, inputs ...string) error {
	link, err := o.badLink()
	if err != nil {
		return err
	}
	junit, err := newReport("--junit", o.junit, inputs)
	if err != nil {
		return err
	}
	defer junit.Close()
	page, err := newReport("--report", o.report, append(inputs, o.junit))
	if err != nil {
		return err
	}
	defer page.Close()
	packets, err := o.open(append(inputs, o.junit, o.report)...)
	if err != nil {
		return err
	}
	ctx, stop := untilSignal(cmd.Context())
	defer stop()
	stdout := &watchedWriter{w: cmd.OutOrStdout()}
	ctx, stdout.broken = context.WithCancel(ctx)
	defer stdout.broken()

	opts := script.Options{Link: link, Reporter: script.NewText(stdout, cmd.ErrOrStderr()), Trace: page != nil, MediaKeys: packets.keys}
	verdicts := io.Writer(stdout)
	if o.json {
		verdicts = cmd.ErrOrStderr()
		opts.Reporter = script.NewJSON(stdout, verdicts)
	} else if how == sideBySide {
		opts.Reporter = script.FailuresOnly(opts.Reporter)
	}
	if packets.tap != nil {
		opts.Tap = func(_ string, p client.Packet) { packets.tap(p) }
	}
	began := time.Now()
	results, err := runScripts(ctx, scripts, how, opts)
	if len(scripts) > 1 {
		fmt.Fprintln(verdicts, tally(results, len(scripts)))
	}
	if junit != nil {
		err = errors.Join(err, script.WriteJUnit(junit, results), junit.Close())
	}
	if page != nil {
		err = errors.Join(err, script.WriteHTML(page, began, results), page.Close())
	}
	if err = errors.Join(err, packets.close(), stdout.err); err != nil {
		return failed(err)
	}
	return verdict(results, len(scripts))
}

// badLink returns nil without --link.
func (o *output) badLink() (*script.Link, error) {
	if o.link == "" {
		return nil, nil
	}
	link, err := script.ParseLink(o.link)
	if err != nil {
		return nil, fmt.Errorf("--link: %w", err)
	}
	return &link, nil
}

// runScripts returns fewer results than scripts if it is interrupted.
func runScripts(ctx context.Context, scripts []*script.Script, how manner, opts script.Options) ([]script.Result, error) {
	switch how {
	case sideBySide:
		return script.RunAll(ctx, scripts, atOnce, opts), nil
	case onScreen:
		result, err := watch(ctx, scripts[0], opts)
		if err != nil {
			return nil, err
		}
		opts.Reporter.End(result)
		return []script.Result{result}, nil
	}
	var results []script.Result
	for _, s := range scripts {
		if ctx.Err() == nil {
			results = append(results, script.Run(ctx, s, opts))
		}
	}
	return results, nil
}

func tally(results []script.Result, total int) string {
	passed, failures := 0, 0
	for _, r := range results {
		if r.Status != script.Passed {
			failures++
		} else if r.Skipped == nil {
			passed++
		}
	}
	return fmt.Sprintf("%d passed, %d failed, %d skipped", passed, failures, total-passed-failures)
}

// verdict turns the worst result, which has been reported, into the exit status.
func verdict(results []script.Result, total int) error {
	worst := script.Passed
	if len(results) < total {
		worst = script.Failed
	}
	for _, r := range results {
		worst = max(worst, r.Status)
	}
	if worst == script.Passed {
		return nil
	}
	return &exitError{status: int(worst)}
}

// watchedWriter ends a run whose output can no longer be written, as when the
// program at the other end of a pipe has gone.
type watchedWriter struct {
	w      io.Writer
	broken func()
	err    error
}

func (w *watchedWriter) Write(p []byte) (int, error) {
	n, err := w.w.Write(p)
	if err != nil {
		w.err = err
		w.broken()
	}
	return n, err
}
