package client_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/wire"
)

var playGroups = []string{"fire", "ops"}

// player is a user whose events are followed as they come.
type player struct {
	*client.Client
	name   string
	oracle *oracle

	mu       sync.Mutex
	states   map[string]string        // by machine and scope
	calls    map[string]client.CallID // by group
	groups   map[client.CallID]string
	setups   map[client.CallID]bool // not yet established or ended
	turns    []turn
	timedOut *client.State
}

// turn is a time during which a user sent speech to a group.
type turn struct {
	user, group string
	from, to    time.Time
}

func (p *player) follow(e client.Event) {
	p.mu.Lock()
	defer p.mu.Unlock()
	begin := func(info client.CallInfo) {
		p.calls[info.Group], p.groups[info.Call], p.setups[info.Call] = info.Call, info.Group, true
	}
	switch e := e.(type) {
	case client.State:
		p.states[e.Machine+" "+e.Scope] = e.To
		if strings.Contains(e.Cause, "did not confirm") { // on a good link the time-out must not be needed
			p.timedOut = &e
		}
	case client.CallOutgoing:
		begin(e.CallInfo)
	case client.CallIncoming:
		begin(e.CallInfo)
	case client.CallEstablished:
		delete(p.setups, e.Call)
	case client.CallEnded:
		delete(p.setups, e.Call)
	case client.TalkStarted:
		p.turns = append(p.turns, turn{user: p.name, group: p.groups[e.Call], from: e.Time})
	case client.TalkStopped:
		open := slices.IndexFunc(p.turns, func(t turn) bool { return t.group == p.groups[e.Call] && t.to.IsZero() })
		p.turns[open].to = e.Time
	}
}

// settled fails while a call or a state waits for the server. With exact, the
// states must also be the oracle's.
func (p *player) settled(exact bool) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.setups) > 0 {
		return fmt.Errorf("%s is still setting up calls %v", p.name, p.setups)
	}
	if p.timedOut != nil {
		return fmt.Errorf("%s waited in vain: %+v", p.name, *p.timedOut)
	}
	for machine, state := range p.states {
		if strings.Contains(state, "pending") || strings.Contains(state, "requested") {
			return fmt.Errorf("%s has %s in %q", p.name, machine, state)
		}
	}
	for _, group := range playGroups {
		number := func(machine string) int {
			state := p.states[machine+" "+group]
			return max(0, strings.IndexByte("1234", (state + "      ")[len(machine)+1]))
		}
		got := groupStates{number("MEG"), number("MEGC"), number("MIG"), number("MIGC"), number("MEA")}
		if want := p.oracle.expected(group); exact && got != want {
			return fmt.Errorf("%s has %+v for %s, and the clauses give %+v", p.name, got, group, want)
		}
	}
	return nil
}

// traffic counts the SIP transactions that are open at the lab.
type traffic struct {
	mu           sync.Mutex
	open, closed map[string]bool
}

func (t *traffic) tap(p wire.Packet) {
	m := sipOf(p)
	if m == nil || m.Method == "ACK" {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	key := transaction(m) + m.Get("From")
	if m.Status >= 200 {
		t.closed[key] = true
		delete(t.open, key)
	} else if !t.closed[key] {
		t.open[key] = true
	}
}

func (t *traffic) quiet() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(t.open) > 0 {
		return fmt.Errorf("no final response to %v", t.open)
	}
	return nil
}

type game struct {
	t       *testing.T
	random  *rand.Rand
	lab     *lab.Lab
	traffic *traffic
	players []*player
	moves   []string
	readers sync.WaitGroup
}

// Five users play at random in a prearranged and a chat group. With an even seed
// each move settles before the next, and the states are checked against the
// oracle. With an odd one, three moves cross, and some users have sessions.
func TestRandomGroupPlay(t *testing.T) {
	const rounds = 50
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			exact := seed%2 == 0
			g := newGame(t, seed, !exact)
			for range rounds {
				g.move()
				if !exact {
					g.move()
					g.move()
				}
				g.settle(exact)
			}
			g.finish()
		})
	}
}

