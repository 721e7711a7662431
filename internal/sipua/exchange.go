package sipua

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/emiago/sipgo/sip"

	"github.com/mcptt/mcptt/internal/wire/text"
)

const (
	largeRequest = 1300             // RFC 3261 18.1.1
	noTCPMemory  = 10 * time.Minute // how long a peer that took no connection is spared further tries
)

// path is what successive requests to one peer share (RFC 3261 12.1).
type path struct {
	callID   string
	from, to string // whole header values, with their tags
	target   string // the Request-URI
	routes   []string
	cseq     uint32
}

func (e *Endpoint) routeOf(r Request) []string {
	if r.Route != nil || r.Method == "REGISTER" {
		return r.Route
	}
	return e.route
}

func newPath(r Request, routes []string) *path {
	if r.To == "" {
		r.To = r.URI
	}
	return &path{callID: NewToken() + NewToken(), from: "<" + r.From + ">;tag=" + NewToken(), to: "<" + r.To + ">", target: r.URI, routes: routes}
}

// Send makes a request other than INVITE outside a dialog. done, which may be
// nil, gets the final response.
func (e *Endpoint) Send(flow Flow, r Request, done func(*Response)) {
	e.newExchange(flow, newPath(r, e.routeOf(r)), r.Method, r.Message, done).begin()
}

func (e *Endpoint) newExchange(flow Flow, p *path, method string, m Message, done func(*Response)) *exchange {
	return &exchange{e: e, path: p, method: method, message: m, wanted: flow, handle: func(r *Response) {
		if r.Status >= 200 && done != nil {
			done(r)
		}
	}}
}

// exchange is one client transaction. A challenge, or a fall back from TCP,
// replaces it by another with the same handler.
type exchange struct {
	e           *Endpoint
	path        *path
	method      string
	message     Message
	wanted      Flow
	content     content // of message, the same in each transaction
	oneHop      bool
	credentials []credential
	challenges  int
	started     func(*exchange) // optional: each transaction as it begins
	handle      func(*Response) // provisional responses, then one final one
	repeated    func(*Response) // optional: further 2xx to an INVITE

	flow     Flow // as used
	branch   string
	sentBy   netip.AddrPort // in the Via, which a CANCEL repeats
	heard    bool           // a provisional response has come
	cseq     uint32
	tx       *sip.ClientTx
	finished bool
	silenced bool // not even a failure that is already queued is told
}

func (x *exchange) start() {
	x.path.cseq++
	x.cseq, x.branch, x.flow, x.sentBy = x.path.cseq, sip.RFC3261BranchMagicCookie+NewToken(), x.wanted, x.e.sentBy(x.wanted)
	if x.started != nil {
		x.started(x)
	}
	req, err := x.request()
	if err == nil && !x.flow.TCP && x.e.opts.TCPForLarge && x.method != "REGISTER" && len(req.String()) > largeRequest &&
		time.Since(x.e.noTCP[x.flow.Remote]) > noTCPMemory {
		x.flow.TCP = true
		req, err = x.request()
	}
	x.transact(req, err)
}

// retry makes the request again in a new transaction.
func (x *exchange) retry() {
	next := *x
	next.finished, next.heard = false, false
	next.start()
}

func (x *exchange) request() (*sip.Request, error) {
	p := x.path
	var target sip.Uri
	if err := sip.ParseUri(p.target, &target); err != nil || strings.ContainsAny(p.target, " \t\r\n") {
		return nil, fmt.Errorf("%q is not a SIP URI", p.target)
	}
	req := sip.NewRequest(sip.RequestMethod(x.method), target)
	req.SetTransport(x.flow.Transport())
	hops := "70"
	if x.oneHop {
		hops = "0"
	}
	m := Message{}.
		With("Via", fmt.Sprintf("SIP/2.0/%s %s;branch=%s;rport", x.flow.Transport(), withoutZone(x.sentBy), x.branch)).
		With("Max-Forwards", hops)
	for _, route := range p.routes {
		m = m.With("Route", route)
	}
	m = m.With("From", p.from).With("To", p.to).With("Call-ID", p.callID).With("CSeq", fmt.Sprint(x.cseq, " ", x.method))
	for _, c := range x.credentials {
		m = m.With(c.Name, c.Value)
	}
	x.content.writeTo(req, m)
	return req, nil
}

