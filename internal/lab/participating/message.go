package participating

import (
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/reslist"
)

// message passes a MESSAGE to the service that it is for. What is for none of the
// others is an alert or a cancellation (TS 24.379 12.1.2.1).
func (f *Function) message(user *account.Account, in *sipua.Incoming) *controlling.Ending {
	notice, refusal := readNotice(in.Message)
	if refusal != nil {
		return refusal
	}
	list, _, err := reslist.From(in.Body)
	switch info := notice.Info; {
	case err != nil:
		return unreadable(err)
	case info.Request == mcpttinfo.AliasBindingRequest:
		return f.bindAlias(user, in, info, list.URIs())
	case info.Request != "" || info.Response != "":
		return f.relay(user, in, info, list.URIs())
	case notice.Location != nil && !notice.Indicates():
		return f.takeReport(user, in)
	}
	return f.Controlling.Message(user, notice, func() { in.Respond(200, sipua.Message{}) })
}

// Notify sends a notification or a receipt (TS 24.379 12.1.2.2), if the user can
// be reached.
func (f *Function) Notify(user *account.Account, n controlling.Notice) {
	f.Ask(user, n, func(*controlling.Ending) {})
}

// Ask sends a MESSAGE. done gets nil if the client has taken it.
func (f *Function) Ask(user *account.Account, n controlling.Notice, done func(refusal *controlling.Ending)) {
	flow, contact, reachable := f.Core.Route(user)
	if !reachable || !f.served[user].service.valid() {
		done(controlling.Refusal(480))
		return
	}
	m := toClient(n.Sender())
	if !n.Info.IsZero() {
		m = m.WithBody(n.Info.Part())
	}
	request := sipua.Request{Method: "MESSAGE", URI: contact, From: n.Sender(), To: user.PublicID(), Message: m.WithBody(n.Location...)}
	f.Endpoint.Send(flow, request, func(r *sipua.Response) {
		if r.OK() {
			done(nil)
		} else {
			done(new(refused(r)))
		}
	})
}
