package participating

import (
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/guard"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/internal/wire/warning"
	"github.com/mcptt/mcptt/internal/wire/xmlguard"
)

// Seal is for sipua.Options. It gives each client the protection that its settings had.
func (f *Function) Seal(e sipua.Envelope) (sipua.Message, *sipua.Refusal) {
	user := f.Users.Find(e.Peer)
	if user == nil || len(e.Body) == 0 {
		return e.Message, nil
	}
	parts, err := f.served[user].guard.Seal(e.Body, faultsFor(user, e))
	if err != nil {
		return e.Message, &sipua.Refusal{Status: 500, Cause: err.Error()}
	}
	e.Body = parts
	return e.Message, nil
}

// Open is for sipua.Options. It leaves alone the PUBLISH of settings, which may
// bring its own key, and the requests that will be refused for want of one.
func (f *Function) Open(e sipua.Envelope) (sipua.Message, *sipua.Refusal) {
	user := f.Users.Find(e.Peer)
	if user == nil || len(e.Body) == 0 || e.Method == "REGISTER" {
		return e.Message, nil
	}
	u := f.served[user]
	_, inDialog := field.Param(e.Get("To"), "tag")
	if e.Status == 0 && !inDialog && (!u.service.valid() || e.Method == "PUBLISH" && e.Has("Event", "poc-settings")) {
		return e.Message, nil
	}
	parts, err := u.guard.Open(e.Body, faultsFor(user, e))
	if err != nil {
		return e.Message, &sipua.Refusal{Status: 403, Warning: warning.New(xmlguard.Warning(err)).Header(account.Domain), Cause: err.Error()}
	}
	e.Body = parts
	return e.Message, nil
}

// faultsFor spares the messages that come and go without the user's doing.
func faultsFor(user *account.Account, e sipua.Envelope) guard.Strikes {
	if e.Status == 0 && (e.Method == "INVITE" || e.Method == "REFER" || e.Method == "MESSAGE") {
		return user.Faults.Strikes
	}
	return guard.Never
}
