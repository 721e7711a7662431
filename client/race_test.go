package client_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/lab"
)

// race is a caller and the targets of her first-to-answer calls.
type race struct {
	t       *testing.T
	random  *rand.Rand
	caller  *phone
	targets map[string]*phone
	losses  map[client.Reason]int
}

var seeds = flag.Uint64("seeds", 2, "how many seeds the races and the random play take; make races has 10")

var targetNames = []string{"bob", "carol", "dave"}

// A seed fixes who has a session, each call's priority and the spread of the
// answers. How the messages then interleave is up to the scheduler.
func TestFirstToAnswerRaces(t *testing.T) {
	const answerRaces, cancelRaces = 50, 10
	descriptors := openDescriptors()
	losses := map[client.Reason]int{}
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			l := startLab(t, lab.Options{})
			r := &race{t: t, random: rand.New(rand.NewPCG(seed, 0)), targets: map[string]*phone{}, losses: losses}
			sessions := r.start(l)
			for range answerRaces {
				r.answerTogether()
			}
			for range cancelRaces {
				r.cancelAgainstAnswer()
			}
			eventually(t, func() error { return r.leftOver(l, sessions) })
			r.caller.close(patience)
			for name, p := range r.targets {
				p.close(patience)
				checkRestored(t, name, p.log)
			}
		})
	}
	t.Logf("the losers' calls ended so: %v", losses)
	if losses[client.NotSelected] == 0 || losses[client.Cancelled] == 0 {
		t.Errorf("the answers did not race both ways: %v", losses)
	}
	if now := openDescriptors(); now > descriptors {
		t.Errorf("%d descriptors are open, and %d were before", now, descriptors)
	}
}

// openDescriptors counts sockets and files, where the system shows them.
func openDescriptors() int {
	entries, _ := os.ReadDir("/proc/self/fd")
	return len(entries)
}

func (r *race) start(l *lab.Lab) (sessions int) {
	for _, name := range l.Users() {
		p := startPhone(r.t, labConfig(r.t, l, name))
		if r.random.IntN(3) == 0 {
			must(r.t, p.Preestablish())
			await[client.SessionEstablished](p)
			sessions++
		}
		r.targets[name] = p
	}
	r.caller = r.targets["alice"]
	delete(r.targets, "alice")
	return sessions
}

// ring makes a call, and returns its number at the caller and at each target.
func (r *race) ring() (client.CallID, map[string]client.CallID) {
	_ = r.caller.SetEmergency(client.Current, false, false) // there may be none to clear
	id := r.caller.call(client.CallRequest{Targets: targetNames, Emergency: r.random.IntN(4) > 0})
	ringing := map[string]client.CallID{}
	for name, p := range r.targets {
		ringing[name] = await[client.CallIncoming](p).Call
	}
	return id, ringing
}

// together runs the actions within a few milliseconds of each other. One may
// find its call gone, so their errors say nothing.
func (r *race) together(actions ...func() error) {
	var all sync.WaitGroup
	spread := 1 + r.random.Int64N(int64(4*time.Millisecond))
	for _, action := range actions {
		all.Add(1)
		time.AfterFunc(time.Duration(r.random.Int64N(spread)), func() {
			defer all.Done()
			_ = action()
		})
	}
	all.Wait()
}

func (r *race) answerTogether() {
	t := r.t
	id, ringing := r.ring()
	var answers []func() error
	for _, name := range targetNames {
		answers = append(answers, func() error { return r.targets[name].Answer(ringing[name]) })
	}
	r.together(answers...)
	won := await[client.CallEstablished](r.caller)
	winner := r.targets[won.Peer]
	if won.Call != id || winner == nil {
		t.Fatalf("established %+v", won)
	}
	for _, p := range r.targets {
		if p != winner {
			reason := await[client.CallEnded](p).Reason
			if r.losses[reason]++; reason != client.NotSelected && reason != client.Cancelled {
				t.Fatalf("a loser's call ended with %q:\n%s", reason, p.history())
			}
			p.unread = nil
		}
	}
	if ours, theirs := await[client.KeyEstablished](r.caller), await[client.KeyEstablished](winner); ours.KeyID != theirs.KeyID {
		t.Fatalf("the caller has key %s, and the winner %s", ours.KeyID, theirs.KeyID)
	}
	must(t, r.caller.Hangup(id))
	r.caller.awaitEnd(client.HungUp)
	winner.awaitEnd(client.RemoteHungUp)
	r.caller.unread, winner.unread = nil, nil
	// A winner's MEPP lasts, so that later races start from either state.
	if r.random.IntN(2) == 0 {
		_ = winner.SetEmergency(client.Current, false, false)
	}
}

// cancelAgainstAnswer lets the caller's own CANCEL cross a 200. No call survives.
func (r *race) cancelAgainstAnswer() {
	id, ringing := r.ring()
	name := targetNames[r.random.IntN(len(targetNames))]
	r.together(func() error { return r.caller.Hangup(id) }, func() error { return r.targets[name].Answer(ringing[name]) })
	await[client.CallEnded](r.caller)
	for _, p := range r.targets {
		await[client.CallEnded](p)
	}
}

func (r *race) leftOver(l *lab.Lab, sessions int) error {
	dialogs := r.caller.Dialogs()
	for _, p := range r.targets {
		dialogs += p.Dialogs()
	}
	want := lab.Stats{Registered: 4, Sessions: sessions, Dialogs: sessions, Sockets: 2 * sessions}
	if got := l.Stats(); got != want || dialogs != sessions {
		return fmt.Errorf("the lab holds %+v, want %+v; the clients hold %d dialogs, want %d", got, want, dialogs, sessions)
	}
	return nil
}

// checkRestored follows a target's MEPP through all its events. After a lost
// call it must be as before, by the time of the next call or the end.
func checkRestored(t *testing.T, name string, log []client.Event) {
	mepp := "MEPP 1: no-emergency"
	before, lost := mepp, false
	for _, e := range append(log, client.CallIncoming{}) {
		switch e := e.(type) {
		case client.CallIncoming:
			if lost && mepp != before {
				t.Errorf("%s lost a call and has %q, where it had %q", name, mepp, before)
			}
			before = mepp
		case client.State:
			if strings.HasPrefix(e.To, "MEPP") {
				mepp = e.To
			}
		case client.CallEnded:
			lost = e.Reason != client.RemoteHungUp
		}
	}
}
