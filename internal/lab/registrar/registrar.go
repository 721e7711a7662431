// Package registrar is the lab's stand-in for a SIP core. It keeps
// registrations (RFC 3261 10.3), says who sent a request, and finds the way to
// a user. Behind a real core it leaves all three to that. Everything runs on the
// endpoint's loop.
package registrar

import (
	"fmt"
	"net/netip"
	"time"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
)

// Observer hears of changes to a registration.
type Observer interface {
	// Moved says that the same client is now reached by another flow.
	Moved(*account.Account, sipua.Flow)
	// Gone says that the client has de-registered, expired or been replaced.
	Gone(*account.Account)
}

// Registrar holds one client for each user: the one that registered last.
type Registrar struct {
	Observer Observer // must be set before the first request
	// Core, if it is set before then, is a real SIP core. That authenticates and
	// finds the users, and the lab is its application server.
	Core netip.AddrPort

	loop     *sipua.Loop
	users    account.Directory
	life     time.Duration
	digest   *sipua.Authenticator
	bindings map[*account.Account]*binding
	flows    map[sipua.Flow]*binding // those on which a registered user has proved the password
}

// request is what a REGISTER asks for.
type request struct {
	callID  string // stays the same for as long as the client runs (RFC 3261 10.2)
	contact string
	flow    sipua.Flow
	life    time.Duration
	token   string
}

type binding struct {
	request
	user    *account.Account
	proven  map[sipua.Flow]bool
	expires time.Time
	timer   *sipua.Timer
}

// New returns a registrar that grants registrations for at most life.
func New(loop *sipua.Loop, users account.Directory, life time.Duration) *Registrar {
	password := func(name string) (string, bool) {
		if user := users[name]; user != nil {
			return user.Password.Reveal(), true
		}
		return "", false
	}
	return &Registrar{
		loop: loop, users: users, life: life, digest: sipua.NewAuthenticator(account.Domain, password),
		bindings: map[*account.Account]*binding{}, flows: map[sipua.Flow]*binding{},
	}
}

// Count returns the number of registered users.
func (r *Registrar) Count() int { return len(r.bindings) }

// Clear removes every registration.
func (r *Registrar) Clear() {
	for _, b := range r.bindings {
		r.remove(b)
	}
}

// Token returns the access token in a user's latest REGISTER (TS 24.379 7.3.2), or "".
func (r *Registrar) Token(user *account.Account) string {
	if b := r.bindings[user]; b != nil {
		return b.token
	}
	return ""
}

// Register answers a REGISTER.
func (r *Registrar) Register(in *sipua.Incoming) {
	if r.behindCore() {
		r.thirdParty(in)
		return
	}
	user := r.authenticate(in, in.To)
	if user == nil {
		return
	}
	for _, contact := range in.List("Contact") {
		next := request{
			callID: in.Get("Call-ID"), contact: field.URI(contact), flow: in.Flow,
			life: min(asked(in, contact, r.life), r.life), token: tokenIn(in.Body),
		}
		if r.apply(user, next); next.life > 0 {
			r.trust(in.Flow, r.bindings[user])
			break
		}
	}
	var response sipua.Message
	if b := r.bindings[user]; b != nil {
		response = response.With("Contact", "<"+b.contact+">;expires="+seconds(time.Until(b.expires))).
			With("P-Associated-URI", "<"+user.PublicID()+">")
	}
	in.Respond(200, response)
}

func (r *Registrar) apply(user *account.Account, next request) {
	b := r.bindings[user]
	if next.life == 0 {
		if b != nil && (next.contact == "*" || next.contact == b.contact) {
			r.remove(b)
		}
		return
	}
	if b == nil || b.callID != next.callID {
		if b != nil {
			r.remove(b)
		}
		b = &binding{user: user, request: next, proven: map[sipua.Flow]bool{}}
		r.bindings[user] = b
	}
	moved := b.flow != next.flow
	b.request, b.expires = next, time.Now().Add(next.life)
	b.timer.Stop()
	b.timer = r.loop.After(next.life, func() { r.remove(b) })
	if moved {
		r.Observer.Moved(user, next.flow)
	}
}

// asked prefers the Contact's expires parameter to the Expires header.
func asked(in *sipua.Incoming, contact string, otherwise time.Duration) time.Duration {
	param, _ := field.Param(contact, "expires")
	for _, m := range []sipua.Message{sipua.Message{}.With("Expires", param), in.Message} {
		if life, ok := m.Seconds("Expires"); ok {
			return life
		}
	}
	return otherwise
}

func tokenIn(parts body.Parts) string {
	info, _, _ := mcpttinfo.From(parts) // a registrar refuses nothing for its body
	return info.AccessToken
}

func seconds(d time.Duration) string { return fmt.Sprint(int64(d.Round(time.Second) / time.Second)) }

func (r *Registrar) remove(b *binding) {
	b.timer.Stop()
	delete(r.bindings, b.user)
	for flow := range b.proven {
		delete(r.flows, flow)
	}
	r.Observer.Gone(b.user)
}
