// Package lab is a small MCPTT system on real sockets, to try clients against.
//
// [Start] issues keys, documents and a configuration file for each user, and
// serves them until [Lab.Close]. The parts are in the packages below: registrar
// stands for the SIP core, participating and controlling are the two MCPTT
// functions, gms delivers group keys, web serves HTTPS, and
// relay and floorserver are the media plane.
// All signalling runs on one [sipua.Loop]; speech and floor control never wait for it.
package lab

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"sync"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/alias"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/lab/fault"
	"github.com/mcptt/mcptt/internal/lab/gms"
	"github.com/mcptt/mcptt/internal/lab/participating"
	"github.com/mcptt/mcptt/internal/lab/registrar"
	"github.com/mcptt/mcptt/internal/lab/tracking"
	"github.com/mcptt/mcptt/internal/lab/web"
	"github.com/mcptt/mcptt/internal/sipua"
)

// Lab is a running system. Its methods are safe for concurrent use.
type Lab struct {
	dir           string
	users         account.Directory
	groups        account.Groups
	aliases       []alias.Alias
	plan          tracking.Plan
	loop          *sipua.Loop
	web           *web.Server // nil without Options.Web
	opts          Options
	addr, tlsAddr netip.AddrPort
	saboteur      saboteur
	power         sync.Mutex // held during Close, Crash and Restart
	close         sync.Once

	// These belong to the loop.
	endpoint      *sipua.Endpoint
	registrar     *registrar.Registrar
	participating *participating.Function
	controlling   *controlling.Function
	gms           *gms.Server
	serving       bool
}

// Start listens, and writes the users' files.
func Start(opts Options) (*Lab, error) {
	addr, err := opts.complete()
	if err != nil {
		return nil, err
	}
	l := &Lab{dir: opts.Dir, opts: opts, addr: addr, users: newAccounts(opts.Users)}
	if l.groups, err = newGroups(opts, l.users); err != nil {
		return nil, err
	}
	if l.aliases, err = l.newAliases(opts); err != nil {
		return nil, err
	}
	if l.plan, err = l.newPlan(opts); err != nil {
		return nil, err
	}
	servers, files, err := l.newKeyServers(opts)
	if err == nil {
		err = l.startWeb(opts, addr.Addr(), servers)
	}
	if err != nil {
		return nil, err
	}
	l.loop = sipua.NewLoop()
	l.saboteur.flows, l.saboteur.replies = map[*account.Account][]sipua.Flow{}, map[*account.Account][]Reply{}
	l.gms = gms.New(l.loop, l.groups, func(user *account.Account, group *account.Group) { l.controlling.Keyed(user, group) })
	if l.loop.Do(func() { err = l.boot() }); err != nil {
		l.stopWeb()
		l.loop.Close()
		return nil, fmt.Errorf("the lab %w; stop what uses that address, or choose another", err)
	}
	l.addr, l.tlsAddr = l.endpoint.Addr(), l.endpoint.TLSAddr()
	if err := l.provision(opts.Users, servers, files); err != nil {
		_ = l.Close()
		return nil, err
	}
	l.loop.Do(func() { l.serving = true })
	return l, nil
}

// boot listens, and makes all that a restart loses. It runs on the loop.
func (l *Lab) boot() error {
	opts := &l.opts
	core := registrar.New(l.loop, l.users, opts.RegistrationLife)
	core.Core = opts.Core
	endpoint, err := sipua.Listen(l.loop, sipua.Options{
		Addr: l.addr, Tap: opts.Tap, ServeTLS: l.serveTLS(), TLSPort: cmp.Or(l.tlsAddr.Port(), opts.TLSPort),
		SessionExpires: max(sessionExpires, opts.MinSE), MinSE: opts.MinSE, PeerRefreshes: true,
		Allow: []string{"REGISTER", "PUBLISH", "REFER", "SUBSCRIBE", "MESSAGE"},
		Admit: core.Admit, Pong: core.Reaches, TCPForLarge: opts.Core.IsValid(),
		Impair: l.saboteur.link, Intercept: l.intercept,
		Seal:       func(e sipua.Envelope) (sipua.Message, *sipua.Refusal) { return l.participating.Seal(e) },
		Open:       func(e sipua.Envelope) (sipua.Message, *sipua.Refusal) { return l.participating.Open(e) },
		OnRequest:  l.route,
		OnFlowLost: func(flow sipua.Flow, _ error) { core.Forget(flow) },
	})
	if err != nil {
		return err
	}
	l.endpoint, l.registrar = endpoint, core
	l.controlling = controlling.New(controlling.Config{
		Loop: l.loop, Users: l.users, Groups: l.groups, Floor: opts.floor(), Service: serviceConfig(),
		Aliases: alias.New(l.aliases...), AmbientLimit: opts.AmbientLimit,
	})
	l.participating = participating.New(participating.Config{
		Loop: l.loop, Endpoint: l.endpoint, Core: l.registrar, Users: l.users,
		Controlling: l.controlling, GMS: l.gms, Web: l.web, CancelWait: opts.CancelWait, Tap: opts.Tap, Tracking: l.plan,
	})
	l.registrar.Observer, l.controlling.Network = l.participating, l.participating
	return nil
}

