package client

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/text"
)

const maxCallBacks = 1000

// Urgency is how soon a call-back is wanted.
type Urgency string

// The urgencies.
const (
	Low    Urgency = "low"
	Normal Urgency = "normal"
	High   Urgency = "high"
)

// CallBack is a call-back that is pending. A private call from the user who was
// asked to the one who asked returns it.
type CallBack struct {
	User     string
	Urgency  Urgency
	Time     time.Time // of the request
	Incoming bool      // we are to call
}

// callBackState is a state of TS 24.379 G.13, by its name there.
type callBackState string

const (
	noneAsked       callBackState = "PCCB-I1: no-call-back"
	confirmPending  callBackState = "PCCB-I2: confirm-pending"
	confirmed       callBackState = "PCCB-I3: confirmed"
	cancelPending   callBackState = "PCCB-I4: cancel-pending"
	noneOwed        callBackState = "PCCB-R1: no-call-back"
	callBackPending callBackState = "PCCB-R2: private-call-pending"
)

type callBack struct {
	CallBack
	state callBackState
}

// CallBacks returns the call-backs that are pending, either way, oldest first.
func (c *Client) CallBacks() (list []CallBack) {
	c.loop.Do(func() {
		for _, b := range c.callBacks {
			list = append(list, b.CallBack)
		}
	})
	return list
}

func (c *Client) findCallBack(id string, incoming bool) *callBack {
	for _, b := range c.callBacks {
		if b.User == c.cfg.Name(id) && b.Incoming == incoming {
			return b
		}
	}
	return nil
}

func (c *Client) keepCallBack(entry CallBack, id string) (*callBack, error) {
	b := c.findCallBack(id, entry.Incoming)
	if b == nil {
		if len(c.callBacks) == maxCallBacks {
			return nil, fmt.Errorf("%d call-backs are pending, which is the limit", maxCallBacks)
		}
		if b = (&callBack{state: noneAsked}); entry.Incoming {
			b.state = noneOwed
		}
		c.callBacks = append(c.callBacks, b)
	}
	b.CallBack, b.User = entry, c.cfg.Name(id)
	return b, nil
}

// moveCallBack does nothing if b is nil.
func (c *Client) moveCallBack(b *callBack, to callBackState, cause string) {
	if b == nil || b.state == to {
		return
	}
	from := b.state
	if b.state = to; to == noneAsked || to == noneOwed {
		c.callBacks = slices.DeleteFunc(c.callBacks, func(other *callBack) bool { return other == b })
	}
	c.emit(State{
		Stamp: now(), Machine: string(to[:len("PCCB-I")]), Scope: b.User, From: string(from), To: string(to),
		Cause: cause, Clause: "TS 24.379 11.1.5.2",
	})
}

// RequestCallBack asks a user to call back. State events and a ServiceResult follow.
func (c *Client) RequestCallBack(user string, urgency Urgency) error {
	urgency = cmp.Or(urgency, Normal)
	if !slices.Contains([]Urgency{Low, Normal, High}, urgency) {
		return fmt.Errorf("%q is no urgency; use low, normal or high", urgency)
	}
	return c.withUser(user, func(id string) error {
		b, err := c.keepCallBack(CallBack{Urgency: urgency, Time: time.Now()}, id)
		if err != nil {
			return err
		}
		info := mcpttinfo.Info{Urgency: mcpttinfo.Urgency(urgency), TimeOfRequest: b.Time.UTC().Truncate(time.Second)}
		c.askAboutCallBack(b, question{service: CallBackRequest, peer: id, info: info}, confirmPending, confirmed, noneAsked)
		return nil
	})
}

// CancelCallBack withdraws a request for a call-back.
func (c *Client) CancelCallBack(user string) error {
	return c.withUser(user, func(id string) error {
		b := c.findCallBack(id, false)
		if b == nil {
			return fmt.Errorf("you have asked %s for no call-back", c.cfg.Name(id))
		}
		c.askAboutCallBack(b, question{service: CallBackCancel, peer: id}, cancelPending, noneAsked, confirmed)
		return nil
	})
}

func (c *Client) askAboutCallBack(b *callBack, q question, meanwhile, onSuccess, onFailure callBackState) {
	c.moveCallBack(b, meanwhile, string(q.service)+" requested")
	q.done = func(ok bool) {
		switch {
		case b.state != meanwhile:
		case ok:
			c.moveCallBack(b, onSuccess, string(q.service)+" confirmed")
		default:
			c.moveCallBack(b, onFailure, string(q.service)+" failed")
		}
	}
	c.ask(q)
}

func (p *petition) noteCallBack() error {
	p.event.Urgency = cmp.Or(Urgency(text.Printable(string(p.info.Urgency))), Normal)
	b, err := p.c.keepCallBack(CallBack{Urgency: p.event.Urgency, Time: cmp.Or(p.info.TimeOfRequest, time.Now()), Incoming: true}, p.from)
	if err != nil {
		return err
	}
	p.announce(true)
	p.c.moveCallBack(b, callBackPending, "a call-back is requested")
	p.respond(true)
	return nil
}

func (p *petition) dropCallBack() error {
	p.announce(true)
	p.c.moveCallBack(p.c.findCallBack(p.from, true), noneOwed, "the request is withdrawn")
	p.respond(true)
	return nil
}

// returnCallBack settles the call-back that an established call returns, if any.
func (k *call) returnCallBack() {
	switch c := k.c; {
	case k.Type != Private:
	case k.outgoing:
		c.moveCallBack(c.findCallBack(k.peer, true), noneOwed, "the call is returned")
	default:
		c.moveCallBack(c.findCallBack(k.peer, false), noneAsked, "the call is returned")
	}
}
