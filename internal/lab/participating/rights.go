package participating

import (
	"cmp"
	"slices"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/lab/fault"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/pocsettings"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// admit has a call judged by both functions.
func (f *Function) admit(user *account.Account, r controlling.Request) (start func(controlling.Carrier), refusal *controlling.Ending) {
	if refusal = f.authorise(user, &r); refusal != nil {
		return nil, refusal
	}
	return f.Controlling.Admit(user, r)
}

// authorise takes steps 4 to 12, 16 and 18 of TS 24.379 11.1.1.3.1.2, which an
// on-demand call shares. It leaves in r what goes to the controlling function,
// which alone judges a group call.
func (f *Function) authorise(user *account.Account, r *controlling.Request) *controlling.Ending {
	private, group := r.Info.SessionType == mcpttinfo.Private, controlling.IsGroup(r.Info.SessionType)
	switch {
	case group && user.Faults.Strikes(fault.NoControllingFunction):
		return controlling.Refusal(404, warning.NoControllingFunction)
	case group:
		return nil
	case r.Session != "":
		return controlling.Explained(404, "only a group call can be rejoined")
	case len(r.Targets) == 0, private && len(r.Targets) > 1, user.Faults.Strikes(fault.DropList):
		return controlling.Refusal(403, warning.NoCalledParty)
	case !f.Controlling.Serves(r.Info.SessionType), user.Faults.Strikes(fault.NoControllingFunction):
		return controlling.Refusal(404, warning.NoControllingFunction)
	case r.Info.SessionType == mcpttinfo.AmbientListening:
		return authoriseAmbient(user.Profile, r)
	case !user.Profile.Allows(config.PrivateCall):
		return controlling.Refusal(403, warning.PrivateCallNotAuthorised)
	case r.Info.CallToAlias == mcpttinfo.True:
		return f.resolveAlias(user, r)
	case private:
		return authorisePrivate(user.Profile, r)
	}
	return authoriseFirstToAnswer(user.Profile, r)
}

func authorisePrivate(p *config.Profile, r *controlling.Request) *controlling.Ending {
	switch {
	case r.AnswerMode == controlling.Auto && !p.Allows(config.AutomaticCommencement):
		return controlling.Refusal(403, warning.AutomaticNotAuthorised)
	case r.AnswerMode == controlling.Manual && !p.Allows(config.ManualCommencement):
		return controlling.Refusal(403, warning.ManualNotAuthorised)
	case r.PrivAnswerMode == controlling.Auto && !p.Allows(config.ForceAutoAnswer):
		return controlling.Refusal(403, warning.ForceAutoNotAuthorised)
	case !mayCall(p, r.Targets[0]):
		return controlling.Refusal(403, warning.TargetNotAuthorised)
	}
	if r.PrivAnswerMode == controlling.Auto {
		r.AnswerMode = ""
	}
	return nil
}

// authoriseAmbient follows TS 24.379 11.1.6.3.1. The answer is always forced.
func authoriseAmbient(p *config.Profile, r *controlling.Request) *controlling.Ending {
	right := config.RemoteAmbientListening
	if r.Info.AmbientType == mcpttinfo.LocalInit {
		right = config.LocalAmbientListening
	}
	switch {
	case r.Info.AmbientType != mcpttinfo.LocalInit && r.Info.AmbientType != mcpttinfo.RemoteInit:
		return controlling.Explained(400, "ambient-listening-type must be remote-init or local-init")
	case !p.Allows(right):
		return controlling.Refusal(403, warning.AmbientListeningNotAuthorised)
	case !mayCall(p, r.Targets[0]):
		return controlling.Refusal(403, warning.TargetNotAuthorised)
	}
	r.AnswerMode, r.PrivAnswerMode = "", controlling.Auto
	return nil
}

func authoriseFirstToAnswer(p *config.Profile, r *controlling.Request) *controlling.Ending {
	asked := distinct(r.Targets)
	r.Targets = slices.DeleteFunc(slices.Clone(asked), func(id string) bool { return !mayCall(p, id) })
	switch {
	case len(r.Targets) == 0:
		return controlling.Refusal(403, warning.NoTargetAuthorised)
	case !p.Allows(config.FirstToAnswerCall):
		return controlling.Refusal(403, warning.FirstToAnswerNotAuthorised)
	case len(r.Targets) == 1 && len(asked) > 1:
		r.Info.SessionType = mcpttinfo.Private
	}
	r.AnswerMode, r.PrivAnswerMode = "", ""
	return nil
}

// mayCall restricts only a user whose profile has a private call list.
func mayCall(p *config.Profile, id string) bool { return len(p.Contacts) == 0 || p.MayCall(id) }

// distinct drops further mentions of a target (RFC 5363 4.1).
func distinct(ids []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(ids), func(id string) bool {
		key := cmp.Or(account.NameOf(id), id)
		repeated := seen[key]
		seen[key] = true
		return repeated
	})
}

// Reach is the terminating side (TS 24.379 11.1.1.3.2). It prefers a free
// pre-established session that has one of the offered formats, unless the call is
// ambient listening or replaces another.
func (f *Function) Reach(user *account.Account, v controlling.Invitation) (controlling.Carrier, *controlling.Ending) {
	u := f.served[user]
	flow, contact, reachable := f.Core.Route(user)
	switch {
	case !u.service.valid() || u.service.answerMode == "":
		return nil, controlling.Refusal(480, warning.NoServiceSettings)
	case !controlling.IsGroup(v.Info.SessionType) && !user.Profile.Allows(config.PrivateCallParticipation):
		return nil, controlling.Refusal(403, warning.CalleeNotAuthorised)
	case !reachable:
		return nil, controlling.Refusal(480)
	case v.Info.Replaces != "" && f.replaced(user, v.Info.Replaces) == "": // RFC 3891 section 3
		return nil, controlling.Explained(481, "the call to be replaced is over")
	}
	for _, s := range u.sessions {
		if s.call == nil && !s.withdrawn.open() && v.Offer.Has(s.format) && v.Info.Replaces == "" && v.Info.SessionType != mcpttinfo.AmbientListening {
			return s.occupy(), nil
		}
	}
	c, refusal := f.newOnDemand(user, flow)
	if refusal != nil {
		return nil, refusal
	}
	c.contact, c.invited = contact, true
	return c, nil
}

// setting returns the commencement mode that a user has published.
func (f *Function) setting(user *account.Account) controlling.Mode {
	if f.served[user].service.answerMode == pocsettings.Automatic {
		return controlling.Auto
	}
	return controlling.Manual
}

// withMode uses the callee's setting where the caller has no wish. A member who is
// to answer a group call by hand counts as ringing, since a client need not say so.
func (l *link) withMode(v controlling.Invitation) controlling.Invitation {
	if v.AnswerMode == "" && v.PrivAnswerMode == "" {
		v.AnswerMode = l.f.setting(l.user)
	}
	if l.leg.Group() != nil && (l.user.Faults.Strikes(fault.AskManual) || v.AnswerMode == controlling.Manual) {
		v.AnswerMode = controlling.Manual
		leg := l.leg
		l.f.Loop.Post(func() {
			if l.leg == leg {
				leg.Ringing()
			}
		})
	}
	return v
}
