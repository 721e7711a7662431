// Package participating is the lab's participating MCPTT function
// (TS 24.379 6.3.2, 7.3, 8, 9.2.2.2, 10.1.1.3, 10.1.2.3, 11.1.1.3, 12.1.2).
// It authorises users and their requests, passes each request on to what serves it,
// and carries the legs of the controlling function's calls to their clients.
//
// A link is one SIP dialog with one client, and its media port. The two carriers
// are built on it: onDemand has a link for the length of a call, and inSession
// borrows that of a pre-established session. Everything runs on the loop.
package participating

import (
	"fmt"
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/lab/fault"
	"github.com/mcptt/mcptt/internal/lab/gms"
	"github.com/mcptt/mcptt/internal/lab/guard"
	"github.com/mcptt/mcptt/internal/lab/relay"
	"github.com/mcptt/mcptt/internal/lab/tracking"
	"github.com/mcptt/mcptt/internal/lab/watch"
	"github.com/mcptt/mcptt/internal/lab/web"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// MaxLinks bounds the calls and sessions that one user can open. Each has two sockets.
const MaxLinks = 128

// Core is what the function needs of the SIP core.
type Core interface {
	// Identify returns the sender of a request, or answers it and returns nil.
	Identify(*sipua.Incoming) *account.Account
	// Route returns the flow and the Request-URI that lead to a user's client.
	Route(*account.Account) (flow sipua.Flow, contact string, ok bool)
	// Token returns the access token in a user's REGISTER, or "".
	Token(*account.Account) string
}

// Config connects a function to the rest of the lab.
type Config struct {
	Loop        *sipua.Loop
	Endpoint    *sipua.Endpoint
	Core        Core
	Users       account.Directory
	Controlling *controlling.Function
	GMS         *gms.Server
	Web         *web.Server   // announces changes to documents; it may be nil
	Tap         wire.Tap      // sees floor control and call control
	CancelWait  time.Duration // for the 487 that must follow a CANCEL
	Tracking    tracking.Plan
}

// Function is the participating function.
type Function struct {
	Config
	served map[*account.Account]*served
	usage  Usage
}

// Usage counts what the function holds.
type Usage struct {
	Ports       int
	Sessions    int
	Invitations int // INVITEs that offer a call and have no final response yet
}

// served is what the function keeps about one device of a user.
type served struct {
	service       *authorisation // nil until the user is authorised
	lapse         *sipua.Timer   // ends that
	protection    relay.Protection
	guard         guard.Guard // outlasts the service, so that nothing late goes in clear
	affiliation   claims
	aliases       claims
	track         tracking.Track
	subscriptions watch.List
	calls         []*onDemand
	sessions      []*session
}

// busy returns the links that carry a leg.
func (u *served) busy() (links []*link) {
	for _, c := range u.calls {
		links = append(links, &c.link)
	}
	for _, s := range u.sessions {
		links = append(links, &s.link)
	}
	return slices.DeleteFunc(links, func(l *link) bool { return l.leg == nil })
}

// renegotiated has the floor of each call follow a change of aliases.
func (u *served) renegotiated() {
	for _, l := range u.busy() {
		l.renegotiated()
	}
}

// New returns a function that serves nobody yet.
func New(config Config) *Function {
	f := &Function{Config: config, served: map[*account.Account]*served{}}
	for _, user := range config.Users {
		f.served[user] = &served{}
	}
	return f
}

// Usage returns the present counts.
func (f *Function) Usage() Usage { return f.usage }

// Handle answers a request outside a dialog.
func (f *Function) Handle(in *sipua.Incoming) {
	user := f.Core.Identify(in)
	if user == nil {
		return
	}
	refuse(in, f.route(user, in))
}

func (f *Function) route(user *account.Account, in *sipua.Incoming) *controlling.Ending {
	psi := account.NameOf(in.URI)
	publish := in.Method == "PUBLISH" && psi == account.ParticipatingPSI
	call := in.Method == "INVITE" || in.Method == "REFER"
	switch {
	case publish && in.Has("Event", "poc-settings"):
		return f.publishSettings(user, in)
	case publish && !in.Has("Event", "presence"):
		return badEvent("poc-settings, presence")
	case !f.served[user].service.valid() || call && user.Faults.Strikes(fault.UnknownUser):
		return controlling.Refusal(404, warning.UserUnknown)
	case publish:
		return f.publishClaims(user, in)
	case in.Method == "INVITE" && len(f.served[user].calls)+len(f.served[user].sessions) >= MaxLinks:
		return controlling.Explained(486, fmt.Sprintf("a user has at most %d calls and sessions; end one first", MaxLinks))
	case in.Method == "INVITE" && (psi == account.ParticipatingPSI || sessionName(in.URI) != ""):
		return f.call(user, in)
	case in.Method == "INVITE" && psi == account.PreestablishedPSI:
		return f.preestablish(user, in)
	case in.Method == "REFER":
		return f.refer(user, in)
	case in.Method == "SUBSCRIBE":
		return f.subscribe(user, in)
	case in.Method == "MESSAGE" && psi == account.ParticipatingPSI:
		return f.message(user, in)
	}
	return controlling.Refusal(404)
}

// Moved sends later requests in the user's dialogs by another flow.
func (f *Function) Moved(user *account.Account, flow sipua.Flow) {
	for _, c := range f.served[user].calls {
		c.move(flow)
	}
	for _, s := range f.served[user].sessions {
		s.move(flow)
	}
	f.served[user].subscriptions.Move(flow)
}

// Gone logs a user off, and ends that user's calls and sessions.
func (f *Function) Gone(user *account.Account) {
	u := f.served[user]
	f.logOff(user)
	// Ending one leg can end another of the same user, who may have called herself.
	for len(u.calls) > 0 {
		u.calls[0].drop(controlling.Ending{})
	}
	for len(u.sessions) > 0 {
		u.sessions[0].close(controlling.Ending{})
	}
	u.protection.Clear()
}

// EndCalls takes a device out of its calls, with the reason administrator-action.
func (f *Function) EndCalls(user *account.Account) {
	for _, l := range f.served[user].busy() {
		if l.leg != nil { // it may have ended with an earlier one
			l.leg.Expel()
		}
	}
}

// loggedOn returns those of a user's devices that are authorised.
func (f *Function) loggedOn(user *account.Account) []*account.Account {
	return slices.DeleteFunc(slices.Clone(user.Devices), func(device *account.Account) bool { return !f.served[device].service.valid() })
}

func refuse(in *sipua.Incoming, refusal *controlling.Ending) {
	if refusal != nil {
		in.Respond(refusal.Status, refusal.Message)
	}
}

func without[T comparable](items []T, item T) []T {
	return slices.DeleteFunc(items, func(other T) bool { return other == item })
}
