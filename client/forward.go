package client

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// maxForwardings ends a chain of forwardings that no loop gives away.
const maxForwardings = 5

// Forwarding is a standing rule for incoming private calls. Emergency and
// first-to-answer calls are never forwarded by it.
type Forwarding struct {
	Target  string // "" turns forwarding off
	ToAlias bool
	After   time.Duration // how long a call rings first; 0 forwards at once
}

// SetForwarding replaces the rule. A Settings event follows.
func (c *Client) SetForwarding(rule Forwarding) error {
	return c.do(func() error {
		if rule.After < 0 || rule.After >= c.cfg.User.RingTimeout {
			return fmt.Errorf("a call can ring for less than user.ring_timeout (%v) before it is forwarded", c.cfg.User.RingTimeout)
		}
		if rule.Target != "" {
			ids, err := c.resolveTargets([]string{rule.Target})
			if err != nil {
				return err
			}
			rule.Target = ids[0]
		}
		c.forwarding = rule
		c.tellSettings()
		return nil
	})
}

// Forward passes a ringing private call on to another user (TS 24.379 11.1.9).
// If the server refuses, it goes on ringing. A ServiceResult follows.
func (c *Client) Forward(id CallID, target string, toAlias bool) error {
	return c.withCall(id, (*call).rings, func(k *call) error {
		ids, err := c.resolveTargets([]string{target})
		switch {
		case err != nil:
			return err
		case !k.rings():
			return errors.New("only a ringing call can be forwarded; transfer an established one")
		case k.Type != Private:
			return fmt.Errorf("a %s call cannot be forwarded", k.Type)
		}
		k.forward(Forwarding{Target: ids[0], ToAlias: toAlias}, mcpttinfo.ManualInput, func() {})
		return nil
	})
}

// forwardingRule returns the standing rule, and whether it applies to the call.
func (k *call) forwardingRule() (Forwarding, bool) {
	rule := k.c.forwarding
	return rule, rule.Target != "" && k.Type == Private && !k.Emergency && k.info.Replaces == ""
}

// forward asks the caller to call the target, and then refuses the call. If the
// request is not delivered, otherwise is called and the call stays as it is.
func (k *call) forward(rule Forwarding, reason mcpttinfo.ForwardingReason, otherwise func()) {
	c, us := k.c, k.c.cfg.User.MCPTTID
	info := mcpttinfo.Info{
		ForwardingTarget: rule.Target, ForwardingTargetIsAlias: mcpttinfo.FlagOf(rule.ToAlias), ForwardingReason: reason,
		ForwardedBy: us, ForwardedByAlias: k.info.CalledAlias, ForwardingSequence: mcpttinfo.NumberOf(k.info.ForwardingSequence.Value),
		ForwardedImmediately: k.info.ForwardedImmediately, ForwardedOtherwise: k.info.ForwardedOtherwise,
	}
	history := &info.ForwardedOtherwise
	if reason == mcpttinfo.Immediate {
		history = &info.ForwardedImmediately
	}
	*history = append(slices.Clip(*history), mcpttinfo.Entry{URI: us})
	c.ask(question{service: CallForwarding, peer: k.caller, info: info, delivered: func(ok bool) {
		switch {
		case k.phase == ended || k.phase == established:
		case ok:
			k.refuse(rejection{480, warning.New(warning.Forwarded), floor.NotAccepted}, Forwarded, "forwarded to "+c.cfg.Name(rule.Target))
		default:
			otherwise()
		}
	}})
}

// forwarders names those who have forwarded a call.
func (c *Client) forwarders(info mcpttinfo.Info) (names []string) {
	for _, entry := range slices.Concat(info.ForwardedImmediately, info.ForwardedOtherwise) {
		names = append(names, c.cfg.Name(entry.URI))
	}
	return names
}

// forwardable finds the private call to a user that is being placed, or has just failed.
func (c *Client) forwardable(id string) *call {
	for _, k := range append(slices.Clip(c.calls), c.lastFailed) {
		if k != nil && k.outgoing && k.Type == Private && c.sameUser(k.peer, id) && (k.phase == placing || k.phase == ended) {
			return k
		}
	}
	return nil
}

// noteFailure keeps a call for a moment, since its 480 may overtake the request
// to forward it.
func (k *call) noteFailure(outcome Outcome) {
	c := k.c
	if !k.outgoing || outcome.Reason == Cancelled {
		return
	}
	// The user takes any other failure for the end, and expects no open microphone after it.
	k.errand.unbidden = k.errand.unbidden || outcome.Reason != Forwarded
	c.lastFailed = k
	c.loop.After(c.cfg.SIP.Timeout, func() {
		if c.lastFailed == k {
			c.lastFailed = nil
		}
	})
}

func (p *petition) followForwarding() error {
	c, info := p.c, p.info
	p.event.Target = c.nameOrNone(info.ForwardingTarget)
	old := c.forwardable(p.from)
	if old == nil {
		return errors.New("there is no call to that user to forward")
	}
	history, count := c.forwarders(info), max(info.ForwardingSequence.Value, old.errand.info.ForwardingSequence.Value)+1
	switch {
	case slices.Contains(history, p.event.Target) || c.isUs(info.ForwardingTarget):
		return fmt.Errorf("the call would go in a loop, back to %s", p.event.Target)
	case count > maxForwardings:
		return fmt.Errorf("the call has been forwarded %d times, which is the limit", maxForwardings)
	}
	p.announce(true)
	next := old.errand
	next.info.Forwarding, next.info.ForwardingSequence, next.info.CalledAlias = mcpttinfo.True, mcpttinfo.NumberOf(count), ""
	next.info.ForwardedImmediately, next.info.ForwardedOtherwise = info.ForwardedImmediately, info.ForwardedOtherwise
	earlier := old.errand // whoever waits for the old call now waits for the new
	old.errand.report = nil
	next.follows, next.report = true, func(ok bool) {
		p.respond(ok)
		earlier.tell(ok)
	}
	request := old.order
	request.Targets, request.ToAlias = []string{info.ForwardingTarget}, info.ForwardingTargetIsAlias == mcpttinfo.True
	// The old call is left to its 480, which the callee sends on our 200.
	old.onceOver(func() {
		c.lastFailed = nil
		if _, err := c.originate(request, next); err != nil {
			c.fail("the call could not be forwarded to %s: %v", p.event.Target, err)
			next.report(false)
		}
	})
	return nil
}

// onceOver calls then when the server has ended the call, or we do so for it.
func (k *call) onceOver(then func()) {
	if k.phase == ended {
		then()
		return
	}
	k.afterwards = then
	k.timer.Stop()
	k.timer = k.c.loop.After(k.c.cfg.SIP.Timeout, func() { k.leave(Outcome{Reason: Forwarded, Text: "forwarded"}, "") })
}
