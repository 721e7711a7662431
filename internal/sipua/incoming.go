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
var extensions = []string{"timer", "multiple-refer", "norefersub", "tdialog", "recipient-list-invite"}

// Incoming is a received request, and the means to respond to it.
type Incoming struct {
	Method, URI string
	From, To    string // the URIs alone
	Message
	Flow    Flow
	ViaPort uint16 // where the sender says that it listens

	// OnCancel, if set, is called when an INVITE is withdrawn before its final
	// response, with the CANCEL or the BYE that did it. The 487 has been sent.
	OnCancel func(by *Incoming)
	// OnAck, if set, is called when the 2xx to an INVITE is acknowledged.
	OnAck func(ack Message)

	e        *Endpoint
	request  *sip.Request
	tx       *sip.ServerTx
	dialog   *Dialog
	tag      string // for the To header, if it has none
	answered bool
}

func (e *Endpoint) receiveRequest(req *sip.Request, flow Flow) {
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
		Flow: flow, ViaPort: uint16(req.Via().Port), e: e, request: req, tag: NewToken(),
	}
	if in.ViaPort == 0 {
		in.ViaPort = 5060
	}
	if req.IsAck() {
		if d := e.dialogs[in.dialogID()]; d != nil {
			d.receiveAck(in)
		}
		return
	}
	in.begin(key)
	unsupported := slices.DeleteFunc(m.List("Require"), func(tag string) bool {
		return slices.Contains(extensions, strings.ToLower(tag))
	})
	switch {
	case e.opts.Admit != nil && !e.opts.Admit(in):
		in.Respond(403, Message{})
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
		e.dispatch(in)
	}
}

// begin starts the server transaction.
func (in *Incoming) begin(key string) {
	e, req := in.e, in.request
	req.SetTransport(in.Flow.Transport())
	req.SetSource(in.Flow.Remote.String())
	// RFC 3261 18.2.1 and 18.2.2, RFC 3581 4.
	back, via := in.Flow, req.Via()
	symmetric := via.Params.Has("rport")
	if symmetric {
		via.Params.Add("rport", strconv.Itoa(int(back.Remote.Port())))
	} else if !back.TCP {
		back.Remote = netip.AddrPortFrom(back.Remote.Addr(), in.ViaPort)
	}
	if source := back.Remote.Addr().String(); symmetric || strings.Trim(via.Host, "[]") != source {
		via.Params.Add("received", source)
	}
	in.tx = sip.NewServerTx(key, req, flowConn{e.transport, back}, e.quiet)
	in.tx.OnTerminate(func(string, error) {
		e.loop.Post(func() {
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
	case id.localTag != "" || in.Method == "BYE" || in.Method == "UPDATE" || in.Method == "INFO" || in.Method == "NOTIFY":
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
	invite.withdraw(cancel)
}

func (in *Incoming) withdraw(by *Incoming) {
	if in.answered {
		return
	}
	in.Respond(487, Message{})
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

// Accept answers an INVITE outside a dialog with 200, and returns the dialog.
// m must have a Contact.
func (in *Incoming) Accept(m Message, h DialogHandler) *Dialog {
	in.dialog.Handler = h
	in.Respond(200, m)
	return in.dialog
}

// Answered reports whether the final response has been sent.
func (in *Incoming) Answered() bool { return in.answered }

// Respond sends a response, unless the final one has been sent. Within a
// dialog, a 18x or 2xx to INVITE or UPDATE gets the dialog's Contact if m has none.
func (in *Incoming) Respond(status int, m Message) {
	if in.answered {
		return
	}
	in.answered = status >= 200
	head := Message{}
	to := in.Get("To")
	if tagOf(to) == "" && status > 100 {
		to += ";tag=" + in.tag
	}
	offerAnswer := in.dialog != nil && (in.Method == "INVITE" || in.Method == "UPDATE")
	if offerAnswer && status > 100 && status < 300 {
		for _, route := range in.Lines("Record-Route") {
			head = head.With("Record-Route", route)
		}
		m = in.dialog.withContact(m)
		if in.answered {
			m = in.dialog.answerSessionTimer(in, m)
		}
	}
	if status == 405 || status == 200 && (in.Method == "INVITE" || in.Method == "OPTIONS") {
		m = m.With("Allow", in.e.allowed())
	}
	head = head.With("From", in.Get("From")).With("To", to).With("Call-ID", in.Get("Call-ID")).With("CSeq", in.Get("CSeq"))
	m.Headers = append(head.Headers, m.Headers...)

	res := sip.NewResponse(status, ReasonPhrase(status))
	sip.CopyHeaders("Via", in.request, res)
	m.writeTo(res)
	in.transmit(res)
	if offerAnswer && in.Method == "INVITE" && in.answered {
		in.dialog.responded(in, res)
	}
}

// transmit hands a response to the transaction. If it cannot be sent, the peer
// times out as after a loss, and so does our wait for an ACK.
func (in *Incoming) transmit(res *sip.Response) {
	_ = in.tx.Respond(res)
	if res.IsCancel() { // sipgo sends this past the transaction, which would never end
		in.tx.Terminate()
	}
}

func tagOf(header string) string {
	tag, _ := field.Param(header, "tag")
	return tag
}
