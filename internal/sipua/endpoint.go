package sipua

import (
	"crypto/tls"
	"log/slog"
	"net/netip"
	"strings"
	"sync/atomic"
	"time"

	"github.com/emiago/sipgo/sip"

	"github.com/mcptt/mcptt/internal/sipua/aka"
	"github.com/mcptt/mcptt/internal/sipua/impair"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// Options configures an endpoint.
type Options struct {
	Addr      netip.AddrPort // for UDP and TCP; port 0 picks a free one
	Advertise netip.Addr     // the address told to peers, if Addr's is unspecified
	Tap       wire.Tap       // sees TLS in clear

	// DialTLS is for the TLS connections that we open. With ServeTLS we also
	// accept them, on TLSPort; 0 picks a free one.
	DialTLS, ServeTLS *tls.Config
	TLSPort           uint16

	// Username, with Password or Card, answers 401 and 407.
	Username, Password string
	Card               *aka.Card

	// TCPForLarge sends a request of more than 1300 bytes by TCP although its
	// flow is UDP (RFC 3261 18.1.1), unless the peer takes no connection. A
	// REGISTER stays on its flow, since it opens the way back through a NAT.
	TCPForLarge bool

	// SessionExpires is the session interval that we propose, and MinSE the
	// shortest that we accept (RFC 4028). PeerRefreshes leaves refreshing to a
	// caller that lets us choose.
	SessionExpires, MinSE time.Duration
	PeerRefreshes         bool

	// Allow lists the methods that OnRequest and the dialogs' handlers take,
	// besides INVITE, ACK, CANCEL, BYE, UPDATE, PRACK and OPTIONS.
	Allow  []string
	Limits Limits

	// Admit, if set, sees every new request first; false refuses it with 403.
	Admit func(*Incoming) bool
	// Intercept, if set, sees every admitted request but ACK, once, and reports
	// whether it has answered it.
	Intercept func(*Incoming) bool
	// OnRequest receives the requests outside dialogs, and must respond to
	// each, now or later.
	OnRequest func(*Incoming)
	// OnFlowLost, if set, is told when a connection has closed or failed.
	OnFlowLost func(Flow, error)
	// Pong, if set, says whether to answer a keep-alive on a UDP flow. Those on
	// connections are always answered (RFC 5626 4.4.1).
	Pong func(Flow) bool

	// Seal and Open, if set, transform each message that is sent and received.
	Seal, Open Transform
	// Impair, if set, returns the link that a message crosses, or nil. It is
	// called from any goroutine. A connection turns its losses into delays.
	Impair func(flow Flow, outbound bool) *impair.Link
}

// Endpoint is a SIP user agent on one port.
type Endpoint struct {
	loop    *Loop
	opts    Options
	sockets atomic.Pointer[transport]
	quiet   *slog.Logger // sipgo would log whole messages, with their secrets
	public  netip.AddrPort
	route   []string
	usage   usage
	orphans []func(Flow) // each ends what an outage may have left standing at the peer

	outgoing      map[string]*exchange // by branch and method
	incoming      map[string]*Incoming // by transaction key
	dialogs       map[dialogID]*Dialog
	leases        map[*Lease]bool
	subscriptions map[dialogID]*Lease // ours, without the remote tag: a NOTIFY may come before the 2xx
	notifiers     map[dialogID]*Notifier
	keepAlives    map[Flow]*KeepAlive
	noTCP         map[netip.AddrPort]time.Time // when a peer last took no connection
}

// Listen binds the port and starts to receive. It may be called from any
// goroutine; on the loop, no callback can run before its result is stored.
func Listen(loop *Loop, opts Options) (*Endpoint, error) {
	opts.Limits.complete()
	opts.Allow = append([]string{"INVITE", "ACK", "CANCEL", "BYE", "UPDATE", "PRACK", "OPTIONS"}, opts.Allow...)
	e := &Endpoint{
		loop: loop, opts: opts, quiet: slog.New(slog.DiscardHandler), usage: newUsage(opts.Limits),
		outgoing: map[string]*exchange{}, incoming: map[string]*Incoming{},
		dialogs: map[dialogID]*Dialog{}, noTCP: map[netip.AddrPort]time.Time{}, leases: map[*Lease]bool{},
		subscriptions: map[dialogID]*Lease{}, notifiers: map[dialogID]*Notifier{}, keepAlives: map[Flow]*KeepAlive{},
	}
	if err := e.bind(opts.Addr, opts.Advertise); err != nil {
		return nil, err
	}
	return e, nil
}

func (e *Endpoint) transport() *transport { return e.sockets.Load() }

func (e *Endpoint) bind(addr netip.AddrPort, advertise netip.Addr) error {
	var t *transport
	t = &transport{
		opts: &e.opts, parser: newParser(),
		// Waiting for the loop leaves a flood in the socket's buffer, not in memory.
		receive: func(msg sip.Message, flow Flow, size int) {
			e.loop.Do(func() {
				if t.closing.Err() == nil { // a link may have held it until now
					e.receive(msg, flow, size)
				}
			})
		},
		keepAlive: func(flow Flow, data string) { e.loop.Do(func() { e.receiveKeepAlive(flow, data) }) },
		lost:      func(flow Flow, err error) { e.loop.Post(func() { e.flowLost(flow, err) }) },
	}
	if err := t.bind(addr, advertise); err != nil {
		return err
	}
	e.sockets.Store(t)
	t.start()
	return nil
}

// Rebind moves the endpoint to another local address, and closes its
// connections. After an error it has no sockets until the next Rebind.
func (e *Endpoint) Rebind(addr netip.AddrPort, advertise netip.Addr) error {
	old := e.transport()
	old.shut()
	e.loop.Go(old.running.Wait, func() {})
	e.public = netip.AddrPort{}
	clear(e.noTCP)
	return e.bind(addr, advertise)
}

// Dialogs counts the early and confirmed dialogs.
func (e *Endpoint) Dialogs() int { return len(e.dialogs) }

// Close closes the sockets and abandons all transactions and dialogs, without
// telling their handlers. It must not be called on the loop, which must still run.
func (e *Endpoint) Close() {
	t := e.transport()
	t.shut()
	t.running.Wait()
	e.loop.Do(func() {
		for _, x := range e.outgoing {
			x.abandon()
		}
		for _, in := range e.incoming {
			in.tx.Terminate()
		}
		for _, d := range e.dialogs {
			d.forget()
		}
		for _, n := range e.notifiers {
			n.forget()
		}
		for _, k := range e.keepAlives {
			k.Stop()
		}
	})
}

func (e *Endpoint) receive(msg sip.Message, flow Flow, size int) {
	if msg.Via() == nil || msg.CSeq() == nil {
		return // nothing to match it by, or to send a 400 to
	}
	repeated := msg.GetHeaders("Via") // as they are, by a response
	if res, is := msg.(*sip.Response); is && res.To() != nil {
		repeated = append(repeated, res.To()) // by an ACK
	}
	for _, h := range repeated {
		if text.Printable(h.Value()) != h.Value() {
			return
		}
	}
	switch msg := msg.(type) {
	case *sip.Request:
		e.receiveRequest(msg, flow, size)
	case *sip.Response:
		branch, _ := msg.Via().Params.Get("branch")
		if x := e.outgoing[branch+string(msg.CSeq().MethodName)]; x != nil && x.flow.TLS == flow.TLS {
			x.receive(msg)
		}
	}
}

func (e *Endpoint) allowed() string { return strings.Join(e.opts.Allow, ", ") }
