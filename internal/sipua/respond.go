package sipua

import "github.com/emiago/sipgo/sip"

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
	m, refusal := in.e.opts.Seal.apply(in.envelope(status, m))
	if refusal != nil {
		if status < 200 {
			return
		}
		if status < 300 && in.dialog != nil && !in.dialog.confirmed {
			in.dialog.spoil(refusal)
		}
		status, m = refusal.Status, refusal.message()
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

	res := sip.NewResponse(status, ReasonPhrase(status))
	sip.CopyHeaders("Via", in.request, res)
	m.encode().writeTo(res, head)
	if offerAnswer && status > 100 && status < 200 && in.Has("Require", "100rel") {
		in.dialog.respondReliably(in, res)
		return
	}
	in.transmit(res)
	if offerAnswer && in.Method == "INVITE" && in.answered {
		in.dialog.responded(in, res)
	}
}

// transmit hands a response to the transaction. If it cannot be sent, the peer
// times out as after a loss, and so does our wait for an ACK.
func (in *Incoming) transmit(res *sip.Response) {
	if in.tx == nil {
		_ = in.back.WriteMsg(res)
		return
	}
	_ = in.tx.Respond(res)
	if res.IsCancel() { // sipgo sends this past the transaction, which would never end
		in.tx.Terminate()
	}
}
