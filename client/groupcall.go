package client

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/confinfo"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
)

const defaultGroupCalls = 8

// GroupRequest describes a group call to be started or joined.
type GroupRequest struct {
	Group         string // "" is the selected group
	Chat          bool   // implied if the group's document says so
	Broadcast     bool   // only we talk
	Emergency     bool
	Alert         bool // an emergency call with an alert
	ImminentPeril bool
	Implicit      bool   // the set-up also asks for the floor
	Rejoin        bool   // address the call that we left, and fail if it is over
	Priority      int    // user-requested-priority; 0 sends none
	Associated    string // our constituent group, if Group is a temporary one
}

// CallGroup selects a group, and starts or joins its call as Call does. If the
// user is in that call already it returns it, upgraded if the request says so.
func (c *Client) CallGroup(request GroupRequest) (id CallID, err error) {
	err = c.withGroup(request.Group, func(g *group) error {
		request.Emergency = request.Emergency || request.Alert
		if request.Emergency && request.ImminentPeril {
			return errors.New("a call is an emergency call or an imminent peril call; choose one")
		}
		var err error
		if g.call != nil {
			err = g.call.resume(request)
		} else {
			err = g.originate(request, errand{})
		}
		if k := g.call; err == nil && k != nil {
			id = k.Call
		} else if err == nil { // it has ended already
			id = c.lastCall
		}
		return err
	})
	return id, err
}

// SetImminentPeril upgrades a group call to an imminent peril call, or cancels that.
func (c *Client) SetImminentPeril(id CallID, on bool) error {
	return c.withCall(id, (*call).joined, func(k *call) error {
		if k.group == nil {
			return errors.New("only a group call can be an imminent peril call")
		}
		return k.changePriority(func() (wish, error) { return k.group.wishPeril(on) })
	})
}

func (c *Client) maxGroupCalls() int {
	return cmp.Or(c.cfg.User.MaxGroupCalls, c.docs.Profile.Groups.MaxCalls, defaultGroupCalls)
}

// originate follows TS 24.379 10.1.1.2.1.1, 10.1.1.2.2.1, 10.1.1.2.4 and 10.1.2.2.
func (g *group) originate(request GroupRequest, e errand) error {
	c := g.c
	info := CallInfo{Type: Prearranged, Group: g.name(), Floor: true, Broadcast: request.Broadcast, Priority: request.Priority}
	if request.Chat || g.chat {
		info.Type = Chat
	}
	switch {
	case g.document != nil && g.document.PreconfiguredOnly:
		return fmt.Errorf("%s is a preconfigured group, which takes no calls", g.name())
	case request.Broadcast && info.Type == Chat:
		return errors.New("a broadcast call needs a prearranged group")
	case request.Rejoin && g.identity == "":
		return fmt.Errorf("you have been in no call of %s to rejoin", g.name())
	case c.full(true, request.Emergency):
		return fmt.Errorf("you are in as many group calls as you may be (%d); leave one, or raise user.max_group_calls", c.maxGroupCalls())
	}
	w, err := c.wishForCall(g, nil, request.Emergency, request.Alert)
	if request.ImminentPeril && !w.raises() {
		w, err = g.wishPeril(true)
	}
	if request.Associated != "" && err == nil {
		e.info.AssociatedGroupID, err = c.cfg.Resolve(request.Associated)
		info.AssociatedGroup = c.nameOrNone(e.info.AssociatedGroupID)
	}
	if err = cmp.Or(err, checkPriority(request.Priority), c.checkKeys()); err != nil {
		return err
	}
	k := c.newCall(info, g)
	k.targets, k.wish, k.implicit, k.errand = []string{g.id}, w, request.Implicit, e
	if request.Rejoin {
		k.rejoins = g.identity
	}
	c.selectGroup(g)
	c.watchAffiliation()
	return k.begin()
}

// resume turns to a group call that the client has already.
func (k *call) resume(request GroupRequest) (err error) {
	c, g := k.c, k.group
	c.selectGroup(g)
	if k.decision.Auto, k.answeredByUser = true, true; k.rings() {
		k.answer()
	}
	act := func() error {
		k.promote()
		c.refocus()
		if request.Implicit {
			k.press(nil)
		}
		switch {
		case request.Emergency:
			return k.changePriority(func() (wish, error) { return c.wishEmergency(g, nil, request.Alert) })
		case request.ImminentPeril:
			return k.changePriority(func() (wish, error) { return g.wishPeril(true) })
		}
		return nil
	}
	if k.phase == established {
		return act()
	}
	k.onceUp = func() {
		if err := act(); err != nil {
			c.fail("%v", err)
		}
	}
	return nil
}

// conference is the list of who is in a group call.
type conference struct {
	subscription *sipua.Lease
	roster       confinfo.Roster
	present      []string
}

// watchParticipants is TS 24.379 10.1.3.2. A refusal does not affect the call.
func (k *call) watchParticipants() {
	c := k.c
	if k.group == nil || k.identity == "" || k.subscription != nil {
		return
	}
	k.group.identity = k.identity
	if k.Broadcast || !c.cfg.SIP.ConferenceEvents || !c.cfg.SIP.Register {
		return
	}
	m := withAcceptContact(noMessage).WithBody(mcpttinfo.Info{RequestURI: k.group.id}.Part())
	k.subscription = c.subscribe(k.identity, "conference", body.ConferenceInfo, m, sipua.LeaseHandler{
		Report: func(r *sipua.Response) {
			if !r.OK() && k.phase == established {
				c.emit(Notice{Stamp: now(), Warning: refusal(r, false).Warning, Text: "the server does not say who is in the call: " + describe(r)})
			}
		},
		Notify: k.receiveParticipants,
	})
}

func (k *call) receiveParticipants(m sipua.Message) {
	info, found, err := confinfo.From(m.Body)
	if err != nil {
		k.c.fail("the list of participants is unreadable: %v", err)
	}
	if err != nil || !found {
		return
	}
	if !k.roster.Apply(info) {
		k.subscription.Renew()
		return
	}
	present := []string{}
	for _, user := range k.roster.Users() {
		if user.Present() {
			present = append(present, k.c.cfg.Name(user.ID))
		}
	}
	if slices.Sort(present); !slices.Equal(present, k.present) {
		k.present = present
		k.c.emit(GroupParticipants{Stamp: now(), Call: k.Call, Group: k.Group, Users: slices.Clone(present)})
	}
}

func (k *call) unwatchParticipants() {
	k.c.endLease(k.subscription)
	k.subscription = nil
}
