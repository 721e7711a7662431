package client

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client/internal/emergency"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/warning"
	"github.com/mcptt/mcptt/keys"
)

// callKey is a PCK. The caller makes it in a private call, and the callee in a
// first-to-answer call.
type callKey struct {
	keys.Key
	message []byte // the I_MESSAGE that carries it
	signer  string
	ours    bool
}

// encrypts reports whether the client would make a key for a call.
func (c *Client) encrypts() bool {
	return c.cfg.Security.EndToEnd != config.Off && c.ring.Check(time.Now()) == nil
}

// checkKeys says why no call can be made, if keys are required and lacking.
func (c *Client) checkKeys() error {
	if c.cfg.Security.EndToEnd != config.Required {
		return nil
	}
	if err := c.ring.Check(time.Now()); err != nil {
		return errors.New(notEncrypted(err.Error()).Text)
	}
	return nil
}

func notEncrypted(why string) Outcome {
	return Outcome{Reason: NotEncrypted, Text: why + `, and security.end_to_end is "required"; set it to "optional" to allow calls in clear`}
}

func (c *Client) party(id string) keys.Party { return keys.Party{URI: id, KMS: c.docs.KMS(id)} }

// makeKey makes the call's key for its peer. If that fails where a key is
// required, failed is called instead of then. Neither is if the call has ended.
func (k *call) makeKey(then func(), failed func(Outcome)) {
	c := k.c
	key, ring, to := &callKey{signer: c.cfg.User.MCPTTID, ours: true}, c.ring, c.party(k.peer)
	var err error
	k.session.beside(func() { key.Key, key.message, err = ring.NewPCK(to, time.Now()) }, func() {
		switch {
		case k.phase == ended:
		case err == nil:
			k.key = key
			then()
		case c.cfg.Security.EndToEnd == config.Required:
			failed(notEncrypted(fmt.Sprintf("no key can be made for %s: %v", k.scope(), err)))
		default:
			c.notice("no key can be made for %s: %v", k.scope(), err)
			then()
		}
	})
}

// openKey checks an I_MESSAGE, which one of signers must have signed, and makes
// its key the call's. done is called even if the call has ended meanwhile.
func (k *call) openKey(message []byte, signers []string, done func(error)) {
	c := k.c
	if c.cfg.Security.EndToEnd == config.Off {
		done(errors.New(`the call is encrypted, and security.end_to_end is "off"`))
		return
	}
	key, ring, from := &callKey{message: message}, c.ring, make([]keys.Party, len(signers))
	for i, id := range signers {
		from[i] = c.party(id)
	}
	var signer keys.Party
	var err error
	k.session.beside(func() { key.Key, signer, err = ring.OpenPCK(message, from, time.Now()) }, func() {
		if err != nil {
			done(fmt.Errorf("the key failed its checks: %w", err))
			return
		}
		if key.ID.Purpose() != keys.PCK {
			c.notice("the PCK-ID has the purpose tag %s, where TS 33.180 has 0001", key.ID.Purpose())
		}
		key.signer, k.key = signer.URI, key
		done(nil)
	})
}

// secureOutgoing is TS 24.379 11.1.1.2.1.1 step 11.
func (k *call) secureOutgoing(then func()) {
	switch {
	case k.group != nil:
		k.secureGroup(false, then, k.end)
	case k.Type != FirstToAnswer && !k.toAlias() && k.c.encrypts():
		k.makeKey(then, k.end)
	default:
		then()
	}
}

// secureIncoming is TS 24.379 11.1.1.2.1.2 steps 4 and 5.
func (k *call) secureIncoming(message []byte, then func()) {
	required := k.c.cfg.Security.EndToEnd == config.Required
	refuse := func(o Outcome) {
		k.refuse(rejection{488, warning.NotAllowed("local policy: end-to-end encryption is required"), floor.NotAccepted}, o.Reason, o.Text)
	}
	switch {
	case k.group != nil:
		k.secureGroup(k.offer.Speech.Secure && !k.Preestablished, then, refuse)
	case message != nil:
		k.openKey(message, []string{k.peer}, func(err error) {
			switch {
			case k.phase == ended:
			case err != nil:
				k.refuse(unverified, KeyFailed, err.Error())
			default:
				then()
			}
		})
	case k.Type == FirstToAnswer && (required || k.offer.Speech.Secure && k.c.encrypts()):
		k.makeKey(then, refuse)
	case required:
		refuse(notEncrypted("the call has no key"))
	default:
		then()
	}
}

