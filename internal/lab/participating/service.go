package participating

import (
	"crypto/subtle"
	"fmt"
	"time"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/pocsettings"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// defaultPublication is the life of a PUBLISH without Expires (RFC 4354 5.4).
const defaultPublication = time.Hour

// service is a user's authorisation and settings (TS 24.379 7.3.3).
type service struct {
	etag       string
	expires    time.Time
	answerMode pocsettings.AnswerMode
}

func (s *service) valid() bool { return s != nil && time.Now().Before(s.expires) }

// publish follows RFC 3903 section 6. Only the first PUBLISH needs the token.
func (f *Function) publish(user *account.Account, in *sipua.Incoming) *controlling.Ending {
	if !in.Has("Event", "poc-settings") {
		return &controlling.Ending{Status: 489, Message: sipua.Message{}.With("Allow-Events", "poc-settings")}
	}
	u, next := f.served[user], service{}
	known := u.service.valid()
	if known {
		next = *u.service
	}
	if match := in.Get("SIP-If-Match"); match != "" && match != next.etag {
		return controlling.Refusal(412)
	}
	info, _, err := mcpttinfo.From(in.Body)
	if err != nil {
		return unreadable(err)
	}
	_, _, registered := f.Core.Route(user)
	proven := subtle.ConstantTimeCompare([]byte(info.AccessToken), []byte(user.Token.Reveal())) == 1
	if !proven && (!known || info.AccessToken != "") || !known && !registered {
		return controlling.Refusal(403, warning.ServiceAuthorisationFailed)
	}
	settings, found, err := pocsettings.From(in.Body)
	if err != nil {
		return unreadable(err)
	}
	if found {
		next.answerMode = settings.AnswerMode
	}
	life, ok := in.Seconds("Expires")
	if !ok {
		life = defaultPublication
	}
	next.etag, next.expires = sipua.NewToken(), time.Now().Add(life)
	u.service = &next
	in.Respond(200, sipua.Message{}.With("SIP-ETag", next.etag).With("Expires", fmt.Sprint(int64(life/time.Second))))
	return nil
}
