// Package registrar is the lab's stand-in for a SIP core. It keeps
// registrations (RFC 3261 10.3), says who sent a request, and finds the way to
// a user. Everything runs on the endpoint's loop.
package registrar

import (
	"fmt"
	"time"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/field"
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

	loop     *sipua.Loop
	users    account.Directory
	life     time.Duration
	digest   *sipua.Authenticator
	bindings map[*account.Account]*binding
	flows    map[sipua.Flow]*binding // those on which a registered user has proved the password
}

type binding struct {
	user    *account.Account
	callID  string // stays the same for as long as the client runs (RFC 3261 10.2)
	contact string
	flow    sipua.Flow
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

// Register answers a REGISTER.
func (r *Registrar) Register(in *sipua.Incoming) {
	user := r.authenticate(in, in.To)
	if user == nil {
		return
	}
	if contacts := in.List("Contact"); len(contacts) > 0 {
		r.apply(user, in, contacts[0])
	}
	var response sipua.Message
	if b := r.bindings[user]; b != nil {
		left := time.Until(b.expires).Round(time.Second) / time.Second
		response = response.With("Contact", fmt.Sprintf("<%s>;expires=%d", b.contact, left)).
			With("P-Associated-URI", "<"+user.ID+">")
	}
	in.Respond(200, response)
}

func (r *Registrar) apply(user *account.Account, in *sipua.Incoming, contact string) {
	b, uri, life := r.bindings[user], field.URI(contact), r.grant(in, contact)
	if life == 0 {
		if b != nil && (contact == "*" || uri == b.contact) {
			r.remove(b)
		}
		return
	}
	if callID := in.Get("Call-ID"); b == nil || b.callID != callID {
		if b != nil {
			r.remove(b)
		}
		b = &binding{user: user, callID: callID, flow: in.Flow, proven: map[sipua.Flow]bool{}}
		r.bindings[user] = b
	}
	b.contact, b.expires = uri, time.Now().Add(life)
	b.timer.Stop()
	b.timer = r.loop.After(life, func() { r.remove(b) })
	r.trust(in.Flow, b)
	if b.flow != in.Flow {
		b.flow = in.Flow
		r.Observer.Moved(user, in.Flow)
	}
}

// grant prefers the Contact's expires parameter to the Expires header.
func (r *Registrar) grant(in *sipua.Incoming, contact string) time.Duration {
	param, _ := field.Param(contact, "expires")
	for _, m := range []sipua.Message{sipua.Message{}.With("Expires", param), in.Message} {
		if asked, ok := m.Seconds("Expires"); ok {
			return min(asked, r.life)
		}
	}
	return r.life
}

func (r *Registrar) remove(b *binding) {
	b.timer.Stop()
	delete(r.bindings, b.user)
	for flow := range b.proven {
		delete(r.flows, flow)
	}
	r.Observer.Gone(b.user)
}
