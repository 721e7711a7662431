package lab

import (
	"cmp"
	"crypto/rand"
	"fmt"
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
		profile, token := newProfile(u, users), config.Secret(rand.Text())
		devices := make([]*account.Account, max(u.Devices, 1))
		for i := range devices {
			name := u.Name
			if i > 0 {
				name = accountName(fmt.Sprintf("%s/%d", u.Name, i+1))
			}
			devices[i] = &account.Account{
				Name: name, ID: profile.MCPTTID, Profile: profile, Password: config.Secret(rand.Text()), Token: token,
				Devices: devices, SelectsForAll: u.SelectsFor == nil,
			}
			accounts[name] = devices[i]
		}
	}
	return accounts
}

// accountName spells a device's name, such as bob/2, as a file and a URI can have it.
func accountName(name string) string { return strings.Replace(name, "/", "+", 1) }

// newClientID returns a random UUID as a URN (RFC 9562 5.4).
func newClientID() string {
	var u [16]byte
	_, _ = rand.Read(u[:]) // it never fails
	u[6], u[8] = u[6]&0x0f|0x40, u[8]&0x3f|0x80
	return fmt.Sprintf("urn:uuid:%x-%x-%x-%x-%x", u[:4], u[4:6], u[6:8], u[8:10], u[10:])
}

// newProfile returns the TS 24.484 user profile that lab and client both go by.
func newProfile(u User, all []User) *config.Profile {
	p := &config.Profile{MCPTTID: account.URI(u.Name), Organization: cmp.Or(u.Organization, organization), Rights: map[config.Right]bool{}}
	restricted := len(u.MayCall) > 0
	for _, right := range config.Rights() {
		p.Rights[right] = !slices.Contains(u.Deny, right) && (right != config.PrivateCallToAnyUser || !restricted)
	}
	if u.EmergencyRecipient != "" {
		p.EmergencyRecipient = account.URI(u.EmergencyRecipient)
	}
	for _, name := range u.SelectsFor {
		p.SelectsFor = append(p.SelectsFor, account.URI(name))
	}
	for _, other := range all {
		if u.SelectsFor == nil && other.Name != u.Name && len(p.SelectsFor) < maxContacts {
			p.SelectsFor = append(p.SelectsFor, account.URI(other.Name))
		}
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
