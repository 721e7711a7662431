package registrar

import (
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/sipua"
)

// Identify returns the sender of a request, which a SIP core would put in
// P-Asserted-Identity. A request on a flow that its sender has not used before
// is challenged. If the result is nil, the request has been answered.
func (r *Registrar) Identify(in *sipua.Incoming) *account.Account {
	if r.behindCore() {
		return r.asserted(in)
	}
	if b := r.flows[in.Flow]; b != nil && b.user == r.users.Find(in.From) {
		return b.user
	}
	user := r.authenticate(in, in.From)
	if b := r.bindings[user]; b != nil {
		r.trust(in.Flow, b)
	}
	return user
}

// Route returns the flow and the Request-URI that lead to a user's client.
func (r *Registrar) Route(user *account.Account) (flow sipua.Flow, contact string, ok bool) {
	if r.behindCore() { // which need not tell us of registrations
		return sipua.Flow{Remote: r.Core}, user.PublicID(), true
	}
	b := r.bindings[user]
	if b == nil || !b.proven[b.flow] {
		return sipua.Flow{}, "", false
	}
	return b.flow, b.contact, true
}

// Reaches reports whether a user is registered on a flow. Only such a flow has
// its keep-alives answered, so a client notices when the lab has lost it.
func (r *Registrar) Reaches(flow sipua.Flow) bool {
	b := r.flows[flow]
	return b != nil && b.flow == flow
}

// Forget drops a flow whose connection has closed. A client that registered on
// it cannot be reached until it registers again.
func (r *Registrar) Forget(flow sipua.Flow) {
	if b := r.flows[flow]; b != nil {
		delete(b.proven, flow)
		delete(r.flows, flow)
	}
}

func (r *Registrar) trust(flow sipua.Flow, b *binding) {
	r.Forget(flow)
	r.flows[flow], b.proven[flow] = b, true
}

// authenticate demands the password of the user whom the request claims to be.
func (r *Registrar) authenticate(in *sipua.Incoming, claimed string) *account.Account {
	name, ok := r.digest.Authenticate(in)
	if !ok {
		return nil
	}
	if account.NameOf(claimed) != name {
		in.Respond(403, sipua.Message{})
		return nil
	}
	return r.users[name]
}
