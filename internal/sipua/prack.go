package sipua

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"github.com/emiago/sipgo/sip"

	"github.com/mcptt/mcptt/internal/wire/body"
)

// maxForks bounds the early dialogs of one INVITE.
const maxForks = 32

// fork is one peer's provisional responses to our INVITE (RFC 3262 4).
type fork struct {
	dialog *Dialog
	rseq   uint64     // the latest that was acknowledged
	answer body.Parts // the SDP of a reliable one, which the 2xx need not repeat
}

// prack acknowledges a provisional response, if it is a reliable one. It
// reports false for one that is repeated or out of order.
func (inv *Invitation) prack(r *Response) bool {
	rseq, err := strconv.ParseUint(r.Get("RSeq"), 10, 32)
	tag := tagOf(r.Get("To"))
	if err != nil || !r.Has("Require", "100rel") || tag == "" {
		return true
	}
	f := inv.forks[tag]
	switch {
	case f != nil && rseq != f.rseq+1, f == nil && len(inv.forks) == maxForks:
		return false
	case f != nil:
	case inv.within != nil:
		f = &fork{dialog: inv.within}
	case inv.early.id.remoteTag == tag:
		f = &fork{dialog: inv.early}
		f.dialog.learn(r.Message)
	default:
		f = &fork{dialog: newClientDialog(inv.current, r)}
	}
	inv.forks[tag], f.rseq = f, rseq
	if sdp, found := r.Body.Find(body.SDP); found && f.answer == nil {
		f.answer = body.Parts{sdp}
	}
	f.dialog.Send("PRACK", Message{}.With("RAck", fmt.Sprint(rseq, " ", inv.current.cseq, " INVITE")), nil)
	return true
}

// inherit carries a fork's sequence number and SDP over to its 2xx.
func (inv *Invitation) inherit(d *Dialog, r *Response) {
	if f := inv.forks[d.id.remoteTag]; f != nil {
		d.path.cseq = max(d.path.cseq, f.dialog.path.cseq)
		if _, found := r.Body.Find(body.SDP); !found {
			r.Message = r.WithBody(f.answer...)
		}
	}
}

// provisionals are our reliable responses to a peer's INVITE (RFC 3262 3). One
// is out at a time. They carry no SDP, so a 2xx need not wait for their PRACK.
type provisionals struct {
	invite *Incoming
	rseq   uint32          // of the first in queue
	queue  []*sip.Response // the first is out
	timer  *Timer
}

func (d *Dialog) respondReliably(in *Incoming, res *sip.Response) {
	p := &d.provisionals
	if p.invite != in {
		p.timer.Stop()
		*p = provisionals{invite: in, rseq: 1 + rand.Uint32N(1<<30)}
	}
	res.AppendHeader(sip.NewHeader("Require", "100rel"))
	res.AppendHeader(sip.NewHeader("RSeq", fmt.Sprint(p.rseq+uint32(len(p.queue)))))
	if p.queue = append(p.queue, res); len(p.queue) == 1 {
		p.send(sip.T1)
	}
}

func (p *provisionals) send(interval time.Duration) {
	switch in := p.invite; {
	case in.answered:
		p.queue = nil
	case interval > 32*sip.T1:
		in.withdraw(504, in)
	default:
		in.transmit(p.queue[0])
		p.timer = in.e.loop.After(interval, func() {
			if !in.answered {
				p.send(2 * interval)
			}
		})
	}
}

func (p *provisionals) acknowledge(prack *Incoming) {
	rack := strings.Join(strings.Fields(prack.Get("RAck")), " ")
	if len(p.queue) == 0 || rack != fmt.Sprint(p.rseq, " ", p.invite.cseq(), " INVITE") {
		prack.Respond(481, Message{})
		return
	}
	prack.Respond(200, Message{})
	p.timer.Stop()
	p.rseq++
	if p.queue = p.queue[1:]; len(p.queue) > 0 {
		p.send(sip.T1)
	}
}