func (l *Lab) route(in *sipua.Incoming) {
	switch {
	case !l.serving:
		in.Respond(503, sipua.Message{})
	case in.Method == "REGISTER":
		l.registrar.Register(in)
	default:
		l.participating.Handle(in)
	}
}

// Close ends every call and session, without waiting for the clients' answers,
// and closes the sockets. The files stay.
func (l *Lab) Close() error {
	l.close.Do(func() {
		l.power.Lock()
		defer l.power.Unlock()
		l.shutDown()
		l.stopWeb()
		l.loop.Close()
	})
	return nil
}

// shutDown undoes boot, and may be repeated.
func (l *Lab) shutDown() {
	l.loop.Do(func() {
		l.serving = false
		l.registrar.Clear()
		for _, user := range l.users {
			l.participating.Gone(user)
		}
	})
	l.endpoint.Close()
}

// Addr returns the address for SIP, over both UDP and TCP.
func (l *Lab) Addr() netip.AddrPort { return l.addr }

// Users returns the users' names in alphabetical order.
func (l *Lab) Users() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(l.users)), func(name string) bool { return l.users[name].User().Name != name })
}

// Deny takes a right from a user on the server alone. The client's copy of the
// profile still has it, so the client asks and is refused. Only a client that
// fetched its profile from the lab is told.
func (l *Lab) Deny(name string, right config.Right) error {
	user, err := l.find(name)
	if err == nil {
		err = checkRight(right)
	}
	if err == nil {
		l.loop.Do(func() {
			if delete(user.Profile.Rights, right); l.web != nil {
				l.web.Publish(web.Profile(user.Profile))
			}
		})
	}
	return err
}

// ChangeGroupKey gives a group a new GMK. Its members get it at once, and talk
// with it from a second or two later.
func (l *Lab) ChangeGroupKey(name string) (err error) {
	group := l.groups[name]
	if group == nil {
		return fmt.Errorf("the lab has no group %q", name)
	}
	if l.loop.Do(func() { err = l.gms.Change(group) }); err != nil {
		return fmt.Errorf("the key of %s cannot be changed: %w", name, err)
	}
	return nil
}

// Fault is a misbehaviour that [Lab.Inject] can arm.
type Fault = fault.Kind

// Faults returns every fault.
func Faults() []Fault { return fault.Kinds() }

// Inject makes the lab misbehave once towards a user, at the next occasion.
func (l *Lab) Inject(f Fault, name string) error {
	if !slices.Contains(Faults(), f) {
		return fmt.Errorf("%q is not a fault; use one of %v", f, Faults())
	}
	user, err := l.find(name)
	if err == nil {
		user.Faults.Arm(f)
	}
	return err
}

func (l *Lab) find(name string) (*account.Account, error) {
	if user := l.users[accountName(name)]; user != nil {
		return user, nil
	}
	return nil, fmt.Errorf("the lab has no user %q", name)
}

// Stats counts what the lab holds. With no call and no pre-established session,
// all but Registered return to 0.
type Stats struct {
	Registered int // users
	Calls      int // being set up, or up
	Sessions   int // pre-established
	Dialogs    int // early and confirmed, and invitations without a final response
	Watchers   int // subscriptions to conference events
	Sockets    int // for speech and floor control
}

// Stats returns the present counts, which are all 0 after Close.
func (l *Lab) Stats() (s Stats) {
	l.loop.Do(func() {
		usage := l.participating.Usage()
		s = Stats{
			Registered: l.registrar.Count(), Calls: l.controlling.Calls(), Sessions: usage.Sessions,
			Dialogs: l.endpoint.Dialogs() + usage.Invitations, Sockets: 2 * usage.Ports, Watchers: l.controlling.Watchers(),
		}
	})
	return s
}
