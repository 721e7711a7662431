package participating

import (
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/sipua"
)

// message passes on an alert or a cancellation (TS 24.379 12.1.2.1).
func (f *Function) message(user *account.Account, in *sipua.Incoming) *controlling.Ending {
	notice, refusal := readNotice(in.Message)
	if refusal != nil {
		return refusal
	}
	return f.Controlling.Message(user, notice, func() { in.Respond(200, sipua.Message{}) })
}

// Notify sends a notification or a receipt (TS 24.379 12.1.2.2), if the user can
// be reached.
func (f *Function) Notify(user *account.Account, n controlling.Notice) {
	flow, contact, reachable := f.Core.Route(user)
	if reachable && f.served[user].service.valid() {
		m := toClient(n.Sender()).WithBody(n.Info.Part()).WithBody(n.Location...)
		f.Endpoint.Send(flow, sipua.Request{Method: "MESSAGE", URI: contact, From: n.Sender(), To: user.ID, Message: m}, nil)
	}
}
