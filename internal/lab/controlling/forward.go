package controlling

import (
	"slices"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// maxForwardings ends a chain of forwardings that no client stops.
const maxForwardings = 5

// forwarder returns the callee, if the server is to forward this call for that user.
func (p *private) forwarder(f *Function) *account.Account {
	info, callee := p.request.Info, f.Users.Find(p.request.Targets[0])
	if info.SessionType != mcpttinfo.Private || info.Emergency == mcpttinfo.True || info.Replaces != "" ||
		callee == nil || callee.Forward.To == "" || !callee.Profile.Allows(config.CallForwarding) {
		return nil
	}
	return callee
}

// forward stops the ringing, asks the caller to call the callee's target, and
// refuses the call (TS 24.379 11.1.9.3).
func (p *private) forward(c *call, callee *account.Account, reason mcpttinfo.ForwardingReason) {
	if c.over || c.caller.state != waiting {
		return
	}
	for _, l := range c.others(c.caller) {
		l.release(Ending{})
	}
	asked := p.request.Info
	info := mcpttinfo.Info{
		Request: mcpttinfo.ForwardRequest, RequestURI: c.caller.user.ID, CallingUserID: callee.ID,
		ForwardingTarget: callee.Forward.To, ForwardingTargetIsAlias: mcpttinfo.FlagOf(callee.Forward.ToAlias), ForwardingReason: reason,
		ForwardedBy: callee.ID, ForwardedByAlias: asked.CalledAlias, ForwardingSequence: mcpttinfo.NumberOf(asked.ForwardingSequence.Value),
		ForwardedImmediately: asked.ForwardedImmediately, ForwardedOtherwise: asked.ForwardedOtherwise,
	}
	history := &info.ForwardedOtherwise
	if reason == mcpttinfo.Immediate {
		history = &info.ForwardedImmediately
	}
	*history = append(slices.Clip(*history), mcpttinfo.Entry{URI: callee.ID})
	c.f.Network.Ask(c.caller.user, Notice{Info: info}, func(refusal *Ending) {
		if refusal != nil {
			c.end(*Refusal(480))
		} else {
			c.end(*Refusal(480, warning.Forwarded))
		}
	})
}
