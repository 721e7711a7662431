package client

import (
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/reslist"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// Service is something that one client asks of another, or of the server, by MESSAGE.
type Service string

// The services.
const (
	CallBackRequest   Service = "call-back"
	CallBackCancel    Service = "call-back-cancel"
	GroupSelection    Service = "group-selection"
	RemoteGroupCall   Service = "remote-group-call"
	RemotePrivateCall Service = "remote-private-call"
	CallTransfer      Service = "transfer"
	CallForwarding    Service = "forward"
	AliasBinding      Service = "alias-binding"
)

// exchange is how a service's request and response are written, and who serves it.
type exchange struct {
	service  Service
	request  mcpttinfo.RequestType
	response mcpttinfo.ResponseType                   // "" if the SIP response is all
	outcome  func(*mcpttinfo.Info) *mcpttinfo.Outcome // nil if a response always means success
	serve    func(*petition) error                    // an error refuses
}

func exchanges() []exchange {
	remoteOutcome := func(i *mcpttinfo.Info) *mcpttinfo.Outcome { return &i.RemoteCallOutcome }
	return []exchange{
		{CallBackRequest, mcpttinfo.CallBackRequest, mcpttinfo.CallBackResponse, nil, (*petition).noteCallBack},
		{CallBackCancel, mcpttinfo.CallBackCancelRequest, mcpttinfo.CallBackCancelResponse, nil, (*petition).dropCallBack},
		{
			GroupSelection, mcpttinfo.GroupChangeRequest, mcpttinfo.GroupChangeResponse,
			func(i *mcpttinfo.Info) *mcpttinfo.Outcome { return &i.GroupChangeOutcome }, (*petition).selectGroup,
		},
		{RemoteGroupCall, mcpttinfo.RemoteGroupCallRequest, mcpttinfo.RemoteGroupCallResponse, remoteOutcome, (*petition).callGroup},
		{RemotePrivateCall, mcpttinfo.RemotePrivateCallRequest, mcpttinfo.RemotePrivateCallResponse, remoteOutcome, (*petition).callUser},
		{
			CallTransfer, mcpttinfo.TransferRequest, mcpttinfo.TransferResponse,
			func(i *mcpttinfo.Info) *mcpttinfo.Outcome { return &i.TransferOutcome }, (*petition).followTransfer,
		},
		{
			CallForwarding, mcpttinfo.ForwardRequest, mcpttinfo.ForwardResponse,
			func(i *mcpttinfo.Info) *mcpttinfo.Outcome { return &i.ForwardingOutcome }, (*petition).followForwarding,
		},
		{service: AliasBinding, request: mcpttinfo.AliasBindingRequest},
	}
}

// question is a request of ours, until its result is known.
type question struct {
	service Service
	peer    string
	list    reslist.List // by default the peer
	info    mcpttinfo.Info
	// Both may be nil. delivered gets the verdict of the SIP response, and done
	// that of the whole exchange.
	delivered, done func(ok bool)

	timer *sipua.Timer
}

// ask sends a request. A ServiceResult follows.
func (c *Client) ask(request question) {
	q := &request
	x := exchanges()[slices.IndexFunc(exchanges(), func(x exchange) bool { return x.service == q.service })]
	q.info.Request, q.info.ClientID = x.request, c.cfg.User.ClientID
	if q.list == nil {
		q.list = reslist.Of(q.peer)
	}
	patience := c.cfg.SIP.Timeout
	if x.outcome != nil { // the peer may have to wait for a call to be answered
		patience += c.callPatience()
	}
	c.questions = append(c.questions, q)
	q.timer = c.loop.After(patience, func() {
		c.conclude(q, ServiceResult{Text: "no response within " + patience.Round(time.Second).String()})
	})
	c.sendMessage(noMessage.WithBody(q.info.Part(), q.list.Part()), func(r *sipua.Response) {
		if q.delivered != nil {
			q.delivered(r.OK())
		}
		if !r.OK() {
			outcome := refusal(r, false)
			c.conclude(q, ServiceResult{Status: outcome.Status, Warning: outcome.Warning, Text: outcome.Text})
		} else if x.response == "" {
			c.conclude(q, ServiceResult{Success: true})
		}
	})
}

func (c *Client) conclude(q *question, result ServiceResult) {
	i := slices.Index(c.questions, q)
	if i < 0 {
		return
	}
	c.questions = slices.Delete(c.questions, i, i+1)
	q.timer.Stop()
	result.Stamp, result.Service, result.Peer, result.Text = now(), q.service, c.cfg.Name(q.peer), text.Printable(result.Text)
	c.emit(result)
	if q.done != nil {
		q.done(result.Success)
	}
}

// receiveExchange takes a MESSAGE with another user's request or response.
func (c *Client) receiveExchange(info mcpttinfo.Info) {
	for _, x := range exchanges() {
		switch {
		case x.serve == nil:
		case info.Response == x.response:
			c.receiveResponse(x, info)
			return
		case info.Request == x.request:
			c.receivePetition(x, info)
			return
		}
	}
	c.notice("%s sent a MESSAGE of the unknown type %s%s", c.nameOrNone(info.CallingUserID), info.Request, info.Response)
}

func (c *Client) receiveResponse(x exchange, info mcpttinfo.Info) {
	i := slices.IndexFunc(c.questions, func(q *question) bool { return q.service == x.service && c.sameUser(q.peer, info.CallingUserID) })
	switch {
	case i < 0: // late, or to a request that the server made for us
	case x.outcome == nil || *x.outcome(&info) == mcpttinfo.Success:
		c.conclude(c.questions[i], ServiceResult{Success: true})
	default:
		c.conclude(c.questions[i], ServiceResult{Text: "the other client refused, or could not do it"})
	}
}

// petition is another user's request, until we have responded.
type petition struct {
	exchange
	c         *Client
	from      string
	info      mcpttinfo.Info
	event     ServiceRequest
	announced bool
}

func (c *Client) receivePetition(x exchange, info mcpttinfo.Info) {
	from, err := c.cfg.Resolve(info.CallingUserID)
	if err != nil {
		c.fail("a %s request has no usable sender: %v", x.service, err)
		return
	}
	p := &petition{exchange: x, c: c, from: from, info: info, event: ServiceRequest{
		Service: x.service, From: c.cfg.Name(from), Notify: info.NotifyRemoteUser != mcpttinfo.False,
		Group: c.nameOrNone(info.CallingGroupID),
	}}
	if err := x.serve(p); err != nil {
		if p.announced {
			c.fail("the %s request of %s failed: %v", x.service, p.event.From, err)
		}
		p.event.Text = text.Printable(err.Error())
		p.announce(false)
		p.respond(false)
	}
}

// announce tells the user of the request, once.
func (p *petition) announce(accepted bool) {
	if !p.announced {
		p.announced, p.event.Stamp, p.event.Accepted = true, now(), accepted
		p.c.emit(p.event)
	}
}

func (p *petition) respond(ok bool) {
	c := p.c
	info := mcpttinfo.Info{Response: p.response, RequestURI: p.info.CallingGroupID, ClientID: c.cfg.User.ClientID}
	if p.outcome != nil {
		*p.outcome(&info) = mcpttinfo.OutcomeOf(ok)
	} else if !ok {
		return
	}
	// If it is lost, the requester's own timer says so.
	c.sendMessage(noMessage.WithBody(info.Part(), reslist.Of(p.from).Part()), nil)
}
