// Package conference tells subscribers who is in a group call (RFC 4575,
// TS 24.379 10.1.3.4). Everything runs on the loop.
//
// A change costs nothing for each subscriber: it is only noted, with a revision
// number. A timer then sends each subscriber all that is newer than what that one
// has, so a crowd that joins at once makes a few NOTIFYs each.
package conference

import (
	"slices"
	"sort"
	"time"

	"github.com/mcptt/mcptt/internal/lab/watch"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/confinfo"
)

const (
	// maxUsers keeps a NOTIFY within a datagram. The rest follow as changes.
	maxUsers = 100
	// Changes are gathered for pause, plus pauseEach for each subscriber, which
	// bounds the rate of NOTIFYs however large the call is.
	pause     = 10 * time.Millisecond
	pauseEach = time.Millisecond
)

// Roster is the state of one call.
type Roster struct {
	loop        *sipua.Loop
	group       string
	changes     []change // each user's latest, oldest first
	revision    int
	subscribers map[*subscriber]bool
	timer       *sipua.Timer // nil while all are up to date
}

type change struct {
	revision int
	user     string
	present  bool
}

type subscriber struct {
	*watch.Subscription
	revision int    // of the last change sent
	version  uint32 // of the last document sent
}

// New returns the empty roster of a call of the group with that ID.
func New(loop *sipua.Loop, group string) *Roster {
	return &Roster{loop: loop, group: group, subscribers: map[*subscriber]bool{}}
}

// Subscribers counts the subscriptions.
func (r *Roster) Subscribers() int { return len(r.subscribers) }

// Set says whether the user with that MCPTT ID is in the call.
func (r *Roster) Set(user string, present bool) {
	if i := slices.IndexFunc(r.changes, func(c change) bool { return c.user == user }); i >= 0 {
		r.changes = slices.Delete(r.changes, i, i+1)
	}
	r.revision++
	r.changes = append(r.changes, change{r.revision, user, present})
	r.schedule()
}

// Subscribe serves a subscription. Its owner ends it when the subscriber leaves.
func (r *Roster) Subscribe(accept watch.Accept) *watch.Subscription {
	s := &subscriber{}
	s.Subscription = accept(sipua.NotifierHandler{
		State: func() sipua.Message {
			s.revision = 0
			return r.next(s, confinfo.Full)
		},
		Ended: func() { delete(r.subscribers, s) },
	})
	if s.Subscription != nil {
		r.subscribers[s] = true
	}
	return s.Subscription
}

func (r *Roster) schedule() {
	if r.timer == nil && len(r.subscribers) > 0 {
		r.timer = r.loop.After(pause+time.Duration(len(r.subscribers))*pauseEach, r.flush)
	}
}

func (r *Roster) flush() {
	r.timer = nil
	for s := range r.subscribers {
		switch {
		case s.revision == r.revision:
		case s.Behind():
			r.schedule()
		default:
			s.Notify(r.next(s, confinfo.Partial))
		}
	}
}

// next returns a subscriber's next document.
func (r *Roster) next(s *subscriber, state confinfo.State) sipua.Message {
	s.version++
	info := confinfo.Info{Group: r.group, Version: s.version, State: state}
	first := sort.Search(len(r.changes), func(i int) bool { return r.changes[i].revision > s.revision })
	for _, c := range r.changes[first:] {
		if len(info.Users) == maxUsers {
			r.schedule()
			break
		}
		s.revision = c.revision
		if c.present {
			info.Users = append(info.Users, confinfo.User{ID: c.user, Endpoints: []confinfo.Endpoint{{URI: c.user, Status: confinfo.Connected}}})
		} else if state == confinfo.Partial {
			info.Users = append(info.Users, confinfo.User{ID: c.user, State: confinfo.Deleted})
		}
	}
	return sipua.Message{}.WithBody(info.Part())
}
