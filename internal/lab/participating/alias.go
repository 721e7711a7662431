package participating

import (
	"slices"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/pidf"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// mayClaimAliases follows TS 24.379 9A.2.2.2.3.
func (f *Function) mayClaimAliases(user *account.Account, wish pidf.Client) bool {
	forbidden := func(e pidf.Entry) bool { return !f.Controlling.Aliases.Permits(user, e.URI) }
	return !slices.ContainsFunc(wish.Aliases, forbidden) && (!wish.TakeOver || user.Profile.Allows(config.TakeOverAlias))
}

// setAliases also tells those who lose an alias by it.
func (f *Function) setAliases(user *account.Account, wish pidf.Client) {
	for _, other := range f.Controlling.Aliases.Set(user, urisOf(wish.Aliases), wish.TakeOver) {
		f.tell(other, &f.served[other].aliases)
		f.served[other].renegotiated()
	}
	f.served[user].renegotiated()
}

// bindAlias follows TS 24.379 9A.4.
func (f *Function) bindAlias(user *account.Account, in *sipua.Incoming, info mcpttinfo.Info, ids []string) *controlling.Ending {
	on, uri := info.Binding == mcpttinfo.True, info.UnbindAlias
	if on {
		uri = info.BindAlias
	}
	var groups []*account.Group
	for _, id := range ids {
		if g, refusal := f.Controlling.Membership(user, id); refusal == nil {
			groups = append(groups, g)
		}
	}
	switch aliases := f.Controlling.Aliases; {
	case !user.Profile.Allows(config.BindAlias):
		return controlling.Refusal(403, warning.BindingNotAuthorised)
	case info.Binding == mcpttinfo.Absent || !aliases.Permits(user, uri) || len(ids) == 0 || len(groups) < len(ids):
		return controlling.Refusal(403, warning.NothingToBind)
	case !aliases.Bind(user, uri, groups, on):
		return controlling.Refusal(403, warning.BoundToOtherAlias)
	}
	f.served[user].renegotiated()
	in.Respond(200, sipua.Message{})
	return nil
}

// resolveAlias puts the holders of a called alias in its place. A private call is
// instead redirected to one of them, for whom its key must be made.
func (f *Function) resolveAlias(user *account.Account, r *controlling.Request) *controlling.Ending {
	alias := r.Targets[0]
	holders := slices.DeleteFunc(f.Controlling.Aliases.Holders(alias), func(id string) bool { return id == user.ID })
	if len(holders) == 0 || len(r.Targets) > 1 {
		return controlling.Refusal(403, warning.NoCalledParty)
	}
	holders = slices.DeleteFunc(holders, func(id string) bool { return !mayCall(user.Profile, id) })
	switch private := r.Info.SessionType == mcpttinfo.Private; {
	case private && len(holders) == 0:
		return controlling.Refusal(403, warning.TargetNotAuthorised)
	case private:
		return &controlling.Ending{Status: 300, Message: sipua.Message{}.WithBody(mcpttinfo.Info{RequestURI: holders[0]}.Part())}
	}
	r.Targets, r.Info.CalledAlias = holders, alias
	return authoriseFirstToAnswer(user.Profile, r)
}
