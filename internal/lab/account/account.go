// Package account holds what the lab knows of its users and groups before
// anyone logs on.
package account

import (
	"crypto/subtle"
	"strings"
	"time"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/fault"
	"github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/keys"
)

// Domain is the host of every identity in the lab, and its digest realm.
const Domain = "mcptt.example.org"

// The user parts of the lab's own public service identities.
const (
	ParticipatingPSI  = "participating"
	PreestablishedPSI = "preestablished"
	GroupPSI          = "groups"
)

// MaxFloorPriority is the highest mc_priority that the lab offers or allows.
const MaxFloorPriority = 99

// Account is one device of a user. A further device has its own name, and so its
// own public user identity and registration; the MCPTT ID and the profile are shared.
type Account struct {
	Name     string // also the digest user name
	ID       string // the MCPTT ID
	Password config.Secret
	Token    config.Secret           // for service authorisation
	Issued   func(token string) bool // knows the valid tokens of logins; nil without them
	Profile  *config.Profile
	Groups   []*Group // of which the user is a member
	Servers  Servers
	Faults   fault.Set
	Links    fault.Links

	Devices []*Account // all the user's, this one among them

	SelectsForAll bool    // beyond the users for whom the profile has room
	Forward       Forward // only the first device's counts
}

// Forward is a rule by which the server forwards a user's private calls.
type Forward struct {
	To      string // "" if there is none
	ToAlias bool
	After   time.Duration // how long a call rings first
}

// User returns the first device, which stands for the user.
func (a *Account) User() *Account { return a.Devices[0] }

// PublicID returns the device's public user identity. The first device's is the MCPTT ID.
func (a *Account) PublicID() string { return URI(a.Name) }

// Servers holds the keys of the lab's own identities under one user's KMS.
type Servers struct {
	Participating *keys.Ring // opens client-server keys
	Groups        *keys.Ring // signs group keys
}

// HasToken reports whether token is an access token of the user.
func (a *Account) HasToken(token string) bool {
	return subtle.ConstantTimeCompare([]byte(token), []byte(a.Token.Reveal())) == 1 || a.Issued != nil && a.Issued(token)
}

// Directory holds the accounts by name.
type Directory map[string]*Account

// Find returns the account that a URI names, or nil.
func (d Directory) Find(uri string) *Account { return d[NameOf(uri)] }

// URI returns the identity that has this name in the lab's domain.
func URI(name string) string { return "sip:" + name + "@" + Domain }

// NameOf is the reverse of URI. It returns "" for an identity of another domain.
func NameOf(uri string) string {
	scheme, rest, _ := strings.Cut(field.Bare(uri), ":")
	name, host, _ := strings.Cut(rest, "@")
	if !strings.EqualFold(scheme, "sip") || !strings.EqualFold(host, Domain) {
		return ""
	}
	return name
}
