package sipua

import (
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/emiago/sipgo/sip"

	"github.com/mcptt/mcptt/internal/wire/field"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// extensions are the option tags that a request may require of us.
var extensions = []string{"timer", "100rel", "multiple-refer", "norefersub", "tdialog", "recipient-list-invite"}

// Incoming is a received request, and the means to respond to it.
type Incoming struct {
	Method, URI string
	From, To    string // the URIs alone
	Message
	Flow    Flow
	ViaPort uint16 // where the sender says that it listens

	// OnCancel, if set, is called when an INVITE is withdrawn before its final
	// response, with the CANCEL or the BYE that did it, or with the INVITE if a
	// PRACK never came. The final response has been sent.
	OnCancel func(by *Incoming)
	// OnAck, if set, is called when the 2xx to an INVITE is acknowledged.
	OnAck func(ack Message)

	e        *Endpoint
	request  *sip.Request
	tx       *sip.ServerTx // nil while the request is not admitted
	back     flowConn
	weight   int // in the quota of transactions
	dialog   *Dialog
	tag      string // for the To header, if it has none
	answered bool
}

func (e *Endpoint) receiveRequest(req *sip.Request, flow Flow, size int) {
	key, err := sip.ServerTxKeyMake(req)
	if err != nil {
		return
	}
	// The ACK of a 2xx belongs to the dialog, even if it repeats the INVITE's branch.
	if known := e.incoming[key]; known != nil && (!req.IsAck() || !known.awaitsAck()) {
		_ = known.tx.Receive(req) // fails only for another method, which the key rules out
		return
	}
	m, bodyErr := readMessage(req.Headers(), req.Body())
	in := &Incoming{
		Method: string(req.Method), URI: text.Printable(req.Recipient.String()),
		From: field.URI(m.Get("From")), To: field.URI(m.Get("To")), Message: m,
		Flow: flow, ViaPort: uint16(req.Via().Port), e: e, request: req, tag: NewToken(), weight: 1 + size/transactionSize,
	}
	if in.ViaPort == 0 {
		in.ViaPort = 5060
	}
	if req.IsAck() {
		if d := e.dialogs[in.dialogID()]; d != nil {
			_ = in.open() // it cannot be refused, but loses its body
			d.receiveAck(in)
		}
		return
	}
	in.findWayBack()
	// These refusals leave no state behind (RFC 3261 8.2.7).
	if e.opts.Admit != nil && !e.opts.Admit(in) {
		in.Respond(403, Message{})
		return
	}
	if size > maxMessage {
		in.Respond(513, Message{})
		return
	}
	if !e.usage.admit(in) {
		in.Respond(503, Message{}.With("Retry-After", formatSeconds(rateWindow)))
		return
	}
	in.begin(key)
	unsupported := slices.DeleteFunc(m.List("Require"), func(tag string) bool {
		return slices.Contains(extensions, strings.ToLower(tag))
	})
	switch {
	case e.opts.Intercept != nil && e.opts.Intercept(in):
	case in.From == "" || in.To == "" || m.Get("Call-ID") == "" || req.CSeq().MethodName != req.Method:
		in.badRequest("From, To, Call-ID or CSeq is missing or wrong")
	case bodyErr != nil && in.Method != "BYE":
		in.badRequest(bodyErr.Error())
	case !slices.Contains(e.opts.Allow, in.Method):
		in.Respond(405, Message{})
	case in.Method == "CANCEL":
		e.receiveCancel(in, strings.Replace(key, sip.TxSeperator+"CANCEL", sip.TxSeperator+"INVITE", 1))
	case len(unsupported) > 0:
		in.Respond(420, Message{}.With("Unsupported", strings.Join(unsupported, ", ")))
	case in.intervalTooSmall():
		in.Respond(422, Message{}.With("Min-SE", formatSeconds(e.opts.MinSE)))
	default:
		if refusal := in.open(); refusal != nil {
			in.Respond(refusal.Status, refusal.message())
		} else {
			e.dispatch(in)
		}
	}
}

// SentBy reports whether the request came from a server's address. Port 0 is
// any. A connection that the server opened has any source port, so there its
// Via must name the server's.
func (in *Incoming) SentBy(server netip.AddrPort) bool {
	from, port := in.Flow.Remote, server.Port()
	return server.Addr() == from.Addr() && (port == 0 || port == from.Port() || in.Flow.TCP && port == in.ViaPort)
}

// findWayBack follows RFC 3261 18.2.1 and 18.2.2, and RFC 3581 4.
func (in *Incoming) findWayBack() {
	req := in.request
	req.SetTransport(in.Flow.Transport())
	req.SetSource(in.Flow.Remote.String())
	back, via := in.Flow, req.Via()
	symmetric := via.Params.Has("rport")
	if symmetric {
		via.Params.Add("rport", strconv.Itoa(int(back.Remote.Port())))
	} else if !back.TCP {
		back.Remote = netip.AddrPortFrom(back.Remote.Addr(), in.ViaPort)
	}
	if source := back.Remote.Addr().WithZone("").String(); symmetric || strings.Trim(via.Host, "[]") != source {
		via.Params.Add("received", source)
	}
	in.back = flowConn{in.e.transport(), back}
}

// begin starts the server transaction.
func (in *Incoming) begin(key string) {
	e := in.e
	in.tx = sip.NewServerTx(key, in.request, in.back, e.quiet)
	in.tx.OnTerminate(func(string, error) {
		e.loop.Post(func() {
			e.usage.transactions.give(in.Flow.Remote.Addr(), in.weight)
			if e.incoming[key] == in {
				delete(e.incoming, key)
			}
		})
	})
	e.incoming[key] = in
	_ = in.tx.Init() // it has no failure
}

func (e *Endpoint) dispatch(in *Incoming) {
	id := in.dialogID()
	switch d := e.dialogs[id]; {
	case d != nil:
		d.receive(in)
	case in.Method == "NOTIFY" && e.subscriptions[id.local()] != nil:
		e.subscriptions[id.local()].receiveNotify(in)
	case in.Method == "SUBSCRIBE" && e.notifiers[id] != nil:
		e.notifiers[id].refresh(in)
	case id.localTag != "" || slices.Contains([]string{"BYE", "UPDATE", "PRACK", "INFO", "NOTIFY"}, in.Method):
		in.Respond(481, Message{})
	case in.Method == "OPTIONS":
		in.Respond(200, Message{})
	default:
		if in.Method == "INVITE" {
			in.dialog = e.newServerDialog(in)
		}
		e.opts.OnRequest(in)
	}
}

// receiveCancel follows RFC 3261 9.2.
func (e *Endpoint) receiveCancel(cancel *Incoming, inviteKey string) {
	invite := e.incoming[inviteKey]
	if invite == nil {
		cancel.Respond(481, Message{})
		return
	}
	cancel.tag = invite.tag
	cancel.Respond(200, Message{})
	invite.withdraw(487, cancel)
}

func (in *Incoming) withdraw(status int, by *Incoming) {
	if in.answered {
		return
	}
	in.Respond(status, Message{})
	if in.OnCancel != nil {
		in.OnCancel(by)
	}
}

func (in *Incoming) dialogID() dialogID {
	return dialogID{in.Get("Call-ID"), tagOf(in.Get("To")), tagOf(in.Get("From"))}
}

func (in *Incoming) cseq() uint32 { return in.request.CSeq().SeqNo }

func (in *Incoming) awaitsAck() bool { return in.dialog != nil && in.dialog.unacked == in }

func (in *Incoming) badRequest(why string) {
	in.Respond(400, Message{}.With("Warning", "399 "+in.e.Addr().String()+" "+strconv.QuoteToASCII(why)))
}

func tagOf(header string) string {
	tag, _ := field.Param(header, "tag")
	return tag
}
