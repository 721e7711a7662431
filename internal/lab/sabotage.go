package lab

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/fault"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/sipua/impair"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// maxFlows is how many of a user's latest flows are known to be that user's.
const maxFlows = 8

// saboteur applies to SIP what Impair and Respond have asked for. It takes the
// word of a request's From header, since it grants nothing.
type saboteur struct {
	strangers fault.Links // for flows on which no user has spoken
	owners    sync.Map    // from sipua.Flow to *account.Account

	// These belong to the loop.
	flows   map[*account.Account][]sipua.Flow
	replies map[*account.Account][]Reply
}

// Impair makes the way to a user's client a bad one, or good again. Without a
// name it does so for all.
func (l *Lab) Impair(i fault.Impairment, name string) error {
	if err := i.Check(); err != nil {
		return err
	}
	if name == "" {
		l.eachLinks(func(name string, links *fault.Links) { links.Impair(name, i) })
		return nil
	}
	user, err := l.find(name)
	if err == nil {
		user.Links.Impair(name, i)
	}
	return err
}

func (l *Lab) eachLinks(do func(name string, links *fault.Links)) {
	do("", &l.saboteur.strangers)
	for name, user := range l.users {
		do(name, &user.Links)
	}
}

func (s *saboteur) link(flow sipua.Flow, outbound bool) *impair.Link {
	owner, _ := s.owners.Load(flow)
	if user, known := owner.(*account.Account); known {
		return user.Links.Get(fault.SIP, outbound)
	}
	return s.strangers.Get(fault.SIP, outbound)
}

// Reply is a refusal that the lab gives in place of its own response.
type Reply struct {
	Method     string
	Status     int
	Warning    int           // an MCPTT warning code, or 0
	RetryAfter time.Duration // or 0
}

// Check reports what is out of range.
func (r Reply) Check() error {
	switch {
	case r.Status < 300 || r.Status > 699:
		return errors.New("the status must be from 300 to 699")
	case r.Warning != 0 && (r.Warning < 100 || r.Warning > 999):
		return errors.New("an MCPTT warning code has three digits")
	}
	return nil
}

// Respond makes the lab refuse a user's next request of a method, in a dialog or
// outside, and do nothing else about it. Several replies are used in turn.
func (l *Lab) Respond(r Reply, name string) error {
	user, err := l.find(name)
	if err = errors.Join(err, r.Check()); err == nil {
		l.loop.Do(func() { l.saboteur.replies[user] = append(l.saboteur.replies[user], r) })
	}
	return err
}

// intercept sees every request, and reports whether it has answered it.
func (l *Lab) intercept(in *sipua.Incoming) bool {
	s, user := &l.saboteur, l.users.Find(in.From)
	if user == nil {
		return false
	}
	s.learn(user, in.Flow)
	i := slices.IndexFunc(s.replies[user], func(r Reply) bool { return r.Method == in.Method })
	if i < 0 {
		return false
	}
	r, m := s.replies[user][i], sipua.Message{}
	s.replies[user] = slices.Delete(s.replies[user], i, i+1)
	if r.Warning != 0 {
		m = m.With("Warning", warning.New(r.Warning).Header(account.Domain))
	}
	if r.RetryAfter > 0 {
		m = m.With("Retry-After", strconv.Itoa(int((r.RetryAfter+time.Second-1)/time.Second)))
	}
	in.Respond(r.Status, m)
	return true
}

func (s *saboteur) learn(user *account.Account, flow sipua.Flow) {
	if owner, _ := s.owners.Load(flow); owner == user {
		return
	}
	flows := append(slices.DeleteFunc(s.flows[user], func(f sipua.Flow) bool { return f == flow }), flow)
	if len(flows) > maxFlows {
		s.owners.CompareAndDelete(flows[0], user)
		flows = flows[1:]
	}
	s.flows[user] = flows
	s.owners.Store(flow, user)
}

// Reset resets a user's TCP and TLS connections, as a firewall might.
func (l *Lab) Reset(name string) error {
	user, err := l.find(name)
	if err != nil {
		return err
	}
	found := false
	l.loop.Do(func() {
		for _, flow := range l.saboteur.flows[user] {
			found = l.endpoint.Reset(flow) || found
		}
	})
	if !found {
		return fmt.Errorf("%s has no connection to the lab; choose TCP as the transport", name)
	}
	return nil
}

// Crash forgets every registration, call and state, and closes the sockets of SIP
// and media, without a word to any client. HTTPS is still served.
func (l *Lab) Crash() {
	l.power.Lock()
	defer l.power.Unlock()
	l.crash()
}

func (l *Lab) crash() {
	l.eachLinks(func(_ string, links *fault.Links) { links.Cut(true) })
	l.shutDown()
	l.eachLinks(func(_ string, links *fault.Links) { links.Cut(false) })
}

// Restart is Crash, if the lab still runs, and then a new start with the same
// address, users and keys.
func (l *Lab) Restart() error {
	l.power.Lock()
	defer l.power.Unlock()
	l.crash()
	err := errors.New("is closed")
	l.loop.Do(func() {
		err = l.boot()
		l.serving = err == nil
	})
	if err != nil {
		return fmt.Errorf("the lab %w, and so cannot restart", err)
	}
	return nil
}
