package participating

import (
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/lab/watch"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/gktp"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// A client may hold two subscriptions for each of its groups, and these besides.
const spareSubscriptions = 16

// subscribe passes a SUBSCRIBE to the part of the lab that serves its event.
func (f *Function) subscribe(user *account.Account, in *sipua.Incoming) *controlling.Ending {
	psi, session := account.NameOf(in.URI), sessionName(in.URI)
	switch {
	case in.Has("Event", "presence") && psi == account.ParticipatingPSI:
		return f.watchClaims(user, in, f.acceptor(user, in, psi))
	case in.Has("Event", "conference"):
		return f.Controlling.Watch(user, session, f.acceptor(user, in, session))
	case in.Has("Event", gktp.Event) && psi == account.GroupPSI:
		if f.Web != nil && f.Web.Subscribe(user.User().Name, in, f.acceptor(user, in, psi)) {
			return nil
		}
		return f.watchKeys(user, in)
	}
	return badEvent("presence, conference, " + gktp.Event)
}

func badEvent(allowed string) *controlling.Ending {
	return &controlling.Ending{Status: 489, Message: sipua.Message{}.With("Allow-Events", allowed)}
}

// acceptor returns the means to accept a SUBSCRIBE, now or later, under a name.
func (f *Function) acceptor(user *account.Account, in *sipua.Incoming, name string) watch.Accept {
	return func(h sipua.NotifierHandler) *watch.Subscription {
		u, flow := f.served[user], f.flowTo(user, in)
		switch {
		case !u.service.valid():
			refuse(in, controlling.Refusal(404, warning.UserUnknown))
		case u.subscriptions.Len() >= 2*len(user.Groups)+spareSubscriptions:
			refuse(in, controlling.Explained(403, "the user has too many subscriptions; end some"))
		default:
			return u.subscriptions.Accept(in, "<"+f.Endpoint.URI(name, flow)+">", flow, h)
		}
		return nil
	}
}

// watchKeys gives the group management server a subscription to the keys of
// groups, if the user is a member of each (TS 24.481 6.3.13).
func (f *Function) watchKeys(user *account.Account, in *sipua.Incoming) *controlling.Ending {
	info, _, err := mcpttinfo.From(in.Body)
	if err != nil {
		return unreadable(err)
	}
	ids, _, err := gktp.SubscriptionFrom(in.Body)
	switch {
	case !user.HasToken(info.AccessToken):
		return controlling.Refusal(403, warning.ServiceAuthorisationFailed)
	case err != nil:
		return unreadable(err)
	case len(ids) == 0:
		return controlling.Explained(400, "the SUBSCRIBE lists no group's keys")
	}
	var groups []*account.Group
	for _, id := range distinct(ids) {
		g, refusal := f.Controlling.Membership(user, id)
		if refusal != nil {
			return refusal
		}
		groups = append(groups, g)
	}
	f.GMS.Subscribe(user, groups, f.acceptor(user, in, account.GroupPSI), func(err error) {
		refuse(in, controlling.Explained(500, err.Error()))
	})
	return nil
}
