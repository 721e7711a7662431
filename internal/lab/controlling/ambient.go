package controlling

import (
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
)

// beginAmbient turns a private call that has just been answered into ambient
// listening (TS 24.379 11.1.6.4): one side has the floor until the call ends.
func (p *private) beginAmbient(callee *Leg) {
	c, listener := callee.call, callee.call.caller
	if p.heard = callee; p.request.Info.AmbientType == mcpttinfo.LocalInit {
		p.heard, listener = listener, callee
	}
	listener.receiveOnly = true
	c.f.interrupt(p.heard.user, mcpttinfo.CallForListenedTo) // one that was set up meanwhile
	c.f.listenedTo[p.heard.user] = c
	expiry := c.f.Loop.After(c.f.AmbientLimit, func() { c.end(Released(mcpttinfo.PrivateCallExpiry)) })
	c.onEnd = func() {
		expiry.Stop()
		delete(c.f.listenedTo, p.heard.user)
	}
}

// interrupt ends the listening to a user, who has another call to attend to.
func (f *Function) interrupt(user *account.Account, why mcpttinfo.ReleaseReason) {
	if c := f.listenedTo[user]; c != nil {
		c.end(Released(why))
	}
}

// MayReleaseAmbient reports whether this is an ambient listening call that the
// user may end. Only one who is listened to unawares may not.
func (l *Leg) MayReleaseAmbient() bool {
	p, ok := l.call.policy.(*private)
	return ok && p.ambient && (l == l.call.caller || p.request.Info.AmbientType == mcpttinfo.LocalInit)
}
