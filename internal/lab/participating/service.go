package participating

import (
	"cmp"
	"fmt"
	"time"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/lab/guard"
	"github.com/mcptt/mcptt/internal/lab/tracking"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/internal/wire/pidf"
	"github.com/mcptt/mcptt/internal/wire/pocsettings"
	"github.com/mcptt/mcptt/internal/wire/warning"
	"github.com/mcptt/mcptt/internal/wire/xmlguard"
	"github.com/mcptt/mcptt/keys"
)

// defaultPublication is the life of a PUBLISH without Expires (RFC 4354 5.4).
const defaultPublication = time.Hour

// publication is event state that a client keeps alive (RFC 3903).
type publication struct {
	etag    string
	expires time.Time
}

// authorisation is a user's service authorisation and settings (TS 24.379 7.3.3).
type authorisation struct {
	publication
	clientID   string
	answerMode pocsettings.AnswerMode
}

func (s *authorisation) valid() bool { return s != nil && time.Now().Before(s.expires) }

// publishSettings takes a PUBLISH of poc-settings, and the client-server key
// that may come with it (TS 33.180 9.2.1).
func (f *Function) publishSettings(user *account.Account, in *sipua.Incoming) *controlling.Ending {
	upload, found, err := mikey.From(in.Body)
	switch {
	case err != nil:
		return controlling.Refusal(403, warning.AuthenticationFailed)
	case found:
		f.takeKey(user, in, upload)
		return nil
	}
	u := f.served[user]
	var g guard.Guard
	if u.service.valid() {
		g = u.guard
	}
	next, refusal := f.readService(user, in, g)
	if refusal != nil {
		return refusal
	}
	if in.Get("SIP-If-Match") == "" {
		u.protection.Clear()
		u.guard = g
	}
	f.serve(user, in, next)
	return nil
}

// takeKey opens the key beside the loop. Only then can the rest of the request be
// read, as its XML may be protected under that key.
func (f *Function) takeKey(user *account.Account, in *sipua.Incoming, upload []byte) {
	var csk keys.Key
	var err error
	f.Loop.Go(func() {
		csk, err = user.Servers.Participating.OpenCSK(upload, keys.Party{URI: user.ID}, time.Now())
	}, func() {
		u, unusable := f.served[user], controlling.Refusal(403, warning.AuthenticationFailed)
		if err != nil {
			refuse(in, unusable)
			return
		}
		g := u.guard.Rekeyed(csk, user.ID, in.Body)
		switch next, refusal := f.readService(user, in, g); {
		case refusal != nil:
			refuse(in, refusal)
		case u.protection.Use(csk) != nil:
			refuse(in, unusable)
		default:
			u.guard = g
			f.serve(user, in, next)
		}
	})
}

// readService follows RFC 3903 section 6. Only the first PUBLISH needs the token.
func (f *Function) readService(user *account.Account, in *sipua.Incoming, g guard.Guard) (*authorisation, *controlling.Ending) {
	u, next := f.served[user], authorisation{}
	known := u.service.valid()
	if known {
		next = *u.service
	}
	if match := in.Get("SIP-If-Match"); match != "" && match != next.etag {
		return nil, controlling.Refusal(412)
	}
	parts, err := g.Open(in.Body, guard.Never)
	if err != nil {
		return nil, controlling.Refusal(403, xmlguard.Warning(err))
	}
	info, _, err := mcpttinfo.From(parts)
	if err != nil {
		return nil, unreadable(err)
	}
	if !known { // TS 24.379 7.3.2
		info.AccessToken = cmp.Or(info.AccessToken, f.Core.Token(user))
	}
	_, _, registered := f.Core.Route(user)
	if !user.HasToken(info.AccessToken) && (!known || info.AccessToken != "") || !known && !registered {
		return nil, controlling.Refusal(403, warning.ServiceAuthorisationFailed)
	}
	settings, found, err := pocsettings.From(parts)
	if err != nil {
		return nil, unreadable(err)
	}
	if found {
		next.answerMode = settings.AnswerMode
	}
	next.clientID = cmp.Or(info.ClientID, next.clientID, user.ID)
	return &next, nil
}

// serve accepts the PUBLISH, which may begin or end the user's service.
func (f *Function) serve(user *account.Account, in *sipua.Incoming, next *authorisation) {
	u := f.served[user]
	others := len(without(f.loggedOn(user), user)) > 0 // TS 24.379 7.3.3
	next.publication = acceptPublish(in, sipua.Message{}.WithBody(mcpttinfo.Info{MultipleDevices: mcpttinfo.FlagOf(others)}.Part()))
	if !next.valid() {
		f.logOff(user)
		return
	}
	begins := u.service == nil
	u.service = next
	u.lapse.Stop()
	u.lapse = f.Loop.After(time.Until(next.expires), func() { f.logOff(user) })
	if begins { // TS 24.379 9.2.2.2.15
		f.Controlling.SetAffiliations(user, user.Profile.Groups.Implicit)
	}
	if in.Get("SIP-If-Match") == "" {
		f.configureLocation(user)
	}
}

// logOff ends a user's authorisation, subscriptions, affiliations and aliases.
func (f *Function) logOff(user *account.Account) {
	u := f.served[user]
	u.subscriptions.End()
	u.lapse.Stop()
	u.affiliation.expiry.Stop()
	u.aliases.expiry.Stop()
	u.service, u.affiliation, u.aliases, u.track = nil, claims{}, claims{}, tracking.Track{}
	f.setAliases(user, pidf.Client{})
	f.Controlling.LogOff(user)
}

// acceptPublish grants the life that a PUBLISH asks for.
func acceptPublish(in *sipua.Incoming, response sipua.Message) publication {
	life, ok := in.Seconds("Expires")
	if !ok {
		life = defaultPublication
	}
	p := publication{etag: sipua.NewToken(), expires: time.Now().Add(life)}
	in.Respond(200, response.With("SIP-ETag", p.etag).With("Expires", fmt.Sprint(int64(life/time.Second))))
	return p
}
