// Package watch keeps one client's subscriptions together, whichever part of
// the lab serves them, so that they follow the client and end with it.
// Everything runs on the loop.
package watch

import (
	"time"

	"github.com/mcptt/mcptt/internal/sipua"
)

// longest is the most that a subscription is granted before it must be refreshed.
const longest = time.Hour

// Accept answers a SUBSCRIBE with 200, or refuses it after all and returns nil.
// The handler's Ended is called however the subscription ends.
type Accept func(sipua.NotifierHandler) *Subscription

// List holds a client's subscriptions. The zero value is empty.
type List struct {
	subscriptions map[*Subscription]bool
}

// Subscription is one of a List.
type Subscription struct {
	*sipua.Notifier
	list  *List
	ended func()
}

// Len counts the subscriptions.
func (l *List) Len() int { return len(l.subscriptions) }

// Accept is an [Accept] for a request. The NOTIFYs have that Contact and go by that flow.
func (l *List) Accept(in *sipua.Incoming, contact string, flow sipua.Flow, h sipua.NotifierHandler) *Subscription {
	s := &Subscription{list: l, ended: h.Ended}
	s.Notifier = in.Notifier(contact, longest, sipua.NotifierHandler{State: h.State, Ended: s.End})
	s.Flow = flow
	if l.subscriptions == nil {
		l.subscriptions = map[*Subscription]bool{}
	}
	l.subscriptions[s] = true
	return s
}

// Move sends later NOTIFYs by another flow.
func (l *List) Move(flow sipua.Flow) {
	for s := range l.subscriptions {
		s.Flow = flow
	}
}

// End ends every subscription.
func (l *List) End() {
	for s := range l.subscriptions {
		s.End()
	}
}

// End tells the client that there is nothing left to watch.
func (s *Subscription) End() {
	if s.list.subscriptions[s] {
		delete(s.list.subscriptions, s)
		s.Notifier.End("noresource")
		s.ended()
	}
}
