// Package guard is the lab's end of the XML protection with one client
// (TS 24.379 6.6), and the faults that damage it. It does no I/O.
package guard

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/mcptt/mcptt/internal/wire/text"

	"github.com/mcptt/mcptt/internal/lab/fault"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/xmlguard"
	"github.com/mcptt/mcptt/keys"
)

// Guard holds a client's keys, and the protection that it gives and gets. The
// zero value has neither.
type Guard struct {
	policy            xmlguard.Policy
	current, previous *xmlguard.Key
}

// Strikes says whether a fault happens to this message.
type Strikes func(fault.Kind) bool

// Never is the Strikes of a message that no fault concerns.
func Never(fault.Kind) bool { return false }

// Rekeyed returns the guard that follows from a PUBLISH which uploads a CSK. The
// protection of that PUBLISH is the rule from then on.
func (g Guard) Rekeyed(csk keys.Key, mcpttID string, publish body.Parts) Guard {
	cipherKey, signingKey := csk.XPK(mcpttID)
	key, _ := xmlguard.NewKey(uint32(csk.ID), cipherKey, signingKey) // the lengths are right
	encrypted := func(p body.Part) bool { return bytes.Contains(p.Data, []byte("EncryptedData")) }
	policy := xmlguard.Policy{Encrypt: slices.ContainsFunc(publish, encrypted), Sign: slices.ContainsFunc(publish, isSignatures)}
	return Guard{policy: policy, current: key, previous: g.current}
}

func isSignatures(p body.Part) bool { return p.Is(xmlguard.ContentType) }

// Open opens whatever the client has protected, and refuses what has less than the rule.
func (g Guard) Open(parts body.Parts, strikes Strikes) (body.Parts, error) {
	required := g.policy
	if damaged := damage(parts, signature(), strikes, fault.CorruptXMLSignatureUp); damaged != nil {
		parts = damaged
	} else if damaged = damage(parts, ciphertext(), strikes, fault.CorruptXMLCipherUp); damaged != nil {
		// The signatures would give the damage away before the cipher could.
		parts, required.Sign = slices.DeleteFunc(damaged, isSignatures), false
	}
	return xmlguard.Open(parts, required, g.current, g.previous)
}

// Seal protects what goes to the client.
func (g Guard) Seal(parts body.Parts, strikes Strikes) (body.Parts, error) {
	if g.policy == (xmlguard.Policy{}) {
		return parts, nil
	}
	parts, err := xmlguard.Protect(parts, xmlguard.Policy{Encrypt: g.policy.Encrypt}, g.current)
	if err != nil {
		return nil, err
	}
	if damaged := damage(parts, ciphertext(), strikes, fault.CorruptXMLCipherDown); damaged != nil {
		parts = damaged
	}
	parts, err = xmlguard.Protect(parts, xmlguard.Policy{Sign: g.policy.Sign}, g.current)
	if damaged := damage(parts, signature(), strikes, fault.CorruptXMLSignatureDown); damaged != nil {
		parts = damaged
	}
	return parts, err
}

// Each of these captures the first character of a value in base64.
var (
	signature  = text.Pattern(`SignatureValue>\s*([\w+/])`)
	ciphertext = text.Pattern(`CipherValue>\s*([\w+/])|"sip:([^";])[^";]*;iv=`)
)

// damage returns a copy in which one value is wrong, if there is such a value and
// the fault strikes. Otherwise it returns nil.
func damage(parts body.Parts, value *regexp.Regexp, strikes Strikes, kind fault.Kind) body.Parts {
	for i, p := range parts {
		match := value.FindSubmatchIndex(p.Data)
		if match == nil || !strikes(kind) {
			continue
		}
		at, wrong := slices.Max(match[2:])-1, byte('A')
		if p.Data[at] == wrong {
			wrong = 'B'
		}
		parts = slices.Clone(parts)
		parts[i].Data = slices.Concat(p.Data[:at], []byte{wrong}, p.Data[at+1:])
		return parts
	}
	return nil
}
