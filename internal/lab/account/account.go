// Package account holds what the lab knows of its users before they log on.
package account

import (
	"strings"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/fault"
	"github.com/mcptt/mcptt/internal/wire/field"
)

// Domain is the host of every identity in the lab, and its digest realm.
const Domain = "mcptt.example.org"

// Account is one user.
type Account struct {
	Name     string // also the digest user name
	ID       string // the MCPTT ID, which is also the public user identity
	Password config.Secret
	Token    config.Secret // for service authorisation
	Profile  *config.Profile
	Faults   fault.Set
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
