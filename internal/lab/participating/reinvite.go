package participating

import (
	"bytes"

	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/service"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// renegotiate answers a re-INVITE or UPDATE: a refresh, a move to other ports,
// or the start or end of an emergency.
func (l *link) renegotiate(in *sipua.Incoming) *controlling.Ending {
	if in.Method != "INVITE" && in.Method != "UPDATE" {
		return explained(403, in.Method+" must be sent outside the dialog")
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
	if refusal = l.constrain(&agreed, offer.Floor != nil); refusal != nil {
		return refusal
	}
	var pending *mcpttinfo.Info
	if notice.Info.Emergency != mcpttinfo.Absent {
		if l.leg == nil {
			return explained(403, "there is no call in this session")
		}
		if pending, refusal = l.leg.Modify(notice); refusal != nil {
			return refusal
		}
	}
	// A refresh may repeat the first offer, so only an upgrade asks for the floor.
	agreed.ImplicitRequest = agreed.ImplicitRequest && agreed.FloorControl && offered && notice.Info.Emergency == mcpttinfo.True
	var response sipua.Message
	switch {
	case offered:
		l.learn(offer)
		response = response.WithBody(l.stamp(l.answer(agreed)).Part())
		l.renegotiated()
	case in.Method == "INVITE":
		response = response.WithBody(l.stamp(l.offer()).Part())
	}
	settle := func(ack sipua.Message) {
		l.takeAnswer(ack)
		l.sendInfo(pending)
	}
	in.OnAck = settle
	in.Respond(200, announcing(response, pending))
	if in.Method == "UPDATE" {
		settle(sipua.Message{})
	}
	if agreed.ImplicitRequest {
		l.leg.RequestFloor()
	}
	return nil
}

// constrain refuses a further offer that the rest of the call could not follow,
// keeps the format if it can, and adds no floor control stream.
func (l *link) constrain(offer *controlling.Media, hasFloor bool) *controlling.Ending {
	switch {
	case offer.MIKEY != nil && !bytes.Equal(offer.MIKEY, l.key):
		return explained(488, "the key of a call cannot be changed")
	case l.hasFloor() && !hasFloor:
		return explained(488, "the floor control stream cannot be removed")
	case offer.Has(l.format):
		offer.Formats = []sdp.Format{l.format}
	case l.leg != nil || len(offer.Formats) == 0:
		return explained(488, "the offer lacks the speech format in use")
	}
	offer.FloorControl = l.hasFloor()
	return nil
}

// announcing adds warning 149 to a 200 that an INFO will follow.
func announcing(m sipua.Message, pending *mcpttinfo.Info) sipua.Message {
	if pending == nil {
		return m
	}
	return controlling.WithWarning(m, warning.InfoPending)
}

// sendInfo follows TS 24.379 6.3.3.1.18.
func (l *link) sendInfo(pending *mcpttinfo.Info) {
	if pending != nil {
		part := pending.Part()
		part.Disposition = "Info-Package"
		l.dialog.Send("INFO", sipua.Message{}.With("Info-Package", service.InfoPackage).WithBody(part), nil)
	}
}