func (x *exchange) transact(req *sip.Request, err error) {
	e := x.e
	if err == nil {
		x.tx = sip.NewClientTx(x.key(), req, flowConn{e.transport(), x.flow}, e.quiet)
		x.tx.OnTerminate(func(_ string, err error) { e.loop.Post(func() { x.terminated(err) }) })
		if err = x.tx.Init(); err != nil {
			err = x.cannotSend(err)
		}
	}
	if err != nil {
		e.loop.Post(func() { x.fail(503, err) })
		return
	}
	e.outgoing[x.key()] = x
	// receive hands responses on itself, to keep them in order with requests.
	// The transaction's copies only have to be taken off it.
	go func(tx *sip.ClientTx) {
		for {
			select {
			case r := <-tx.Responses():
				if !r.IsProvisional() {
					return
				}
			case <-tx.Done():
				return
			}
		}
	}(x.tx)
}

func (x *exchange) key() string { return x.branch + x.method }

func (x *exchange) receive(res *sip.Response) {
	// A response whose body is unreadable counts as one without.
	m, _ := readMessage(res.Headers(), res.Body())
	r := &Response{Status: res.StatusCode, Reason: text.Printable(res.Reason), Seen: seenAt(res.Via()), Message: m}
	switch {
	case r.Status < 100 || r.Status > 699 || x.silenced:
	case !x.finished:
		x.heard, x.finished = true, r.Status >= 200
		x.tx.Receive(res)
		if x.answerChallenge(r) {
			x.retry()
		} else {
			x.deliver(r)
		}
	case r.OK() && x.repeated != nil:
		x.repeated(r)
	case r.Status >= 300 && x.method == "INVITE":
		go x.tx.Receive(res) // it waits before it repeats the ACK
	}
}

// seenAt reads what a neighbour has added to our Via (RFC 3581 4).
func seenAt(via *sip.ViaHeader) netip.AddrPort {
	host, ok := via.Params.Get("received")
	if !ok {
		host = via.Host
	}
	rport, _ := via.Params.Get("rport")
	addr, addrErr := netip.ParseAddr(strings.Trim(host, "[]"))
	port, portErr := strconv.ParseUint(rport, 10, 16)
	if addrErr != nil || portErr != nil || addr.Zone() != "" {
		return netip.AddrPort{}
	}
	return netip.AddrPortFrom(addr.Unmap(), uint16(port))
}

func (x *exchange) terminated(err error) {
	delete(x.e.outgoing, x.key())
	switch {
	case x.finished:
	case errors.Is(err, sip.ErrTransactionTransport):
		x.fail(503, x.cannotSend(err))
	default:
		x.timeOut()
	}
}

func (x *exchange) cannotSend(err error) error {
	if op, ok := errors.AsType[*net.OpError](err); ok {
		err = rootCause(op)
	}
	return fmt.Errorf("cannot send to %s: %w", x.flow, err)
}

// cancel withdraws an INVITE (RFC 3261 9.1).
func (x *exchange) cancel() {
	cancel := &exchange{
		e: x.e, path: x.path, method: "CANCEL", wanted: x.flow, handle: func(*Response) {},
		flow: x.flow, branch: x.branch, sentBy: x.sentBy, cseq: x.cseq,
	}
	cancel.transact(cancel.request())
}

func (x *exchange) timeOut() { x.fail(408, fmt.Errorf("no response from %s", x.flow)) }

func (x *exchange) fail(status int, err error) {
	x.conclude(&Response{Status: status, Reason: ReasonPhrase(status), Err: err})
}

// conclude ends the exchange with a response of our own making.
func (x *exchange) conclude(r *Response) {
	if x.silenced {
		return
	}
	x.finished = true
	x.handle(r)
}

// silence is abandon for an owner that has moved on. x may be nil.
func (x *exchange) silence() {
	if x != nil {
		x.silenced = true
		x.abandon()
	}
}

// abandon ends the transaction without telling the handler.
func (x *exchange) abandon() {
	x.finished = true
	if x.tx != nil {
		x.tx.Terminate()
	}
}
