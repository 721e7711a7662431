// Package controlling is the lab's controlling MCPTT function (TS 24.379 6.3.3,
// 11.1.1.4). It owns the calls: whom to invite, who is connected, the emergency
// states, and the bridge that carries speech and floor control.
//
// A call has any number of legs, one for each user, and a policy that holds what
// is particular to its session type. The function sees no SIP dialog. It drives
// each [Leg] through a [Carrier], which the participating function provides,
// and which reports back through the Leg's methods. Everything runs on the loop.
package controlling

import (
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/floorserver"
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
	// Update tells a connected user of a change.
	Update(Notice)
	// Release ends the leg in whatever state it is. No report follows.
	Release(Ending)
}

// Network is the terminating participating function.
type Network interface {
	// Reach finds a way to the user with that MCPTT ID, or says why there is none.
	Reach(id string, offer Media) (Carrier, *Ending)
}

// Function is the controlling function.
type Function struct {
	loop        *sipua.Loop
	users       account.Directory
	floor       floorserver.Config
	service     config.ServiceConfig
	calls       int
	emergencies emergencies
}

// New returns a function with no calls.
func New(loop *sipua.Loop, users account.Directory, floor floorserver.Config, service config.ServiceConfig) *Function {
	return &Function{loop: loop, users: users, floor: floor, service: service, emergencies: emergencies{}}
}

// Calls counts the calls that are being set up or are up.
func (f *Function) Calls() int { return f.calls }

// Serves reports whether the function has calls of that type.
func (f *Function) Serves(t mcpttinfo.SessionType) bool { return newPolicy(t) != nil }

// Start sets up a call of a type that the function serves. The outcome, even a
// refusal, goes to the caller's carrier.
func (f *Function) Start(network Network, caller Carrier, r Request) {
	c := &call{f: f, network: network, name: "call-" + sipua.NewToken(), request: r, policy: newPolicy(r.Info.SessionType)}
	c.bridge = relay.NewBridge(f.floor, func() { f.loop.Post(c.inactive) })
	f.calls++
	c.caller = c.add(caller)
	c.request.Offer.MIKEY = c.caller.user.Faults.Tamper(r.Offer.MIKEY)
	c.policy.start(c)
}

// policy decides what follows from the events of a call.
type policy interface {
	start(*call)
	ringing(*Leg)
	answered(*Leg, Media)
	// ended is told of a leg that has already been taken out of the call.
	ended(*Leg, Ending)
	modify(*Leg, Notice) (pending *mcpttinfo.Info, refusal *Ending)
}

func newPolicy(t mcpttinfo.SessionType) policy {
	switch t {
	case mcpttinfo.Private:
		return &private{}
	case mcpttinfo.FirstToAnswer:
		return &private{firstToAnswer: true}
	}
	return nil
}
