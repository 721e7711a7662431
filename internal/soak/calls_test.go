package soak

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab"
)

// lingering outlasts a transaction, which stays for 32 s after its response.
const lingering = 35 * time.Second

// system is a lab and its teams.
type system struct {
	lab    *lab.Lab
	teams  []*team
	phones []*phone
}

func TestMixedCalls(t *testing.T) {
	if !full() {
		s := start(t, 4)
		s.makeCalls(t, 8)
		return
	}
	calls, err := strconv.Atoi(os.Getenv("MCPTT_SOAK"))
	if err != nil || calls < 100 {
		t.Fatal("MCPTT_SOAK must be the number of calls, at least 100")
	}
	s := start(t, min(calls/25, 50))
	warmUp := calls / 5
	s.makeCalls(t, warmUp)
	before := measure(t)
	s.makeCalls(t, calls-warmUp)
	after := measure(t)

	tally := map[string]int{}
	for _, m := range s.teams {
		for name, n := range m.tally {
			tally[name] += n
		}
	}
	t.Logf("%d calls by %d users: %v", calls, len(s.phones), tally)
	t.Logf("after %d calls: %+v; after %d: %+v", warmUp, before, calls, after)
	if tally["established"] < calls*3/4 || tally["heard"] < tally["established"]*3/4 {
		t.Error("too few calls were established and heard for the run to show anything")
	}
	// A user may open a connection for large requests, with four goroutines, at any time.
	late := len(s.phones) / 10
	if after.heapKB > before.heapKB*11/10 || after.goroutines > before.goroutines+4*late || after.descriptors > before.descriptors+2*late {
		t.Error("memory, goroutines or descriptors have grown")
	}
}

func start(t *testing.T, teams int) *system {
	s, opts := &system{}, lab.Options{Dir: t.TempDir()}
	for i := range teams {
		name := fmt.Sprint("team-", i)
		members := []string{name + "a", name + "b", name + "c"}
		for _, member := range members {
			opts.Users = append(opts.Users, lab.User{Name: member, MayCall: members})
		}
		opts.Groups = append(opts.Groups, lab.Group{Name: name, Members: members, Clear: !encrypts(i)},
			lab.Group{Name: name + "-chat", Members: members, Chat: true, Clear: !encrypts(i)})
	}
	var err error
	s.lab, err = lab.Start(opts)
	must(t, err)
	t.Cleanup(func() { s.close(t) })
	for i := range teams {
		m := &team{lab: s.lab, name: opts.Groups[2*i].Name, nudges: make(chan struct{}, 1), dice: rand.New(rand.NewPCG(uint64(i), 0)), tally: map[string]int{}}
		for j, name := range opts.Groups[2*i].Members {
			p := watch(name, s.newClient(t, name, i, j), m.nudges)
			s.phones, m.phones = append(s.phones, p), append(m.phones, p)
			must(t, p.Start(t.Context()))
		}
		s.teams = append(s.teams, m)
	}
	return s
}

// encrypts picks the teams that pay for speech keys. All protect their floor control.
func encrypts(team int) bool { return team%8 == 0 }

// newClient varies the users.
func (s *system) newClient(t *testing.T, name string, team, member int) *client.Client {
	cfg, err := config.Load(s.lab.ConfigPath(name))
	must(t, err)
	cfg.Audio.Input, cfg.Audio.Output, cfg.Audio.Codecs = "tone", "none", []string{"PCMU"}
	if !encrypts(team) {
		must(t, cfg.Set("security.end_to_end", "off"))
	}
	if member == 1 {
		cfg.User.AnswerMode = config.AnswerAuto
	}
	if (team+member)%5 == 0 {
		cfg.SIP.Proxy.Transport = "tcp"
	}
	c, err := client.New(cfg, client.Options{})
	must(t, err)
	return c
}

// makeCalls shares calls out among the teams, and leaves the system at rest.
func (s *system) makeCalls(t *testing.T, calls int) {
	must(t, s.lab.Impair(link(t, "loss=10%% duplicate=10%% reorder=10%% seed=%d", calls), ""))
	var made atomic.Int64
	var calling sync.WaitGroup
	for _, m := range s.teams {
		calling.Go(func() {
			for _, p := range m.phones {
				if m.oneIn(2) {
					_ = p.Preestablish() // its outcome is an event
				}
			}
			for n := made.Add(1); n <= int64(calls); n = made.Add(1) {
				if n%500 == 0 {
					t.Logf("%s: call %d of %d", time.Now().Format(time.TimeOnly), n, calls)
				}
				if err := m.call(); err != nil {
					t.Errorf("%v\n%v", err, m)
					return
				}
			}
		})
	}
	if calling.Wait(); t.Failed() {
		t.FailNow()
	}
	if err := settle(s.lab, s.phones, nil); err != nil {
		t.Fatal(err, slices.DeleteFunc(slices.Clone(s.teams), func(m *team) bool { return noCalls(m.phones) == nil }))
	}
	for _, p := range s.phones {
		_ = p.ReleaseSession() // if it has one
	}
	must(t, settle(s.lab, s.phones, nil))
}

// close demands that every user's leaving is confirmed.
func (s *system) close(t *testing.T) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	must(t, s.lab.Impair(link(t, "good"), ""))
	for _, p := range s.phones {
		if err := p.Close(ctx); err != nil {
			t.Errorf("%s: %v", p.name, err)
		}
	}
	must(t, s.lab.Close())
}

type usage struct{ heapKB, goroutines, descriptors int }

func measure(t *testing.T) usage {
	time.Sleep(lingering)
	runtime.GC()
	runtime.GC() // empties the pools
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	descriptors, err := os.ReadDir("/dev/fd")
	must(t, err)
	return usage{int(memory.HeapAlloc >> 10), runtime.NumGoroutine(), len(descriptors)}
}
