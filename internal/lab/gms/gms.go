// Package gms is the lab's group management server, as far as it makes group
// keys and delivers them (TS 24.481 6.3.13, TS 33.180 5.7). Everything runs on
// the loop, but for the cryptography.
package gms

import (
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/watch"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/gktp"
	"github.com/mcptt/mcptt/keys"
)

// A new key becomes active after notice, plus noticeEach for each subscriber,
// so that all hold it before anyone talks with it.
const (
	notice     = time.Second
	noticeEach = 10 * time.Millisecond
)

// Server holds the groups' keys.
type Server struct {
	loop   *sipua.Loop
	groups map[*account.Group]*group
	keyed  func(*account.Account, *account.Group)
}

type group struct {
	*account.Group
	keys        []*key // oldest first; none if the group's speech is clear
	subscribers map[*watch.Subscription]*account.Account
}

type key struct {
	keys.GroupKey
	messages map[*account.Account]message
}

// message returns a member's I_MESSAGE. The first call takes milliseconds.
type message func() ([]byte, error)

// New draws a key for each group. keyed is told when a member has been sent the
// keys of a group.
func New(loop *sipua.Loop, groups account.Groups, keyed func(*account.Account, *account.Group)) *Server {
	s := &Server{loop: loop, groups: map[*account.Group]*group{}, keyed: keyed}
	for _, document := range groups {
		g := &group{Group: document, subscribers: map[*watch.Subscription]*account.Account{}}
		if !g.ClearMedia {
			g.addKey(time.Time{})
		}
		s.groups[document] = g
	}
	return s
}

// Subscribe serves a member's subscription to the keys of some groups. It calls
// accept when the messages have been made, or else refuse.
func (s *Server) Subscribe(user *account.Account, documents []*account.Group, accept watch.Accept, refuse func(error)) {
	var groups []*group
	var messages []message
	for _, document := range documents {
		g := s.groups[document]
		groups, messages = append(groups, g), append(messages, g.messagesFor(user)...)
	}
	s.prepare(messages, func(err error) {
		if err != nil {
			refuse(err)
		} else {
			s.serve(user, groups, accept)
		}
	})
}

func (s *Server) serve(user *account.Account, groups []*group, accept watch.Accept) {
	var subscription *watch.Subscription
	subscription = accept(sipua.NotifierHandler{
		State: func() sipua.Message { return state(user, groups...) },
		Ended: func() {
			for _, g := range groups {
				delete(g.subscribers, subscription)
			}
		},
	})
	if subscription == nil {
		return
	}
	for _, g := range groups {
		g.subscribers[subscription] = user
	}
	s.loop.Post(func() { // behind the first NOTIFY
		for _, g := range groups {
			if g.subscribers[subscription] != nil {
				s.keyed(user, g.Group)
			}
		}
	})
}

// Change gives a group a new key, and sends it with the one in use.
func (s *Server) Change(document *account.Group) error {
	g, now := s.groups[document], time.Now()
	for len(g.keys) > 1 && !g.keys[1].Activation.After(now) {
		g.keys = slices.Delete(g.keys, 0, 1)
	}
	switch len(g.keys) {
	case 0:
		return errors.New("its speech is clear, so it has no key")
	case gktp.MaxPayloads:
		return errors.New("too many of its keys are waiting to become active; try again in a few seconds")
	}
	// Activation is sent in whole seconds.
	g.addKey(now.Add(notice + time.Duration(len(g.subscribers))*noticeEach).Truncate(time.Second).Add(time.Second))
	var messages []message
	for _, user := range g.subscribers {
		messages = append(messages, g.messagesFor(user)...)
	}
	s.prepare(messages, func(error) {
		for subscription, user := range g.subscribers {
			subscription.Notify(state(user, g))
		}
	})
	return nil
}

// prepare makes messages beside the loop.
func (s *Server) prepare(messages []message, then func(error)) {
	var failure error
	s.loop.Go(func() {
		for _, m := range messages {
			if _, err := m(); err != nil {
				failure = err
			}
		}
	}, func() { then(failure) })
}

func (g *group) addKey(activation time.Time) {
	k := &key{GroupKey: keys.NewGMK(g.ID), messages: map[*account.Account]message{}}
	k.Activation = activation
	g.keys = append(g.keys, k)
}

func (g *group) messagesFor(user *account.Account) (messages []message) {
	for _, k := range g.keys {
		if k.messages[user] == nil {
			k.messages[user] = sync.OnceValues(func() ([]byte, error) {
				return user.Servers.Groups.SendGMK(k.GroupKey, keys.Party{URI: user.ID}, time.Now())
			})
		}
		messages = append(messages, k.messages[user])
	}
	return messages
}

// state leaves out a key that cannot be sent, as when the server's own have expired.
func state(user *account.Account, groups ...*group) sipua.Message {
	diff := gktp.Diff{Root: "https://" + account.Domain + "/"}
	for _, g := range groups {
		listed := gktp.Group{ID: g.ID}
		for i, m := range g.messagesFor(user) {
			if data, err := m(); err == nil {
				k := g.keys[i]
				listed.Payloads = append(listed.Payloads, gktp.Payload{ID: k.ID().String(), Activation: k.Activation, Message: data})
			}
		}
		diff.Groups = append(diff.Groups, listed)
	}
	return sipua.Message{}.WithBody(diff.Part())
}
