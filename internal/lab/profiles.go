package lab

import (
	"crypto/rand"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
)

// maxContacts keeps the profiles of a large lab from each listing every user.
const maxContacts = 50

// organization goes with each alert.
const organization = "MCPTT lab"

func newAccounts(users []User) account.Directory {
	accounts := account.Directory{}
	for _, u := range users {
		accounts[u.Name] = &account.Account{
			Name: u.Name, ID: account.URI(u.Name), Profile: newProfile(u, users),
			Password: config.Secret(rand.Text()), Token: config.Secret(rand.Text()),
		}
	}
	return accounts
}

// newProfile returns the TS 24.484 user profile that lab and client both go by.
func newProfile(u User, all []User) *config.Profile {
	p := &config.Profile{MCPTTID: account.URI(u.Name), Organization: organization, Rights: map[config.Right]bool{}}
	restricted := len(u.MayCall) > 0
	for _, right := range config.Rights() {
		p.Rights[right] = !slices.Contains(u.Deny, right) && (right != config.PrivateCallToAnyUser || !restricted)
	}
	if u.EmergencyRecipient != "" {
		p.EmergencyRecipient = account.URI(u.EmergencyRecipient)
	}
	for _, other := range all {
		// Only this list can tell a client that a user has another KMS (TS 24.379 6.2.8.3.x).
		foreign := other.KMS != u.KMS
		listed := other.Name != u.Name && (foreign || len(p.Contacts) < maxContacts)
		if restricted {
			listed = slices.Contains(u.MayCall, other.Name)
		}
		if !listed {
			continue
		}
		contact := config.Contact{ID: account.URI(other.Name), DisplayName: other.Name}
		if foreign {
			contact.KMS = kmsURI(other.KMS)
		}
		p.Contacts = append(p.Contacts, contact)
	}
	return p
}

func kmsURI(name string) string { return strings.TrimPrefix(name+".kms."+account.Domain, ".") }

// serviceConfig has the highest priority of RFC 8101 for emergencies.
func serviceConfig() config.ServiceConfig {
	return config.ServiceConfig{
		Domain: account.Domain, EmergencyPriority: "mcpttp.15", ImminentPerilPriority: "mcpttp.14", NormalPriority: "mcpttp.0",
	}
}
