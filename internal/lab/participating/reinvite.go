package participating

import (
	"bytes"
	"cmp"

	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/lab/fault"
	"github.com/mcptt/mcptt/internal/lab/priority"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/service"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// renegotiate answers a re-INVITE or UPDATE: a refresh, a move to other ports,
// or the start or end of an emergency or imminent peril (TS 24.379 10.1.2.3.1.2).
func (l *link) renegotiate(in *sipua.Incoming) *controlling.Ending {
	if in.Method != "INVITE" && in.Method != "UPDATE" {
		return controlling.Explained(403, in.Method+" must be sent outside the dialog")
	}
	notice, refusal := readNotice(in.Message)
	if refusal != nil {
		return refusal
	}
	_, offered := in.Body.Find(body.SDP)
	offer := l.remote
	if offered {
		if offer, refusal = readSDP(in.Message); refusal != nil {
			return refusal
		}
	}
	agreed := controlling.MediaOf(offer)
	if in.Method == "INVITE" {
		refusal = l.misbehave(&notice, &agreed)
	}
	if refusal = cmp.Or(refusal, l.constrain(&agreed, offer.Floor != nil)); refusal != nil {
		return refusal
	}
	var pending *mcpttinfo.Info
	if l.leg != nil {
		pending, refusal = l.leg.Modify(notice)
	} else if notice.Indicates() {
		refusal = controlling.Explained(403, "there is no call in this session")
	}
	if refusal != nil {
		return refusal
	}
	// A refresh may repeat the first offer, so only an upgrade asks for the floor.
	agreed.ImplicitRequest = agreed.ImplicitRequest && agreed.FloorControl && offered && priority.Asked(notice.Info) > priority.Normal
	var response sipua.Message
	switch {
	case offered:
		l.learn(offer)
		answer := l.answer(agreed)
		answer.Speech.Direction |= l.direction() // each bit takes one way away
		response = response.WithBody(l.stamp(answer).Part())
		l.renegotiated()
	case in.Method == "INVITE":
		response = response.WithBody(l.stamp(l.offer()).Part())
	}
	settle := func(ack sipua.Message) {
		l.takeAnswer(ack)
		l.sendInfo(pending)
	}
	in.OnAck = settle
	in.Respond(200, accepting(response, pending))
	if in.Method == "UPDATE" {
		settle(sipua.Message{})
	}
	if offered && l.leg != nil {
		l.leg.Offered(offer.Speech.Direction)
	}
	if agreed.ImplicitRequest {
		l.leg.RequestFloor()
	}
	return nil
}

// misbehave applies the faults that strike a re-INVITE.
func (l *link) misbehave(n *controlling.Notice, offer *controlling.Media) *controlling.Ending {
	switch strikes := l.user.Faults.Strikes; {
	case strikes(fault.Overloaded):
		return overloaded("the lab has been told to act as if it were overloaded")
	case strikes(fault.StripCodec):
		offer.Formats = nil
	case strikes(fault.MixIndications):
		n.Info.Emergency, n.Info.ImminentPeril = mcpttinfo.True, mcpttinfo.True
	case strikes(fault.StripIndications):
		n.Info.Emergency, n.Info.ImminentPeril, n.Info.Alert = mcpttinfo.Absent, mcpttinfo.Absent, mcpttinfo.Absent
	}
	return nil
}

// constrain refuses a further offer that the rest of the call could not follow,
// keeps the format if it can, and adds no floor control stream.
func (l *link) constrain(offer *controlling.Media, hasFloor bool) *controlling.Ending {
	switch {
	case offer.MIKEY != nil && !bytes.Equal(offer.MIKEY, l.key):
		return controlling.Explained(488, "the key of a call cannot be changed")
	case l.hasFloor() && !hasFloor:
		return controlling.Explained(488, "the floor control stream cannot be removed")
	case offer.Has(l.format):
		offer.Formats = []sdp.Format{l.format}
	case l.leg != nil || len(offer.Formats) == 0:
		return controlling.Explained(488, "the offer lacks the speech format in use")
	}
	offer.FloorControl = l.hasFloor()
	return nil
}

// accepting completes the 200 to a request about a call. It has warning 149 if an
// INFO will follow.
func accepting(m sipua.Message, pending *mcpttinfo.Info) sipua.Message {
	m = m.With("Supported", "norefersub, tdialog")
	if pending == nil {
		return m
	}
	return controlling.WithWarning(m, warning.InfoPending)
}

// maxAbsent keeps the list of members who have not answered within a datagram,
// even if it is encrypted.
const maxAbsent = 100

// sendAbsent follows warning 111 (TS 24.379 6.3.3.3).
func (l *link) sendAbsent(ids []string) {
	if len(ids) > 0 {
		l.sendInfo(&mcpttinfo.Info{NonAcknowledged: ids[:min(len(ids), maxAbsent)]})
	}
}

// sendInfo follows TS 24.379 6.3.3.1.18.
func (l *link) sendInfo(pending *mcpttinfo.Info) {
	if pending != nil {
		part := pending.Part()
		part.Disposition = "Info-Package"
		l.dialog.Send("INFO", sipua.Message{}.With("Info-Package", service.InfoPackage).WithBody(part), nil)
	}
}
