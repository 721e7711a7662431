package client

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/gktp"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/xcap"
	"github.com/mcptt/mcptt/keys"
)

// groupKeys are a group's GMKs, as the group management server delivers them
// (TS 24.481 6.3.13).
type groupKeys struct {
	keySubscription *sipua.Lease
	fetching        pending // the first delivery is awaited
	fetched         func()  // ends that
	opening         pending // a delivery is being opened: the next waits
	held            []heldKey
	keyRefusal      *sipua.Response
	trouble         string       // why a key is lacking
	change          *sipua.Timer // when the key to talk with changes
}

type heldKey struct {
	keys.GroupKey
	message []byte
}

func (g *group) gmks() keys.GroupKeys {
	all := make(keys.GroupKeys, len(g.held))
	for i, k := range g.held {
		all[i] = k.GroupKey
	}
	return all
}

// fetchKeys subscribes to the group's keys, unless that is done or pointless.
func (g *group) fetchKeys() {
	c := g.c
	if g.keySubscription != nil || !c.encrypts() || c.life == stopping {
		return
	}
	done := g.fetching.add()
	timer := c.loop.After(c.cfg.SIP.Timeout, func() { g.endFetch("the group server did not deliver it") })
	g.fetched = func() {
		timer.Stop()
		done()
	}
	g.keySubscription = c.subscribe(c.cfg.SIP.GroupPSI, xcap.Event, xcap.ContentType, noMessage, sipua.LeaseHandler{
		Body: func(bool) body.Parts {
			return body.Parts{mcpttinfo.Info{AccessToken: c.accessToken()}.Part(), gktp.Subscription{g.id}.Part()}
		},
		Report: func(r *sipua.Response) {
			if !r.OK() {
				g.keyRefusal = r
				g.endFetch("the group server refused it: " + describe(r))
			}
		},
		Notify: func(m sipua.Message) { g.opening.then(func() { g.receiveKeys(m) }) },
	})
}

func (g *group) endFetch(trouble string) {
	g.trouble = trouble
	if fetched := g.fetched; fetched != nil {
		g.fetched = nil
		fetched()
	}
}

func (g *group) receiveKeys(m sipua.Message) {
	c := g.c
	diff, _, err := gktp.From(m.Body)
	if err != nil {
		c.fail("the keys of %s are unreadable: %v", g.name(), err)
		g.endFetch(err.Error())
		return
	}
	i := slices.IndexFunc(diff.Groups, func(d gktp.Group) bool { return c.sameUser(d.ID, g.id) })
	if i < 0 {
		g.endFetch("")
		return
	}
	before, ring, server := g.held, c.ring, keys.Party{URI: c.cfg.Security.GroupServerID}
	var held []heldKey
	done := g.opening.add()
	c.loop.Go(func() { held, err = openGroupKeys(ring, server, g.id, diff.Groups[i].Payloads, before) }, func() {
		defer done()
		trouble := ""
		if err != nil {
			trouble = "it failed its checks: " + err.Error()
			c.fail("a key of %s failed its checks: %v; see security.group_server_id", g.name(), err)
		}
		if err == nil || len(held) > 0 { // a forged delivery takes no key away
			g.hold(held)
		}
		g.endFetch(trouble)
	})
}

// openGroupKeys opens the payloads that have not been opened before.
func openGroupKeys(ring *keys.Ring, server keys.Party, group string, payloads []gktp.Payload, before []heldKey) (held []heldKey, failures error) {
	for _, payload := range payloads {
		if i := slices.IndexFunc(before, func(k heldKey) bool { return bytes.Equal(k.message, payload.Message) }); i >= 0 {
			held = append(held, before[i])
		} else if key, err := ring.OpenGMK(payload.Message, server, group); err != nil {
			failures = errors.Join(failures, err)
		} else {
			held = append(held, heldKey{key, payload.Message})
		}
	}
	return held, failures
}

func (g *group) hold(held []heldKey) {
	for _, k := range held {
		if !slices.ContainsFunc(g.held, func(old heldKey) bool { return old.ID() == k.ID() }) {
			g.c.emit(GroupKey{Stamp: now(), Group: g.name(), KeyID: k.ID().String()})
		}
	}
	g.held, g.keyRefusal = held, nil
	g.followKeys()
}

// followKeys gives a running call the keys as they stand now, and comes back
// when one of them begins or ends.
func (g *group) followKeys() {
	g.change.Stop()
	k := g.call
	if k == nil || k.gmk == nil || k.phase != established {
		return
	}
	previous := k.gmk.ID()
	if !k.reconfigure() {
		return
	}
	if k.gmk.ID() != previous {
		k.announceKey()
	}
	var next time.Time
	for _, key := range g.held {
		for _, at := range []time.Time{key.Activation, key.Expiry} {
			if at.After(time.Now()) && (next.IsZero() || at.Before(next)) {
				next = at
			}
		}
	}
	if !next.IsZero() {
		g.change = g.c.loop.After(time.Until(next), g.followKeys)
	}
}

// secureGroup decides, once the group's keys are known, whether the call is
// encrypted. Neither then nor failed is called if the call has ended.
func (k *call) secureGroup(offeredSecure bool, then func(), failed func(Outcome)) {
	c, g := k.c, k.group
	if g.keyRefusal != nil && g.fetched == nil { // the user may have become a member since
		g.keySubscription.Abandon()
		g.keySubscription, g.keyRefusal = nil, nil
	}
	g.fetchKeys()
	g.fetching.then(func() {
		key, found := g.gmks().Active(time.Now())
		why := g.name() + " has no key: " + cmp.Or(g.trouble, "the group server has none for it")
		switch {
		case k.phase == ended:
		case found && (g.document == nil || !g.document.ClearMedia):
			k.gmk = &key
			then()
		case k.outgoing && g.keyRefusal != nil && len(warningsOf(g.keyRefusal.Message)) > 0 && c.cfg.Security.EndToEnd == config.Required:
			failed(refusal(g.keyRefusal, false))
		case c.cfg.Security.EndToEnd == config.Required:
			failed(notEncrypted(why))
		case offeredSecure:
			failed(Outcome{Reason: KeyFailed, Text: "the speech of " + g.name() + " is encrypted, and you have no key for it"})
		default:
			then()
		}
	})
}

// groupProtection is TS 33.180 7.4.2: we talk under the newest active GMK, and
// listen under whichever a packet names.
func (k *call) groupProtection() (*audio.Protection, error) {
	all := k.group.gmks()
	key, found := all.Active(time.Now())
	if !found {
		return nil, errors.New("the key of " + k.Group + " has expired or been withdrawn")
	}
	k.gmk = &key
	c, id := k.c, k.Call
	talker := func(mki []byte) (master audio.MasterKey, known bool) {
		master.Key, master.Salt = all.SRTP(mki)
		c.exportKey(id, "speech received", mki, master)
		return master, master.Key != nil
	}
	p := &audio.Protection{MKI: key.MKI(c.cfg.User.MCPTTID), Talker: talker}
	p.Send.Key, p.Send.Salt = all.SRTP(p.MKI)
	c.exportKey(id, "speech sent", p.MKI, p.Send)
	return p, nil
}
