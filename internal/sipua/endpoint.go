package sipua

import (
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"strings"
	"time"

	"github.com/emiago/sipgo/sip"

	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// Options configures an endpoint.
type Options struct {
	Addr      netip.AddrPort // for UDP and TCP; port 0 picks a free one
	Advertise netip.Addr     // the address told to peers, if Addr's is unspecified
	Tap       wire.Tap

	// Username and Password answer 401 and 407.
	Username, Password string

	// TCPForLarge sends a request of more than 1300 bytes by TCP although its
	// flow is UDP (RFC 3261 18.1.1), unless the peer takes no connection.
	TCPForLarge bool

	// SessionExpires is the session interval that we propose, and MinSE the
	// shortest that we accept (RFC 4028). PeerRefreshes leaves refreshing to a
	// caller that lets us choose.
	SessionExpires, MinSE time.Duration
	PeerRefreshes         bool

	// Allow lists the methods that OnRequest and the dialogs' handlers take,
	// besides INVITE, ACK, CANCEL, BYE, UPDATE and OPTIONS.
	Allow []string

	// Admit, if set, sees every new request first; false refuses it with 403.
	Admit func(*Incoming) bool
	// OnRequest receives the requests outside dialogs, and must respond to
	// each, now or later.
	OnRequest func(*Incoming)
	// OnFlowLost, if set, is told when a TCP connection has closed or failed.
	OnFlowLost func(Flow, error)
}

// Endpoint is a SIP user agent on one port.
type Endpoint struct {
	loop      *Loop
	opts      Options
	transport *transport
	quiet     *slog.Logger // sipgo would log whole messages, with their secrets

	outgoing      map[string]*exchange // by branch and method
	incoming      map[string]*Incoming // by transaction key
	dialogs       map[dialogID]*Dialog
	subscriptions map[dialogID]*Lease // ours, without the remote tag: a NOTIFY may come before the 2xx
	notifiers     map[dialogID]*Notifier
	noTCP         map[netip.AddrPort]time.Time // when a peer last took no connection
}

// Listen binds the port and starts to receive. It may be called from any
// goroutine; on the loop, no callback can run before its result is stored.
func Listen(loop *Loop, opts Options) (*Endpoint, error) {
	e := &Endpoint{
		loop: loop, opts: opts, quiet: slog.New(slog.DiscardHandler),
		outgoing: map[string]*exchange{}, incoming: map[string]*Incoming{},
		dialogs: map[dialogID]*Dialog{}, noTCP: map[netip.AddrPort]time.Time{},
		subscriptions: map[dialogID]*Lease{}, notifiers: map[dialogID]*Notifier{},
	}
	e.opts.Allow = append([]string{"INVITE", "ACK", "CANCEL", "BYE", "UPDATE", "OPTIONS"}, opts.Allow...)
	e.transport = &transport{
		parser: newParser(), tap: opts.Tap,
		// Waiting for the loop leaves a flood in the socket's buffer, not in memory.
		receive: func(msg sip.Message, flow Flow) { loop.Do(func() { e.receive(msg, flow) }) },
		lost:    func(flow Flow, err error) { loop.Post(func() { e.flowLost(flow, err) }) },
	}
	port, err := e.transport.bind(opts.Addr)
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s: %w", opts.Addr, rootCause(err))
	}
	ip := opts.Addr.Addr()
	if ip.IsUnspecified() {
		ip = opts.Advertise
	}
	e.transport.local = netip.AddrPortFrom(ip, port)
	e.transport.start()
	return e, nil
}

// Addr returns the address at which peers reach the endpoint. It may be called
// from any goroutine.
func (e *Endpoint) Addr() netip.AddrPort { return e.transport.local }

// URI returns a URI for a Contact header that leads here by the flow's transport.
func (e *Endpoint) URI(user string, flow Flow) string {
	uri := "sip:" + user + "@" + e.Addr().String()
	if flow.TCP {
		uri += ";transport=tcp"
	}
	return uri
}

// Dialogs counts the early and confirmed dialogs.
func (e *Endpoint) Dialogs() int { return len(e.dialogs) }

// Close closes the sockets and abandons all transactions and dialogs, without
// telling their handlers. It must not be called on the loop, which must still run.
func (e *Endpoint) Close() {
	e.transport.close()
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
	})
}

func (e *Endpoint) receive(msg sip.Message, flow Flow) {
	if msg.Via() == nil || msg.CSeq() == nil {
		return // nothing to match it by, or to send a 400 to
	}
	for _, via := range msg.GetHeaders("Via") {
		if text.Printable(via.Value()) != via.Value() {
			return // a response would repeat it
		}
	}
	switch msg := msg.(type) {
	case *sip.Request:
		e.receiveRequest(msg, flow)
	case *sip.Response:
		branch, _ := msg.Via().Params.Get("branch")
		if x := e.outgoing[branch+string(msg.CSeq().MethodName)]; x != nil {
			x.receive(msg)
		}
	}
}

func (e *Endpoint) flowLost(flow Flow, err error) {
	refused := errors.Is(err, errNoConnection)
	if refused {
		e.noTCP[flow.Remote] = time.Now()
	}
	var affected []*exchange
	for _, x := range e.outgoing {
		if x.flow == flow && !x.finished {
			affected = append(affected, x)
		}
	}
	for _, x := range affected {
		x.abandon()
		if refused && x.flow != x.wanted {
			x.retry()
		} else {
			x.fail(503, err)
		}
	}
	if e.opts.OnFlowLost != nil {
		e.opts.OnFlowLost(flow, err)
	}
}

func (e *Endpoint) allowed() string { return strings.Join(e.opts.Allow, ", ") }