func newGame(t *testing.T, seed uint64, sessions bool) *game {
	g := &game{t: t, random: rand.New(rand.NewPCG(seed, 4)), traffic: &traffic{open: map[string]bool{}, closed: map[string]bool{}}}
	users := []lab.User{{Name: "alice"}, {Name: "bob"}, {Name: "carol"}, {Name: "dave"}, {Name: "erin"}}
	g.lab = startLab(t, lab.Options{Users: users, Groups: []lab.Group{{Name: "fire"}, {Name: "ops", Chat: true}}, Tap: g.traffic.tap})
	// The clients do not know of these, so they ask and are refused.
	must(t, errors.Join(
		g.lab.Deny("dave", config.CancelGroupEmergency), g.lab.Deny("dave", config.ActivateEmergencyAlert),
		g.lab.Deny("erin", config.ImminentPerilCall), g.lab.Deny("erin", config.CancelEmergencyAlert),
	))
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("the last moves: %s", strings.Join(g.moves[max(0, len(g.moves)-15):], "; "))
		}
	})
	for i, user := range users {
		cfg := labConfig(t, g.lab, user.Name, "audio.codecs", "PCMU")
		p := &player{
			name: user.Name, oracle: newOracle(cfg.User.MCPTTID), states: map[string]string{},
			calls: map[string]client.CallID{}, groups: map[client.CallID]string{}, setups: map[client.CallID]bool{},
		}
		phone := newPhone(t, cfg, client.Options{Tap: p.oracle.tap})
		p.Client = phone.Client
		events := p.Events()
		g.readers.Go(func() {
			for e := range events {
				p.follow(e)
			}
		})
		must(t, p.Start(t.Context()))
		if sessions && i%2 == 0 {
			must(t, p.Preestablish())
			await[client.SessionEstablished](phone)
		}
		g.players = append(g.players, p)
	}
	return g
}

// move makes one move that the client takes; many make no sense at the moment.
func (g *game) move() {
	for {
		p, group := g.players[g.random.IntN(len(g.players))], playGroups[g.random.IntN(len(playGroups))]
		coin, other := g.random.IntN(2) == 0, g.players[g.random.IntN(len(g.players))].name
		p.mu.Lock()
		id, known := p.calls[group]
		p.mu.Unlock()
		if !known {
			id = -1
		}
		join := func(request client.GroupRequest) func() error {
			return func() error {
				request.Group = group
				_, err := p.CallGroup(request)
				return err
			}
		}
		moves := []struct {
			name string
			make func() error
		}{
			{"joins", join(client.GroupRequest{Implicit: coin})},
			{"joins in emergency", join(client.GroupRequest{Emergency: true, Alert: coin})},
			{"joins in peril", join(client.GroupRequest{ImminentPeril: true})},
			{"leaves", func() error { return p.Hangup(id) }},
			{"presses", func() error { return p.Press(id, nil) }},
			{"presses", func() error { return p.Press(id, nil) }},
			{"releases", func() error { return p.Release(id) }},
			{"upgrades", func() error { return p.SetEmergency(id, true, coin) }},
			{"cancels", func() error { return p.SetEmergency(id, false, coin) }},
			{"cancels", func() error { return p.SetEmergency(id, false, coin) }},
			{"cancels by MESSAGE", func() error { return p.EndGroupPriority(group, coin) }},
			{"sets peril", func() error { return p.SetImminentPeril(id, coin) }},
			{"alerts", func() error { return p.Alert(client.AlertRequest{Group: group}) }},
			{"cancels the alert of " + other, func() error {
				return p.Alert(client.AlertRequest{Group: group, Cancel: true, Of: other, EndEmergency: coin})
			}},
		}
		if m := moves[g.random.IntN(len(moves))]; m.make() == nil {
			g.moves = append(g.moves, fmt.Sprintf("%s %s (%s, %t)", p.name, m.name, group, coin))
			return
		}
	}
}

func (g *game) settle(exact bool) {
	g.t.Helper()
	calm := 0 // a message may be on its way, so one calm look is not enough
	eventually(g.t, func() error {
		g.lab.Stats() // lets the lab finish the step that it is in
		err := g.traffic.quiet()
		for _, p := range g.players {
			p.Selected() // and each client
			err = errors.Join(err, p.settled(exact))
		}
		if calm++; err != nil {
			calm = 0
		} else if calm < 3 {
			err = errors.New("not calm for long enough")
		}
		return err
	})
}

func (g *game) finish() {
	var turns []turn
	for _, p := range g.players {
		must(g.t, p.Close(g.t.Context()))
	}
	g.readers.Wait()
	for _, p := range g.players {
		turns = append(turns, p.turns...)
	}
	for i, a := range turns {
		for _, b := range turns[:i] {
			if a.group == b.group && a.from.Before(b.to) && b.from.Before(a.to) {
				g.t.Errorf("two talk at once: %+v and %+v", a, b)
			}
		}
	}
	if len(turns) == 0 {
		g.t.Error("nobody ever talked")
	}
}
