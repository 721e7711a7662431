package priority

import (
	"cmp"
	"slices"

	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
)

// cancelPeril follows TS 24.379 10.1.1.4.8 steps 2 and 3. Unlike an emergency,
// imminent peril ends for all who have declared it.
func cancelPeril(s State, r Request) Decision {
	switch {
	case s.Level() == Emergency: // 10.1.1.4.7 step 10 does not lead there
	case !r.Rights.CancelImminentPeril:
		return refuse(s, mcpttinfo.Info{ImminentPeril: no})
	case s.Level() == ImminentPeril:
		s.ImminentPeril = nil
		return Decision{State: s, News: &mcpttinfo.Info{ImminentPeril: no}}
	}
	return Decision{State: s}
}

// cancellation is a request to end an emergency, an alert or both.
type cancellation struct {
	Request
	owner               string // whose alert is meant
	emergency, alert    bool   // what is asked
	mayEnd, mayEndAlert bool   // what of that is allowed
	// several says that an allowed cancellation leaves the group in its emergency.
	several bool
}

// cancel follows TS 24.379 10.1.1.4.7 steps 7 to 9, and 12.1.3.2.
func cancel(s State, r Request) Decision {
	c := cancellation{Request: r, owner: cmp.Or(r.Info.OriginatedBy, r.User), emergency: r.Info.Emergency == no, alert: r.Info.Alert == no}
	c.mayEnd, c.mayEndAlert = c.emergency && r.Rights.CancelEmergency, c.alert && r.Rights.CancelAlert
	c.several = c.mayEnd && len(s.Emergency) > 1
	if body, refused := c.refusal(s); refused {
		return refuse(s, body)
	}
	d, news := Decision{State: s}, mcpttinfo.Info{}
	if c.mayEndAlert && (c.Method == Message || slices.Contains(s.Alert, c.owner)) {
		d.State.Alert, news.Alert, news.OriginatedBy = without(s.Alert, c.owner), no, r.Info.OriginatedBy
	}
	switch {
	case c.several: // step 9; 12.1.3.2 steps 1c and 2e
		d.State.Emergency, news.OriginatedBy = without(s.Emergency, c.whoseEmergency(s)), r.Info.OriginatedBy
		if c.onlyAlertRefused() {
			news = mcpttinfo.Info{Emergency: no}
		}
	case c.mayEnd && len(s.Emergency) == 1: // step 8; 12.1.3.2 steps 1b and 2d
		d.State.Emergency, news.Emergency = nil, no
	}
	if c.several || !news.IsZero() {
		d.News = &news
	}
	d.Reply = c.reply(d.State)
	return d
}

// refusal gives the body of a 403. In a MESSAGE that cancels an alert, one of
// the two cancellations suffices; anywhere else, that of the emergency decides.
func (c cancellation) refusal(s State) (body mcpttinfo.Info, refused bool) {
	inProgress := len(s.Emergency) > 0
	if c.Method == Message && c.alert { // 12.1.3.2 step 1a
		if body.Alert = yes; c.emergency && inProgress {
			body.Emergency = yes
		}
		return body, !c.mayEndAlert && (!c.mayEnd || !inProgress)
	}
	if body.Emergency = yes; c.alert && slices.Contains(s.Alert, c.owner) { // step 7
		body.Alert = yes
	}
	return body, c.emergency && !c.mayEnd
}

// whoseEmergency settles what the editor's note on step 9 leaves open: a user ends
// their own emergency, or if they have none, that of the user in originated-by.
func (c cancellation) whoseEmergency(s State) string {
	if slices.Contains(s.Emergency, c.User) {
		return c.User
	}
	return c.owner
}

// onlyAlertRefused is the case of 12.1.3.2 step 1. Its step c has everyone told
// that the emergency is over, although other users keep the group in it.
func (c cancellation) onlyAlertRefused() bool {
	return c.Method == Message && c.alert && !c.mayEndAlert
}

// reply returns the receipt or the INFO, if one is due.
func (c cancellation) reply(after State) *mcpttinfo.Info {
	if c.onlyAlertRefused() {
		return &mcpttinfo.Info{Emergency: no, Alert: yes}
	}
	if !c.several && (!c.alert || c.mayEndAlert && c.Method != Message) {
		return nil
	}
	var info mcpttinfo.Info
	if c.emergency || c.Method != Message {
		info.Emergency = mcpttinfo.FlagOf(len(after.Emergency) > 0)
	}
	if c.alert {
		info.Alert = mcpttinfo.FlagOf(slices.Contains(after.Alert, c.owner))
	}
	if c.several {
		info.OutstandingEmergency = yes
	}
	return &info
}
