package soak

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/lab"
)

var errNotYet = errors.New("not yet")

// team is three users who call one another, and have two groups to themselves.
type team struct {
	lab    *lab.Lab
	name   string
	phones []*phone
	nudges chan struct{}
	dice   *rand.Rand
	tally  map[string]int
}

func (m *team) oneIn(n int) bool { return m.dice.IntN(n) == 0 }

func (m *team) until(check func() error) error { return eventually(patience, m.nudges, check) }

// call makes one call of a random kind, and fails if anything is left of it. The
// errors of other commands are ignored: their call may have just ended.
func (m *team) call() error {
	m.dice.Shuffle(len(m.phones), func(i, j int) { m.phones[i], m.phones[j] = m.phones[j], m.phones[i] })
	caller := m.phones[0]
	m.disturb(caller)
	var id client.CallID
	err := m.until(func() (err error) { // the invitation to an earlier call may have come late
		id, err = m.place(caller)
		return err
	})
	if err != nil {
		return fmt.Errorf("%s cannot call: %w", caller.name, err)
	}
	impatient := m.oneIn(20)
	k, err := m.follow(caller, id, func(k call) bool { return k.up || impatient })
	if err == nil && k.up {
		err = m.converse(caller, k)
	}
	if err != nil {
		return err
	}
	return m.part(caller, id, k)
}

// disturb now and then does more to a user than the link does.
func (m *team) disturb(p *phone) {
	switch m.dice.IntN(100) {
	case 0:
		_ = m.lab.Respond(lab.Reply{Method: "INVITE", Status: 503}, p.name)
	case 1:
		_ = m.lab.Reset(p.name)
	case 2, 3, 4:
		_ = p.ReleaseSession()
	case 5, 6, 7:
		_ = p.Preestablish()
	}
}

func (m *team) place(caller *phone) (client.CallID, error) {
	emergency, alert, implicit := m.oneIn(6), m.oneIn(3), m.oneIn(4)
	request := client.CallRequest{Targets: []string{m.phones[1].name}, Emergency: emergency, Alert: emergency && alert}
	switch m.dice.IntN(10) {
	case 0:
		return caller.CallGroup(client.GroupRequest{Group: m.name, Emergency: emergency, Alert: request.Alert, Implicit: implicit})
	case 1:
		id, err := caller.CallGroup(client.GroupRequest{Group: m.name + "-chat", Emergency: emergency})
		if err == nil {
			_, _ = m.phones[1].CallGroup(client.GroupRequest{Group: m.name + "-chat"})
		}
		return id, err
	case 2, 3:
		request.Targets = append(request.Targets, m.phones[2].name)
	case 4:
		request.NoFloor = true
	default:
		request.Commencement = client.Auto
	}
	request.Implicit = implicit && !request.NoFloor
	return caller.Call(request)
}

// follow lets the others answer until the caller's call is as wanted, or over.
func (m *team) follow(caller *phone, id client.CallID, wanted func(call) bool) (found call, err error) {
	err = m.until(func() error {
		m.answer()
		v := caller.view()
		i := slices.IndexFunc(v.calls, func(k call) bool { return k.Call == id })
		switch {
		case i >= 0 && wanted(v.calls[i]):
			found = v.calls[i]
		case i >= 0 || v.last.Call < id:
			return fmt.Errorf("%s is stuck in call %d: %+v", caller.name, id, v.calls)
		}
		return nil
	})
	return found, err
}

func (m *team) answer() {
	for _, p := range m.phones {
		for _, k := range p.view().calls {
			if k.rings && m.oneIn(20) {
				_ = p.Reject(k.Call)
			} else if k.rings {
				_ = p.Answer(k.Call)
			}
		}
	}
}

// converse takes the floor until somebody hears it, and may change the priority.
func (m *team) converse(caller *phone, k call) error {
	m.tally["established"]++
	m.tally[string(k.Type)]++
	for name, is := range map[string]bool{"in a session": k.Preestablished, "emergency": k.Emergency} {
		if is {
			m.tally[name]++
		}
	}
	_ = caller.Press(k.Call, nil)
	now, err := m.follow(caller, k.Call, func(k call) bool { return k.answered })
	if now.talking && eventually(time.Second, m.nudges, m.heard) == nil {
		m.tally["heard"]++
	}
	if m.oneIn(4) {
		return err // and hangs up in mid-sentence
	}
	_ = caller.Release(k.Call)
	if k.Emergency || m.oneIn(20) {
		_ = caller.SetEmergency(k.Call, !k.Emergency, true)
		err = errors.Join(err, m.until(func() error { m.answer(); return caller.answered() }))
	}
	return err
}

func (m *team) heard() error {
	for _, p := range m.phones[1:] {
		if slices.ContainsFunc(p.view().calls, func(k call) bool { return k.heard }) {
			return nil
		}
	}
	return errNotYet
}

func (p *phone) answered() error {
	if waiting := p.view().waiting; len(waiting) > 0 {
		return fmt.Errorf("%s waits for %v", p.name, waiting)
	}
	return nil
}

// part ends a call. In a private call only one user hangs up, and the others must
// learn of it.
func (m *team) part(caller *phone, id client.CallID, k call) error {
	leaver := caller
	if i := slices.IndexFunc(m.phones, func(p *phone) bool { return p.name == k.peer }); i >= 0 && m.oneIn(2) {
		// With a stray call beside it, the peer might hang up the wrong one.
		if calls := m.phones[i].view().calls; len(calls) == 1 && calls[0].peer == caller.name {
			leaver, id = m.phones[i], calls[0].Call
		}
	}
	if leaver.Hangup(id) != nil && leaver != caller {
		_ = caller.Hangup(k.Call)
	}
	err := m.until(func() error {
		for _, p := range m.phones {
			for _, k := range p.view().calls {
				if k.Group != "" {
					_ = p.Hangup(k.Call)
				}
			}
		}
		return errors.Join(noCalls(m.phones), atRest(m.phones))
	})
	if k.Group != "" && k.Emergency {
		_ = caller.Alert(client.AlertRequest{Group: k.Group, Cancel: true, EndEmergency: true})
	}
	_ = caller.SetEmergency(client.Current, false, true)
	return err
}

func (m *team) String() string { return strings.TrimSpace(m.name + ":\n" + history(m.phones)) }
