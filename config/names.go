package config

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/text"
)

// Resolve turns "bob", "bob@example.org" or "sip:bob@example.org" into an MCPTT
// ID. A bare name is in the user's own domain. The result is fit for a SIP
// header or an XML body; anything else is refused.
func (c *Config) Resolve(name string) (string, error) {
	_, domain := splitID(c.User.MCPTTID)
	return resolve(strings.TrimSpace(name), domain)
}

// Name is the reverse of [Config.Resolve]: the bare name of a user in our own
// domain, else the whole ID. The result is safe to print.
func (c *Config) Name(mcpttID string) string {
	if user, _ := splitID(mcpttID); user != "" {
		if id, err := c.Resolve(user); err == nil && sameID(id, mcpttID) {
			return user
		}
	}
	return text.Printable(mcpttID)
}

func resolve(name, domain string) (string, error) {
	uri := name
	if !strings.ContainsAny(name, "@:") {
		uri += "@" + domain
	}
	id, hasUser, ok := canonicalURI(uri)
	if !ok || !hasUser {
		return "", fmt.Errorf("%s is not a user; give a name such as bob, or an MCPTT ID such as sip:bob@%s",
			quote(name), cmp.Or(text.Printable(domain), "mcptt.example.org"))
	}
	return id, nil
}

// splitID returns the parts of a URI on either side of the "@", less the scheme.
func splitID(id string) (user, domain string) {
	_, rest, _ := strings.Cut(id, ":")
	user, domain, _ = strings.Cut(rest, "@")
	return user, domain
}

// sameID compares as RFC 3261 19.1.4 does: only the user part is case-sensitive.
func sameID(a, b string) bool {
	userA, _ := splitID(a)
	userB, _ := splitID(b)
	return userA == userB && strings.EqualFold(a, b)
}
