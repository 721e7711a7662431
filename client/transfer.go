package client

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/sdp"
)

// privateAndUp reports whether the call is one that can be held or transferred.
func (k *call) privateAndUp() bool {
	return k.phase == established && (k.Type == Private || k.Type == FirstToAnswer)
}

func (k *call) announces() bool { return k.errand.info.TransferAnnounced == mcpttinfo.True }

// Hold puts a private call on hold, or takes it up again. CallHeld follows.
func (c *Client) Hold(id CallID, on bool) error {
	return c.withCall(id, func(k *call) bool { return k.privateAndUp() && k.holding != on }, func(k *call) error {
		if !k.privateAndUp() {
			return errors.New("only an established private call can be put on hold")
		}
		k.hold(on)
		return nil
	})
}

func (k *call) hold(on bool) {
	if k.holding == on {
		return
	}
	k.release()
	k.holding = on
	k.modify(k.affair.withPriority(noMessage), func(r *sipua.Response) {
		if r.OK() {
			k.c.emit(CallHeld{Stamp: now(), Call: k.Call, Held: on, By: k.c.cfg.Name(k.c.cfg.User.MCPTTID)})
		} else {
			k.holding = !on
		}
	})
}

// direction is which way we want speech to flow.
func (k *call) direction() sdp.Direction {
	switch {
	case k == nil:
	case k.holding || k.Ambient == heard:
		return sdp.SendOnly
	case k.Ambient == listening:
		return sdp.RecvOnly
	}
	return sdp.SendRecv
}

// noteHold tells the user when the peer's offer begins or ends a hold (RFC 3264 8.4).
// An offer may overtake the Connect; its hold is then told once the call is up.
func (k *call) noteHold() {
	if held := !k.session.remote.Speech.Direction.Receives(); held != k.held {
		k.held = held
		k.announceHold()
	}
}

func (k *call) announceHold() {
	if k.privateAndUp() {
		k.c.emit(CallHeld{Stamp: now(), Call: k.Call, Held: k.held, By: k.scope()})
	}
}

// Transfer asks the peer of a private call to call another user instead, and
// hangs up once that call is on its way (TS 24.379 11.1.8). If we have announced
// it to that user, the new call replaces the announcing one. A ServiceResult follows.
func (c *Client) Transfer(id CallID, target string, toAlias bool) error {
	transferable := func(k *call) bool { return k.privateAndUp() && !k.announces() }
	return c.withCall(id, transferable, func(k *call) error {
		ids, err := c.resolveTargets([]string{target})
		switch {
		case err != nil:
			return err
		case !transferable(k) || k.peer == "":
			return errors.New("only an established private call can be transferred")
		case c.sameUser(ids[0], k.peer):
			return fmt.Errorf("the call is with %s already", k.scope())
		}
		info := mcpttinfo.Info{CalledPartyID: ids[0], CallToAlias: mcpttinfo.FlagOf(toAlias)}
		for _, other := range c.calls {
			if other.announces() && other.privateAndUp() && (c.sameUser(other.peer, ids[0]) || c.sameUser(other.errand.info.CalledAlias, ids[0])) {
				info.CalledPartyID, info.CallToAlias, info.Replaces = other.peer, mcpttinfo.False, other.replacesValue()
			}
		}
		c.ask(question{service: CallTransfer, peer: k.peer, info: info, done: func(ok bool) {
			if ok && k.phase == established {
				k.leave(Outcome{Reason: Transferred, Text: "transferred to " + c.cfg.Name(ids[0])}, "")
			}
		}})
		return nil
	})
}

func (p *petition) followTransfer() error {
	c := p.c
	p.event.Target = c.nameOrNone(p.info.CalledPartyID)
	i := slices.IndexFunc(c.calls, func(k *call) bool { return k.privateAndUp() && c.sameUser(k.peer, p.from) })
	if i < 0 {
		return errors.New("there is no private call with that user to transfer")
	}
	old := c.calls[i]
	p.announce(true)
	_, err := c.originate(
		CallRequest{Targets: []string{p.info.CalledPartyID}, ToAlias: p.info.CallToAlias == mcpttinfo.True, NoFloor: !old.Floor, Commencement: old.commencement},
		errand{info: mcpttinfo.Info{Transfer: mcpttinfo.True, Replaces: p.info.Replaces}, follows: true, unbidden: !old.talking, report: p.respond})
	return err
}

// replaced returns the call that an announced transfer replaces, or nil.
func (k *call) replaced() *call {
	for _, other := range k.c.calls {
		if k.Transferred && other.privateAndUp() && other.replacesValue() == k.info.Replaces {
			return other
		}
	}
	return nil
}

// replacesValue names the call's dialog as replaces-header-value does: by its
// Call-ID and the tags of From and To (TS 24.379 F.1.3).
func (k *call) replacesValue() string {
	dialog := k.session.dialog.TargetDialog()
	from, _ := field.Param(dialog, "local-tag")
	to, _ := field.Param(dialog, "remote-tag")
	if !k.outgoing && !k.Preestablished {
		from, to = to, from
	}
	return strings.Join([]string{field.Token(dialog), from, to}, ";")
}
