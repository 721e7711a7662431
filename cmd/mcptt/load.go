package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/mcptt/mcptt/internal/load"
	"github.com/mcptt/mcptt/internal/report"
)

type loadCommand struct {
	plan        load.Plan
	planFlags   *pflag.FlagSet
	limits      []string
	merge, json bool
	report      string
}

func newLoadCommand() *cobra.Command {
	l := loadCommand{plan: load.DefaultPlan()}
	cmd := &cobra.Command{
		Use:   "load [--dir DIR | -c TEMPLATE]",
		Short: "Run many clients at once, and judge their delays and loss",
		Long: `Registers many real clients, and has them call each other and talk. It sets
their delays against the limits of TS 22.179, and exits with 1 if one is missed.

Without --dir or -c it brings its own lab. Aim it only at a server that you may
put under load. docs/load.md has the details.`,
		Example: `  mcptt load --clients 1000 --calls 100 --rate 20 --duration 1m --report load.html
  mcptt load --group-size 50 --talk 5s
  mcptt load -c template.toml --range 1-500 --json > a.json
  mcptt load --merge a.json b.json --limit access=100ms`,
		RunE: l.run,
	}
	l.addPlanFlags()
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.AddFlagSet(l.planFlags)
	flags.StringSliceVar(&l.limits, "limit", nil, "change a limit: `NAME=VALUE`, such as access=100ms or loss=0.5")
	flags.BoolVar(&l.json, "json", false, "print the result as JSON; the summary goes to standard error")
	flags.StringVar(&l.report, "report", "", "write an HTML report to `FILE`")
	flags.BoolVar(&l.merge, "merge", false, "make no calls, but judge the JSON results named as arguments together")
	_ = cmd.MarkFlagDirname("dir") // these fail only for an unknown flag
	_ = cmd.MarkFlagFilename("config", "toml")
	return cmd
}

func (l *loadCommand) addPlanFlags() {
	p, f := &l.plan, pflag.NewFlagSet("plan", pflag.ContinueOnError)
	l.planFlags, f.SortFlags = f, false
	f.StringVar(&p.Dir, "dir", "", "take the users from the configuration files in `DIR`")
	f.StringVarP(&p.Template, "config", "c", "", "make the users from a configuration `TEMPLATE`, in which {n} is a user's number")
	f.IntVar(&p.Clients, "clients", 0, "run users 1 to `N` (default: 20, or all in DIR)")
	f.StringVar(&p.Range, "range", "", "run users `FIRST-LAST`")
	f.StringArrayVar(&p.Settings, "set", nil, "change every user's configuration: `KEY=VALUE`")
	f.Float64Var(&p.RegisterRate, "register-rate", p.RegisterRate, "start at most `N` clients a second")
	f.Float64Var(&p.Rate, "rate", p.Rate, "place at most `N` calls a second")
	f.IntVar(&p.Calls, "calls", 0, "have at most `N` calls at once (default: as many as the users can make)")
	f.IntVar(&p.Count, "count", 0, "stop after `N` calls")
	f.DurationVar(&p.Duration, "duration", p.Duration, "begin no call or burst after this `TIME`")
	f.DurationVar(&p.Timeout, "timeout", p.Timeout, "fail a client or a call when one step takes this `TIME`")
	f.IntVar(&p.GroupSize, "group-size", 0, "make group calls of `N` members, not private calls")
	f.BoolVar(&p.Preestablished, "preestablished", false, "make the calls in pre-established sessions")
	f.IntVar(&p.Bursts, "bursts", p.Bursts, "talk `N` times in each call, in turn")
	f.DurationVar(&p.Talk, "talk", p.Talk, "the `TIME` that a burst lasts")
	f.DurationVar(&p.Pause, "pause", p.Pause, "the `TIME` between bursts")
	f.IntVar(&p.LateEntries, "late-entries", p.LateEntries, "have a listener enter late in `N` bursts of each group call")
}

func (l *loadCommand) run(cmd *cobra.Command, args []string) error {
	if err := l.checkArguments(cmd, args); err != nil {
		return err
	}
	limits := load.DefaultLimits()
	for _, limit := range l.limits {
		if err := limits.Set(limit); err != nil {
			return err
		}
	}
	ctx, stop := untilSignal(cmd.Context())
	defer stop()
	var result *load.Result
	var fleet *load.Fleet
	var err error
	if l.merge {
		result, err = load.Merge(args)
	} else if fleet, err = load.Prepare(ctx, l.plan); err == nil {
		defer fleet.Close()
		args = fleet.Files()
	}
	if ctx.Err() != nil {
		return failed(errors.New("interrupted"))
	} else if err != nil {
		return err
	}
	page, err := newReport("--report", l.report, args)
	if err != nil {
		return err
	}
	defer page.Close()
	if fleet != nil {
		stop := showProgress(cmd.ErrOrStderr(), fleet.Progress)
		result = fleet.Run(ctx)
		stop()
	}
	return l.conclude(cmd, result, limits, page)
}

func (l *loadCommand) checkArguments(cmd *cobra.Command, args []string) (err error) {
	if !l.merge {
		return noArguments(cmd, args)
	}
	if len(args) == 0 {
		return usageError(cmd, errors.New("--merge needs the files of results to merge"))
	}
	l.planFlags.VisitAll(func(f *pflag.Flag) {
		if f.Changed {
			err = usageError(cmd, fmt.Errorf("--merge makes no calls, so it takes no --%s", f.Name))
		}
	})
	return err
}

func (l *loadCommand) conclude(cmd *cobra.Command, result *load.Result, limits load.Limits, page *os.File) (err error) {
	summary := cmd.OutOrStdout()
	if l.json {
		summary, err = cmd.ErrOrStderr(), result.WriteJSON(summary, limits)
	}
	err = errors.Join(err, result.WriteText(summary, limits))
	if page != nil {
		err = errors.Join(err, report.Write(page, result.Page(limits)), page.Close())
	}
	if err == nil && !result.Passed(limits) {
		return &exitError{status: statusFailed}
	}
	return failed(err)
}

// showProgress rewrites one line on a terminal. Elsewhere it adds one now and then.
func showProgress(w io.Writer, progress func() string) (stop func()) {
	every, format, end := 10*time.Second, "%5.0f s  %s\n", ""
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		every, format, end = time.Second/4, "\r%5.0f s  %-70.70s", fmt.Sprintf("\r%79s\r", "")
	}
	ctx, cancel := context.WithCancel(context.Background())
	var showing sync.WaitGroup
	showing.Go(func() {
		began, ticks := time.Now(), time.Tick(every)
		for {
			select {
			case <-ticks:
				fmt.Fprintf(w, format, time.Since(began).Seconds(), progress())
			case <-ctx.Done():
				fmt.Fprint(w, end)
				return
			}
		}
	})
	return func() {
		cancel()
		showing.Wait()
	}
}
