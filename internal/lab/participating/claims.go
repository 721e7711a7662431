package participating

import (
	"cmp"
	"time"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/lab/watch"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/pidf"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// claims is a client's publication of the groups or the functional aliases that it
// wants, and the subscriptions to the result (TS 24.379 9.2.2.2, 9A.2.2.2). The
// controlling function holds that result.
type claims struct {
	publication
	pid         string // of the last PUBLISH
	expiry      *sipua.Timer
	subscribers map[*watch.Subscription]bool
}

// aboutSelf refuses a request about another user's claims.
func (f *Function) aboutSelf(user *account.Account, in *sipua.Incoming) (mcpttinfo.Info, *controlling.Ending) {
	info, _, err := mcpttinfo.From(in.Body)
	switch {
	case err != nil:
		return info, unreadable(err)
	case info.RequestURI != "" && f.Users.Find(info.RequestURI) != user.User():
		return info, controlling.Explained(403, "a user can see and change only their own affiliations and aliases")
	}
	return info, nil
}

// publishClaims follows TS 24.379 9.2.2.2.3 and 9A.2.2.2.3. A body holds the whole set.
func (f *Function) publishClaims(user *account.Account, in *sipua.Incoming) *controlling.Ending {
	if _, refusal := f.aboutSelf(user, in); refusal != nil {
		return refusal
	}
	u, match := f.served[user], in.Get("SIP-If-Match")
	presence, found, err := pidf.From(in.Body)
	var wish pidf.Client
	for _, tuple := range presence.Clients {
		wish.Groups, wish.Aliases = append(wish.Groups, tuple.Groups...), append(wish.Aliases, tuple.Aliases...)
		wish.TakeOver = wish.TakeOver || tuple.TakeOver
	}
	c := &u.affiliation
	if presence.AliasPID != "" || len(wish.Aliases) > 0 || match != "" && match == u.aliases.etag {
		c = &u.aliases
	}
	switch {
	case match != "" && match != c.etag:
		return controlling.Refusal(412)
	case err != nil:
		return unreadable(err)
	case !found && match == "":
		return controlling.Explained(400, "the PUBLISH has neither a PIDF body nor SIP-If-Match")
	case !f.mayClaimAliases(user, wish):
		return controlling.Refusal(403, warning.AliasChangeNotAuthorised)
	}
	c.publication = acceptPublish(in, sipua.Message{})
	c.expiry.Stop()
	if found {
		c.pid = cmp.Or(presence.AliasPID, presence.PID)
	}
	withdraw := func() {
		c.publication = publication{}
		f.grant(user, c, pidf.Client{})
	}
	life := time.Until(c.expires)
	if life <= 0 {
		withdraw()
		return nil
	}
	c.expiry = f.Loop.After(life, withdraw)
	if found {
		f.grant(user, c, wish)
	}
	return nil
}

func (f *Function) grant(user *account.Account, c *claims, wish pidf.Client) {
	if c == &f.served[user].aliases {
		f.setAliases(user, wish)
	} else {
		f.Controlling.SetAffiliations(user, urisOf(wish.Groups))
	}
	f.tell(user, c)
}

func urisOf(entries []pidf.Entry) (uris []string) {
	for _, e := range entries {
		uris = append(uris, e.URI)
	}
	return uris
}

// watchClaims follows TS 24.379 9.2.2.2.4 and 9A.2.2.2.4.
func (f *Function) watchClaims(user *account.Account, in *sipua.Incoming, accept watch.Accept) *controlling.Ending {
	info, refusal := f.aboutSelf(user, in)
	if refusal != nil {
		return refusal
	}
	c := &f.served[user].affiliation
	if info.Request == mcpttinfo.AliasStatusRequest {
		c = &f.served[user].aliases
	}
	if c.subscribers == nil {
		c.subscribers = map[*watch.Subscription]bool{}
	}
	var s *watch.Subscription
	s = accept(sipua.NotifierHandler{
		State: func() sipua.Message { return f.presence(user, c) },
		Ended: func() { delete(c.subscribers, s) },
	})
	if s != nil {
		c.subscribers[s] = true
	}
	return nil
}

// Affiliated sends a user's affiliations to those who have subscribed.
func (f *Function) Affiliated(user *account.Account) { f.tell(user, &f.served[user].affiliation) }

func (f *Function) tell(user *account.Account, c *claims) {
	for s := range c.subscribers {
		s.Notify(f.presence(user, c))
	}
}

// presence follows TS 24.379 9.2.2.2.5 and 9A.2.2.2.5. As both functions are one
// process, nothing is ever seen to be on its way in or out.
func (f *Function) presence(user *account.Account, c *claims) sipua.Message {
	u := f.served[user]
	p, expires := pidf.Presence{User: user.ID, Clients: []pidf.Client{{ID: u.service.clientID}}}, u.service.expires
	if !c.expires.IsZero() && c.expires.Before(expires) {
		expires = c.expires
	}
	if tuple := &p.Clients[0]; c == &u.aliases {
		p.AliasPID, tuple.Aliases = c.pid, f.Controlling.Aliases.Status(user)
		for i := range tuple.Aliases {
			tuple.Aliases[i].Expires = expires
		}
	} else {
		p.PID = c.pid
		for _, g := range f.Controlling.Affiliations(user) {
			tuple.Groups = append(tuple.Groups, pidf.Entry{URI: g.ID, Status: pidf.Affiliated, Expires: expires})
		}
	}
	return sipua.Message{}.WithBody(p.Part())
}
