package controlling

import (
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/relay"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// gatherLimit is how long a call that could start waits for members who neither
// answer nor ring, so that those who answer automatically miss no first word.
const gatherLimit = 500 * time.Millisecond

// setup is a group call between the caller's request and the start of speech
// (TS 24.379 6.3.3.3, 10.1.1.4.2). The members are connected as they answer, and
// the caller last.
type setup struct {
	silent   map[*account.Account]bool // invited, and not heard from
	required map[*account.Account]bool // awaited under TNG1
	missing  bool                      // a required member will not come in time
	started  bool                      // all the invitations are out
	gathered bool                      // gatherLimit has passed
	rang     bool

	gather, tng1 *sipua.Timer
}

func newSetup() *setup {
	return &setup{silent: map[*account.Account]bool{}, required: map[*account.Account]bool{}}
}

func (s *setup) stop() {
	if s != nil {
		s.gather.Stop()
		s.tng1.Stop()
	}
}

// await follows the invitations. A required member who got none is missing at once.
func (c *groupCall) await() {
	s := c.setup
	for _, user := range c.group.Users {
		switch {
		case !c.group.Entry(user).Required || user.ID == c.originator.ID:
		case !c.reaches(user, waiting):
			s.missing = true
		default:
			s.required[user.User()] = true
		}
	}
	if len(s.required) > 0 {
		s.tng1 = c.f.Loop.After(c.group.RequiredTimeout, func() {
			s.missing = s.missing || len(s.required) > 0
			clear(s.required)
			c.proceed()
		})
	}
	s.started = true
	c.proceed()
}

func (c *groupCall) ringing(l *Leg) {
	s := c.setup
	if s == nil {
		return
	}
	if !s.rang && c.callerWaits() {
		s.rang = true
		c.caller.carrier.Progress(183)
	}
	delete(s.silent, l.user)
	c.proceed()
}

// heardFrom takes a member's leg that has become ready, or has ended.
func (c *groupCall) heardFrom(l *Leg) {
	s := c.setup
	if user := l.user.User(); !l.gone || !c.reaches(user, waiting) { // any device will do
		s.missing = s.missing || s.required[user] && l.gone
		delete(s.required, user)
	}
	delete(s.silent, l.user)
	if c.caller.gone { // replaced by another request of the same user
		c.open()
		return
	}
	c.proceed()
}

func (c *groupCall) callerWaits() bool { return c.caller.state == waiting && !c.caller.gone }

// proceed answers the caller, if the time has come.
func (c *groupCall) proceed() {
	s := c.setup
	if !s.started || !c.callerWaits() {
		return
	}
	company := func() bool { return slices.ContainsFunc(c.legs, func(l *Leg) bool { return l.state == ready }) }
	switch {
	case s.missing && !c.group.ProceedWithoutRequired:
		c.abandon(Refusal(480, warning.AbandonedWithoutRequired))
	case len(c.legs) < 2 && !c.group.Chat:
		c.abandon(Refusal(480))
	case len(s.required) > 0, s.gather == nil && !c.group.Chat && !company():
	case len(s.silent) > 0 && !s.gathered:
		if s.gather == nil {
			s.gather = c.f.Loop.After(gatherLimit, func() {
				s.gathered = true
				c.proceed()
			})
		}
	default:
		c.connectCaller(company())
	}
}

func (c *groupCall) connectCaller(company bool) {
	p := c.participants[c.originator]
	if c.setup.missing {
		p.entry.warnings = append(p.entry.warnings, warning.ProceededWithoutRequired)
		for _, user := range c.group.audience(c.originator) {
			if user.ID != c.originator.ID && !c.reaches(user, connecting) && !slices.Contains(p.entry.absent, user.ID) {
				p.entry.absent = append(p.entry.absent, user.ID)
			}
		}
	}
	if c.crowded {
		p.entry.warnings = append(p.entry.warnings, warning.TooManyParticipants)
	}
	p.connect(company && !p.receiveOnly)
}

func (c *groupCall) abandon(refusal *Ending) {
	c.caller.release(*refusal)
	c.end(Ending{Cause: floor.DisconnectTooFewParticipants})
}

// open starts speech and floor control for those who are ready.
func (c *groupCall) open() {
	c.setup.stop()
	c.setup = nil
	opening := relay.Opening{FloorControl: true}
	var members []*relay.Member
	for _, l := range c.legs {
		if l.state != ready {
			continue
		}
		members = append(members, l.member)
		switch {
		case !c.participants[l.user].requesting:
		case l.user == c.originator:
			opening.Requester = l.member
		default:
			l.RequestFloor()
		}
	}
	c.bridge.Start(opening, members...)
}
