package lab

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/wire/text"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/floorserver"
	"github.com/mcptt/mcptt/internal/wire"
)

// sessionExpires is the session interval that the lab proposes (RFC 4028 section 4).
const sessionExpires = 30 * time.Minute

// Options configures a lab. Only Dir is required.
type Options struct {
	Dir     string  // for the users' files; it is made if it is missing
	Listen  string  // HOST:PORT; by default the host is 127.0.0.1 and the port any free one
	Users   []User  // by default alice, bob, carol and dave
	Groups  []Group // if nil, and the users are the default ones, the DefaultGroups
	Aliases []Alias // likewise, the DefaultAliases

	// Core, if set, is a SIP core that registers and authenticates the users. The
	// lab is then its application server, and takes requests from it alone.
	Core netip.AddrPort

	TalkLimit        time.Duration // T2, the longest turn; by default 30 s
	HangTime         time.Duration // T4, how long the floor may be idle before the call ends; by default for ever
	CancelWait       time.Duration // for a 487 before BYE follows a CANCEL; by default 4 s
	MinSE            time.Duration // the shortest session interval; by default any
	RegistrationLife time.Duration // the longest registration; by default an hour
	AmbientLimit     time.Duration // the longest ambient listening call; by default an hour

	// With any of these, each client is told at log-on when to report its position.
	ReportEvery    time.Duration // in whole seconds
	ReportDistance float64       // metres travelled
	Areas          []Area

	// Web also serves login, keys and documents over HTTPS, and writes a second
	// configuration for each user that goes through them.
	Web       bool
	TLSPort   uint16        // for SIP over TLS, which also comes with Web; by default any free one
	TokenLife time.Duration // of a login's access token; by default an hour
	KeyPeriod time.Duration // by default 30 days; the lab's own keys last for two

	Tap wire.Tap // sees the lab's SIP and floor control messages
}

// User describes one user, who has every right unless a field says otherwise.
type User struct {
	Name    string         // the MCPTT ID is sip:NAME@mcptt.example.org
	Deny    []config.Right // absent from the user profile
	MayCall []string       // if not empty, the only users whom this one may call
	// EmergencyRecipient, if set, is the only user to whom emergency calls may go.
	EmergencyRecipient string
	KMS                string // a name for another KMS than the default one

	Aliases      []string // the functional aliases that the user may activate; if nil, all
	SelectsFor   []string // the users whose selected group this one may change; if nil, all
	Forward      Forward
	Organization string // goes with the user's alerts; by default "MCPTT lab"
	Devices      int    // by default one; the second is called NAME/2, and so on
}

// simpleName is safe in a file name, a SIP URI and a host name.
var simpleName = text.Pattern(`^[a-z0-9][a-z0-9._-]{0,31}$`)

// complete checks the options, fills in the defaults and returns the address.
func (o *Options) complete() (netip.AddrPort, error) {
	switch {
	case o.Dir == "":
		return netip.AddrPort{}, errors.New("the lab needs a folder for its users' files")
	case min(o.TalkLimit, o.HangTime, o.CancelWait, o.MinSE, o.RegistrationLife, o.TokenLife, o.KeyPeriod, o.AmbientLimit, o.ReportEvery) < 0:
		return netip.AddrPort{}, errors.New("a timer of the lab cannot be negative")
	case len(o.Users) == 0:
		o.Users = []User{{Name: "alice"}, {Name: "bob"}, {Name: "carol"}, {Name: "dave"}}
		if o.Groups == nil {
			o.Groups = DefaultGroups()
		}
		if o.Aliases == nil {
			o.Aliases = DefaultAliases()
		}
	}
	o.KeyPeriod = cmp.Or(o.KeyPeriod, 30*24*time.Hour)
	o.AmbientLimit = cmp.Or(o.AmbientLimit, time.Hour)
	o.CancelWait = cmp.Or(o.CancelWait, 4*time.Second)
	o.RegistrationLife = max(cmp.Or(o.RegistrationLife, time.Hour), time.Second)
	if err := checkUsers(o.Users); err != nil {
		return netip.AddrPort{}, err
	}
	return listenAddress(cmp.Or(o.Listen, ":0"))
}

func (o *Options) floor() floorserver.Config {
	c := floorserver.DefaultConfig()
	c.T2, c.T4 = cmp.Or(o.TalkLimit, c.T2), o.HangTime
	return c
}

func checkName(name string) error {
	switch {
	case !simpleName().MatchString(name):
		return fmt.Errorf("%.40q cannot be a name in the lab; use up to 32 lower-case letters, digits, dots, hyphens and underscores", name)
	case name == account.ParticipatingPSI, name == account.PreestablishedPSI, name == account.GroupPSI:
		return fmt.Errorf("%q cannot be a name in the lab, which has it for itself; choose another", name)
	}
	return nil
}

func checkUsers(users []User) error {
	known := map[string]bool{}
	for _, u := range users {
		if err := cmp.Or(checkName(u.Name), checkName(cmp.Or(u.KMS, u.Name))); err != nil {
			return err
		}
		if known[u.Name] {
			return fmt.Errorf("the lab's user %s is named twice", u.Name)
		}
		if u.Devices < 0 || u.Devices > maxDevices {
			return fmt.Errorf("%s cannot have %d devices; use 1 to %d", u.Name, u.Devices, maxDevices)
		}
		known[u.Name] = true
	}
	for _, u := range users {
		for _, name := range append([]string{cmp.Or(u.EmergencyRecipient, u.Name)}, u.MayCall...) {
			if !known[name] {
				return fmt.Errorf("%s is to call %.40q, who is not a user of the lab", u.Name, name)
			}
		}
		for _, name := range u.SelectsFor {
			if !known[name] {
				return fmt.Errorf("%s is to select groups for %.40q, who is not a user of the lab", u.Name, name)
			}
		}
		for _, right := range u.Deny {
			if err := checkRight(right); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkRight(right config.Right) error {
	if !slices.Contains(config.Rights(), right) {
		return fmt.Errorf("%.40q is not a right; use one of %v", right, config.Rights())
	}
	return nil
}

// listenAddress demands one address, because it goes into the users' files and
// into SDP, and clients take requests only from there.
func listenAddress(listen string) (netip.AddrPort, error) {
	host, port, err := net.SplitHostPort(listen)
	var resolved *net.UDPAddr
	if err == nil {
		resolved, err = net.ResolveUDPAddr("udp", net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port))
	}
	if err != nil {
		return netip.AddrPort{}, fmt.Errorf("the lab cannot listen on %.80q; give HOST:PORT, such as 127.0.0.1:5060: %w", listen, err)
	}
	addr := resolved.AddrPort()
	if addr.Addr().Unmap().IsUnspecified() {
		return netip.AddrPort{}, fmt.Errorf("the lab cannot listen on %s; give the one address of this machine at which its clients reach it", listen)
	}
	return netip.AddrPortFrom(addr.Addr().Unmap(), addr.Port()), nil
}
