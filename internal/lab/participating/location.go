package participating

import (
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/location"
)

// configureLocation follows TS 24.379 13.2.2.
func (f *Function) configureLocation(user *account.Account) {
	if c, wanted := f.Tracking.Configuration(); wanted {
		f.Notify(user, controlling.Notice{Location: body.Parts{c.Part()}})
	}
}

// RequestLocation asks a client for a report (TS 24.379 13.2.3), if it is logged on.
func (f *Function) RequestLocation(user *account.Account) (loggedOn bool) {
	f.Notify(user, controlling.Notice{Location: body.Parts{location.Request{ID: sipua.NewToken()}.Part()}})
	return f.served[user].service.valid()
}

// Location returns the position that a client has last reported, or nil.
func (f *Function) Location(user *account.Account) *location.Point { return f.served[user].track.Point }

// takeReport follows TS 24.379 13.2.4.
func (f *Function) takeReport(user *account.Account, in *sipua.Incoming) *controlling.Ending {
	report, _, err := location.From(in.Body)
	if err != nil {
		return unreadable(err)
	}
	in.Respond(200, sipua.Message{})
	for _, info := range f.Tracking.Follow(&f.served[user].track, user, report) {
		f.Notify(user, controlling.Notice{Info: info})
	}
	return nil
}
