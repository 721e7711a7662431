// Package controlling is the lab's controlling MCPTT function (TS 24.379 6.3.3,
// 10.1.1.4, 10.1.2.4, 11.1.1.4, 12.1.3). It owns the groups and the calls: who is
// affiliated, whom to invite, who is connected, the emergency states, and the
// bridge that carries speech and floor control.
//
// A call has any number of legs, one for each user, and a policy that holds what
// is particular to its session type. The function sees no SIP dialog. It drives
// each [Leg] through a [Carrier], which the participating function provides,
// and which reports back through the Leg's methods. Everything runs on the loop.
package controlling

import (
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/alias"
	"github.com/mcptt/mcptt/internal/lab/floorserver"
	"github.com/mcptt/mcptt/internal/lab/priority"
	"github.com/mcptt/mcptt/internal/lab/relay"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
)

// Carrier takes one leg to its user, on demand or in a pre-established session.
type Carrier interface {
	User() *account.Account
	Port() *relay.Port
	// Terms returns the floor control parameters agreed with the client.
	Terms() relay.Terms

	// Attach comes before any of the methods below.
	Attach(*Leg)
	// Invite offers the call to a callee. Leg.Answered or Leg.End follows later.
	Invite(Invitation)
	// Progress passes a provisional response to the caller.
	Progress(status int)
	// Connect says that the leg is in the call. Leg.Ready or Leg.End follows.
	Connect(Acceptance)
	// Update tells a connected user of a change. Unless the leg ends first, done
	// follows, and only then another Update.
	Update(n Notice, done func(accepted bool))
	// Release ends the leg in whatever state it is. No report follows.
	Release(Ending)
}

// Network is the terminating participating function.
type Network interface {
	// Reach finds a way to a device, or says why there is none.
	Reach(device *account.Account, v Invitation) (Carrier, *Ending)
	// Notify sends a user a MESSAGE.
	Notify(*account.Account, Notice)
	// Ask is Notify with an outcome: nil if the client has taken the MESSAGE.
	Ask(to *account.Account, n Notice, done func(refusal *Ending))
	// Affiliated tells a user of an implicit affiliation.
	Affiliated(*account.Account)
}

// Config is what the function goes by.
type Config struct {
	Loop    *sipua.Loop
	Users   account.Directory
	Groups  account.Groups
	Floor   floorserver.Config
	Service config.ServiceConfig
	Aliases *alias.Registry
	// AmbientLimit is the longest that ambient listening lasts.
	AmbientLimit time.Duration
}

// Function is the controlling function.
type Function struct {
	Config
	Network Network // must be set before the first request

	calls       int
	emergencies emergencies
	groups      map[*account.Group]*group
	groupCalls  map[string]*groupCall // by name
	listenedTo  map[*account.Account]*call
}

// New returns a function with no calls and no affiliations.
func New(c Config) *Function {
	f := &Function{
		Config: c, emergencies: emergencies{}, groups: map[*account.Group]*group{}, groupCalls: map[string]*groupCall{},
		listenedTo: map[*account.Account]*call{},
	}
	for _, document := range c.Groups {
		f.groups[document] = &group{Group: document, f: f, affiliated: map[*account.Account]bool{}, keyed: map[*account.Account]bool{}}
	}
	return f
}

// Calls counts the calls that are being set up or are up.
func (f *Function) Calls() int { return f.calls }

// Serves reports whether the function has calls of that type.
func (f *Function) Serves(t mcpttinfo.SessionType) bool {
	return IsGroup(t) || t == mcpttinfo.Private || t == mcpttinfo.FirstToAnswer || t == mcpttinfo.AmbientListening
}

// IsGroup reports whether calls of that type are group calls.
func IsGroup(t mcpttinfo.SessionType) bool { return t == mcpttinfo.Prearranged || t == mcpttinfo.Chat }

// Admit judges a request for a call of a type that the function serves. Unless it
// refuses, start must be called at once or not at all. The outcome, which can
// still be a refusal, then goes to the carrier.
func (f *Function) Admit(user *account.Account, r Request) (start func(Carrier), refusal *Ending) {
	begin := func(caller Carrier) { f.startPrivate(caller, r) }
	if IsGroup(r.Info.SessionType) {
		if begin, refusal = f.admitToGroup(user, r); refusal != nil {
			return nil, refusal
		}
	}
	return func(caller Carrier) {
		f.interrupt(user, mcpttinfo.CallByListenedTo)
		begin(caller)
	}, nil
}

// resourcePriority returns the value of Resource-Priority for a level.
func (f *Function) resourcePriority(level priority.Level) string {
	switch level {
	case priority.Emergency:
		return f.Service.EmergencyPriority
	case priority.ImminentPeril:
		return f.Service.ImminentPerilPriority
	}
	return f.Service.NormalPriority
}

// levelOf returns the highest level that a request's Resource-Priority claims.
func (f *Function) levelOf(n Notice) priority.Level {
	level := priority.Emergency
	claimed := func(value string) bool { return strings.EqualFold(value, f.resourcePriority(level)) }
	for level > priority.Normal && !slices.ContainsFunc(n.Priority, claimed) {
		level--
	}
	return level
}
