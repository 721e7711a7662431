package config

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/mcptt/mcptt/internal/wire/xcap"
)

// Validate checks every setting, puts each in its canonical form, and fills in
// the defaults that derive from other settings. An error names the key.
func (c *Config) Validate() error {
	for _, s := range c.settings() {
		if err := s.assign(s.get()); err != nil {
			return &keyError{s.key, err}
		}
	}
	switch {
	case c.User.MCPTTID == "":
		return missing("user.mcptt_id", `mcptt_id = "sip:alice@mcptt.example.org" under [user]`)
	case c.SIP.Proxy == Proxy{}:
		return missing("sip.proxy", `proxy = "udp://192.0.2.1:5060" under [sip]`)
	case c.SIP.ParticipatingPSI == "":
		return missing("sip.participating_psi", `participating_psi = "sip:participating@mcptt.example.org" under [sip]`)
	case len(c.Audio.Codecs) == 0:
		return &keyError{"audio.codecs", errors.New("it is empty; name a codec, or leave the key out")}
	case c.Location.Latitude == nil && c.Location.Longitude != nil:
		return &keyError{"location.longitude", errors.New("it has no latitude; give both or neither")}
	case c.Location.Latitude != nil && c.Location.Longitude == nil:
		return &keyError{"location.latitude", errors.New("it has no longitude; give both or neither")}
	case c.SIP.KeepAlive > 0 && c.SIP.KeepAlive < 100*time.Millisecond:
		return &keyError{"sip.keep_alive", errors.New(`it is too short; use "100ms" or more, or "0s" for none`)}
	case c.SIP.AKAOP != "" && c.SIP.AKAOPc != "":
		return &keyError{"sip.aka_opc", errors.New("sip.aka_op is set too; keep the one that the operator gave you")}
	case (c.SIP.AKAK == "") != (c.SIP.AKAOP+c.SIP.AKAOPc == ""):
		return &keyError{"sip.aka_k", errors.New("IMS AKA needs it together with sip.aka_op or sip.aka_opc; give both or neither")}
	case c.TLS.Key != "" && c.TLS.Certificate == "":
		return &keyError{"tls.key", errors.New("it has no certificate; name that in tls.certificate")}
	}
	c.fillDerived()
	return nil
}

func missing(key, example string) error {
	return &keyError{key, errors.New("it is required; add a line like " + example)}
}

// A derivation is a field whose default depends on other settings.
type derivation struct {
	field    *string
	fallback string
}

func (c *Config) derivations() []derivation {
	username, _ := splitID(cmp.Or(c.User.PublicID, c.User.MCPTTID))
	account, _ := splitID(c.User.MCPTTID)
	return []derivation{
		{&c.User.PublicID, c.User.MCPTTID},
		{&c.User.ClientID, clientID(c.User.MCPTTID)},
		{&c.SIP.Username, username},
		{&c.SIP.PreestablishedPSI, c.SIP.ParticipatingPSI},
		{&c.SIP.GroupPSI, c.SIP.ParticipatingPSI},
		{&c.Security.ServerID, c.SIP.ParticipatingPSI},
		{&c.Security.GroupServerID, cmp.Or(c.SIP.GroupPSI, c.SIP.ParticipatingPSI)},
		{&c.Documents.CMSPSI, cmp.Or(c.SIP.GroupPSI, c.SIP.ParticipatingPSI)},
		{&c.Documents.ProfilePath, string(xcap.UserProfile)},
		{&c.Documents.ServicePath, string(xcap.ServiceConfig)},
		{&c.Documents.GroupPath, string(xcap.Group)},
		{&c.Login.Username, account},
		{(*string)(&c.Login.Method), string(c.loginMethod())},
	}
}

func (c *Config) fillDerived() {
	for _, d := range c.derivations() {
		*d.field = cmp.Or(*d.field, d.fallback)
	}
}

func (c *Config) clearDerived() {
	for _, d := range c.derivations() {
		if *d.field == d.fallback {
			*d.field = ""
		}
	}
}

// clientID returns a name-based UUID (RFC 9562 5.8), so that a user on one
// machine is the same MCPTT client at every start without any stored state.
func clientID(mcpttID string) string {
	if mcpttID == "" {
		return ""
	}
	host, _ := os.Hostname() // without one the ID is still stable
	u := sha256.Sum256([]byte(host + "\x00" + mcpttID))
	u[6] = u[6]&0x0f | 0x80
	u[8] = u[8]&0x3f | 0x80
	return fmt.Sprintf("urn:uuid:%x-%x-%x-%x-%x", u[:4], u[4:6], u[6:8], u[8:10], u[10:16])
}
