package participating

import (
	"time"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/lab/watch"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/pidf"
)

// affiliation is a user's publication of the groups wanted, and the subscriptions
// to the result (TS 24.379 9.2.2.2). The groups themselves hold that result.
type affiliation struct {
	publication
	pid         string // of the last PUBLISH
	expiry      *sipua.Timer
	subscribers map[*watch.Subscription]bool
}

// aboutSelf refuses a request about another user's affiliations.
func (f *Function) aboutSelf(user *account.Account, in *sipua.Incoming) *controlling.Ending {
	info, _, err := mcpttinfo.From(in.Body)
	switch {
	case err != nil:
		return unreadable(err)
	case info.RequestURI != "" && f.Users.Find(info.RequestURI) != user:
		return controlling.Explained(403, "a user can see and change only their own affiliations")
	}
	return nil
}

// publishAffiliation follows TS 24.379 9.2.2.2.3. A body holds the whole set.
func (f *Function) publishAffiliation(user *account.Account, in *sipua.Incoming) *controlling.Ending {
	if refusal := f.aboutSelf(user, in); refusal != nil {
		return refusal
	}
	a, match := &f.served[user].affiliation, in.Get("SIP-If-Match")
	presence, found, err := pidf.From(in.Body)
	switch {
	case match != "" && match != a.etag:
		return controlling.Refusal(412)
	case err != nil:
		return unreadable(err)
	case !found && match == "":
		return controlling.Explained(400, "the PUBLISH has neither a PIDF body nor SIP-If-Match")
	case presence.AliasPID != "":
		return controlling.Explained(403, "the lab has no functional aliases")
	}
	a.publication = acceptPublish(in)
	a.expiry.Stop()
	life := time.Until(a.expires)
	if found {
		a.pid = presence.PID
	}
	if life <= 0 {
		f.withdrawAffiliation(user)
		return nil
	}
	a.expiry = f.Loop.After(life, func() { f.withdrawAffiliation(user) })
	if found {
		var wanted []string
		for _, client := range presence.Clients {
			for _, group := range client.Groups {
				wanted = append(wanted, group.URI)
			}
		}
		f.Controlling.SetAffiliations(user, wanted)
		f.Affiliated(user)
	}
	return nil
}

func (f *Function) withdrawAffiliation(user *account.Account) {
	f.served[user].affiliation.publication = publication{}
	f.Controlling.SetAffiliations(user, nil)
	f.Affiliated(user)
}

// watchAffiliation follows TS 24.379 9.2.2.2.4.
func (f *Function) watchAffiliation(user *account.Account, in *sipua.Incoming, accept watch.Accept) *controlling.Ending {
	if refusal := f.aboutSelf(user, in); refusal != nil {
		return refusal
	}
	a := &f.served[user].affiliation
	if a.subscribers == nil {
		a.subscribers = map[*watch.Subscription]bool{}
	}
	var s *watch.Subscription
	s = accept(sipua.NotifierHandler{
		State: func() sipua.Message { return f.presence(user) },
		Ended: func() { delete(a.subscribers, s) },
	})
	if s != nil {
		a.subscribers[s] = true
	}
	return nil
}

// Affiliated sends a user's affiliations to those who have subscribed.
func (f *Function) Affiliated(user *account.Account) {
	for s := range f.served[user].affiliation.subscribers {
		s.Notify(f.presence(user))
	}
}

// presence follows TS 24.379 9.2.2.2.5. As both functions are one process, no
// group is ever seen to be affiliating or de-affiliating.
func (f *Function) presence(user *account.Account) sipua.Message {
	u := f.served[user]
	client, expires := pidf.Client{ID: u.service.clientID}, u.service.expires
	if own := u.affiliation.expires; !own.IsZero() && own.Before(expires) {
		expires = own
	}
	for _, g := range f.Controlling.Affiliations(user) {
		client.Groups = append(client.Groups, pidf.Entry{URI: g.ID, Status: pidf.Affiliated, Expires: expires})
	}
	return sipua.Message{}.WithBody(pidf.Presence{User: user.ID, Clients: []pidf.Client{client}, PID: u.affiliation.pid}.Part())
}