// takeWinnersKey opens the key of a first-to-answer call of ours, if there is
// one (TS 24.379 11.1.1.2.1.1, on the 200, step 2). If the server has named one of
// the targets as the winner, that one must have signed. If the call goes no
// further, otherwise is called instead of then; it may be nil.
func (k *call) takeWinnersKey(message []byte, winner string, then, otherwise func()) {
	checked := func(err error) {
		named := slices.ContainsFunc(k.targets, func(id string) bool { return k.c.sameUser(id, winner) })
		if err == nil && named && !k.c.sameUser(k.key.signer, winner) {
			err = fmt.Errorf("the key failed its checks: it comes from %q, but %s has answered", k.key.signer, k.c.cfg.Name(winner))
		}
		if k.phase != ended && err == nil {
			k.learnWinner(k.key.signer)
			then()
			return
		}
		if k.phase != ended {
			k.affair.apply(emergency.KeyFailure)
			k.leave(Outcome{Reason: KeyFailed, Text: err.Error()}, mcpttinfo.AuthenticationFailed)
		}
		if otherwise != nil {
			otherwise()
		}
	}
	switch {
	case k.Type != FirstToAnswer || message == nil && k.key == nil:
		then()
	case message == nil: // in a session, the key comes before the winner's name
		checked(nil)
	default:
		k.openKey(message, k.signers(), checked)
	}
}

// signers are the users who may have made a key that comes in a call.
func (k *call) signers() []string {
	if k.peer != "" {
		return []string{k.peer}
	}
	return k.targets
}

// rekey takes a new key within a call. One that fails leaves the old in force.
func (k *call) rekey(message []byte, accept, refuse func()) {
	k.openKey(message, k.signers(), func(err error) {
		if err != nil {
			k.c.fail("a new key for the call was refused: %v", err)
			refuse()
			return
		}
		accept()
		if k.phase == established {
			k.announceKey()
		}
	})
}

func (k *call) encrypted() bool { return k.key != nil || k.gmk != nil }

func (k *call) announceKey() {
	switch c := k.c; {
	case k.key != nil:
		c.emit(KeyEstablished{Stamp: now(), Call: k.Call, KeyID: k.key.ID.String(), Signer: c.cfg.Name(k.key.signer)})
	case k.gmk != nil:
		c.emit(KeyEstablished{Stamp: now(), Call: k.Call, KeyID: k.gmk.ID().String(), Signer: c.cfg.Name(c.cfg.Security.GroupServerID)})
	case c.cfg.Security.EndToEnd != config.Off:
		c.notice("the call with %s is not encrypted", k.scope())
	}
}

// protection derives the SRTP keys (TS 33.180 7.4.1). The caller's speech is
// crypto session 0, also where the callee made the key.
func (k *call) protection() (*audio.Protection, error) {
	if k.gmk != nil {
		return k.groupProtection()
	}
	if k.key == nil {
		return nil, nil
	}
	p := &audio.Protection{MKI: k.key.MKI(), Swappable: k.Type == FirstToAnswer}
	p.Send.Key, p.Send.Salt = k.key.SRTP(0)
	p.Receive.Key, p.Receive.Salt = k.key.SRTP(1)
	if !k.outgoing {
		p.Send, p.Receive = p.Receive, p.Send
	}
	k.c.exportKey(k.Call, "speech sent", p.MKI, p.Send)
	k.c.exportKey(k.Call, "speech received", p.MKI, p.Receive)
	return p, nil
}

func (c *Client) exportKey(id CallID, use string, mki []byte, master audio.MasterKey) {
	if c.mediaKeys != nil && master.Key != nil {
		c.mediaKeys(MediaKey{Call: id, Use: use, MKI: bytes.Clone(mki), Key: master.Key, Salt: master.Salt})
	}
}
