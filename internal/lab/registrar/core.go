package registrar

import (
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/internal/wire/siptext"
)

func (r *Registrar) behindCore() bool { return r.Core.IsValid() }

// Admit is for sipua.Options. Behind a core it refuses everyone else, because
// nothing but its address vouches for the identities in a request (RFC 3325 5).
func (r *Registrar) Admit(in *sipua.Incoming) bool { return !r.behindCore() || in.SentBy(r.Core) }

// asserted returns the user whom the core has authenticated.
func (r *Registrar) asserted(in *sipua.Incoming) *account.Account {
	for _, identity := range in.List("P-Asserted-Identity") {
		if user := r.users.Find(field.URI(identity)); user != nil {
			return user
		}
	}
	in.Respond(403, sipua.Message{}.With("Warning", "399 "+account.Domain+` "P-Asserted-Identity names no user of the lab"`))
	return nil
}

// thirdParty takes the REGISTER with which a core tells an application server
// of a user's (TS 24.229 5.4.1.7). It may enclose the user's own.
func (r *Registrar) thirdParty(in *sipua.Incoming) {
	user := r.users.Find(in.To)
	if user == nil {
		in.Respond(404, sipua.Message{})
		return
	}
	// The core, not the lab, decides how long a registration lasts.
	next := request{flow: sipua.Flow{Remote: r.Core}, contact: user.PublicID(), life: asked(in, in.Get("Contact"), r.life), token: tokenIn(in.Body)}
	for _, part := range in.Body {
		if enclosed, err := siptext.Parse(part.Data); part.Is("message/sip") && err == nil && enclosed.Method == "REGISTER" {
			parts, _ := enclosed.Bodies() // without a token, the PUBLISH will be refused
			next.callID, next.token = enclosed.Get("Call-ID"), tokenIn(parts)
		}
	}
	r.apply(user, next)
	in.Respond(200, sipua.Message{}.With("Expires", seconds(next.life)))
}
