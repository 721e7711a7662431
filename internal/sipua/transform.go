package sipua

import "github.com/mcptt/mcptt/internal/wire/field"

// Transform rewrites a message on its way in or out, or refuses it. It runs
// once for each message, however often that is repeated, and not for CANCEL or
// our own ACK.
//
// A refused request of the peer's is answered with the refusal, which also goes
// out in place of a refused response of ours. For a request of ours, or the
// final response to one, the handler gets a Response whose Err is the refusal,
// and an accepted INVITE is hung up. A BYE only loses its body.
type Transform func(Envelope) (Message, *Refusal)

// Envelope is a message with its circumstances.
type Envelope struct {
	Flow   Flow
	Peer   string // the URI of the other party: From in its requests, To in ours
	Method string
	Status int // 0 in a request
	Message
}

// Refusal is a Transform's verdict on a message that cannot pass.
type Refusal struct {
	Status  int
	Warning string // the value of a Warning header, or ""
	Cause   string // for our own user
}

func (r *Refusal) Error() string { return r.Cause }

func (r *Refusal) message() Message {
	if r.Warning == "" {
		return Message{}
	}
	return Message{}.With("Warning", r.Warning)
}

func (r *Refusal) response() *Response {
	return &Response{Status: r.Status, Reason: ReasonPhrase(r.Status), Err: r, Message: r.message()}
}

func (t Transform) apply(e Envelope) (Message, *Refusal) {
	if t == nil || e.Method == "CANCEL" {
		return e.Message, nil
	}
	m, refusal := t(e)
	switch {
	case refusal == nil:
		return m, nil
	case e.Method == "BYE":
		refusal = nil
	}
	return Message{Headers: e.Headers}, refusal
}

func (in *Incoming) envelope(status int, m Message) Envelope {
	return Envelope{Flow: in.Flow, Peer: in.From, Method: in.Method, Status: status, Message: m}
}

func (x *exchange) envelope(status int, m Message) Envelope {
	return Envelope{Flow: x.wanted, Peer: field.URI(x.path.to), Method: x.method, Status: status, Message: m}
}

// open passes the request through Options.Open.
func (in *Incoming) open() (refusal *Refusal) {
	in.Message, refusal = in.e.opts.Open.apply(in.envelope(0, in.Message))
	return refusal
}

// begin passes the request through Options.Seal, and sends it.
func (x *exchange) begin() {
	var refusal *Refusal
	if x.message, refusal = x.e.opts.Seal.apply(x.envelope(0, x.message)); refusal == nil {
		x.content = x.message.encode()
		x.introduce()
		x.start()
		return
	}
	if x.started != nil {
		x.started(x)
	}
	x.e.loop.Post(func() { x.conclude(refusal.response()) })
}

// deliver passes a response through Options.Open, and hands it on.
func (x *exchange) deliver(r *Response) {
	var refusal *Refusal
	switch r.Message, refusal = x.e.opts.Open.apply(x.envelope(r.Status, r.Message)); {
	case refusal == nil:
		x.handle(r)
	case r.Status >= 200:
		if r.OK() && x.repeated != nil {
			x.repeated(r) // as the 2xx of an unwanted fork
		}
		x.handle(refusal.response())
	}
}
