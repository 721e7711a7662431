package soak

import (
	"context"
	"errors"
	"hash/crc32"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/script"
)

// How many scenarios run at once, and how many of them may be starting up. They
// mostly wait for repeats, but start-up makes keys.
const (
	sideBySide = 24
	starting   = 4
)

// sample is what runs without MCPTT_SOAK.
var sample = []string{"private-on-demand-alert-floor", "first-to-answer-preestablished-emergency-floor", "floor-queue"}

func TestCatalogueOnABadLink(t *testing.T) {
	var running sync.WaitGroup
	var played, passed atomic.Int32
	places, starts := make(chan struct{}, sideBySide), make(chan struct{}, starting)
	for _, scenario := range script.Scenarios() {
		if !full() && !slices.Contains(sample, scenario.Name) {
			continue
		}
		places <- struct{}{}
		running.Go(func() {
			defer func() { <-places }()
			t.Run(scenario.Name, func(t *testing.T) {
				starts <- struct{}{}
				started := sync.OnceFunc(func() { <-starts })
				defer started()
				if played.Add(1); playOnABadLink(t, scenario, started) {
					passed.Add(1)
				}
			})
		})
	}
	running.Wait()
	t.Logf("%d of %d scenarios ran to their end", passed.Load(), played.Load())
	if full() && passed.Load() < played.Load()/2 {
		t.Error("that is too few to show anything; is the machine overloaded?")
	}
}

// playOnABadLink reports whether the scenario ran to its end. It need not, since
// its expectations are those of a good link, but then it must say where and why.
func playOnABadLink(t *testing.T, scenario script.Scenario, started func()) bool {
	s, err := scenario.Script()
	must(t, err)
	seed := crc32.ChecksumIEEE([]byte(scenario.Name+os.Getenv("MCPTT_SOAK"))) % 1_000_000
	bad := link(t, "sip floor loss=10%% duplicate=10%% reorder=10%% seed=%d", seed)
	var phones []*phone
	var stuck error
	var events string
	nudges := make(chan struct{}, 1)
	result := script.Run(t.Context(), s, script.Options{
		Link:   &bad,
		Hold:   func(ctx context.Context) error { started(); return ctx.Err() },
		Attach: func(name string, c *client.Client) { phones = append(phones, watch(name, c, nudges)) },
		Finally: func(l *lab.Lab) {
			if started(); strings.Contains(scenario.Source, "\ncrash\n") && l.Stats().Registered == 0 {
				stuck = l.Restart()
			}
			if stuck = errors.Join(stuck, settle(l, phones, nudges)); stuck != nil {
				events = history(phones)
			}
		},
	})
	if result.Skipped != nil {
		t.Skip(result.Skipped)
	}
	_, atLine := errors.AsType[*script.LineError](result.Err)
	_, atStep := errors.AsType[*client.StepError](result.Err)
	switch {
	case result.Err == nil:
	case result.Status == script.Failed && (atLine || atStep):
		t.Log(result.Err)
	default:
		t.Errorf("it failed without naming a line or a step of start-up: %v", result.Err)
	}
	if stuck != nil {
		t.Errorf("with seed=%d, %v\n%s", seed, stuck, events)
	}
	for _, p := range phones {
		<-p.done
	}
	if err := noCalls(phones); err != nil {
		t.Errorf("after Close, %v", err)
	}
	return result.Err == nil
}
