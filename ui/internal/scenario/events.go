package scenario

import (
	"cmp"
	"fmt"

	"github.com/mcptt/mcptt/client"
)

func (w *writer) begin(info client.CallInfo) *call {
	w.count++
	return &call{CallInfo: info, number: w.count}
}

func (w *writer) event(e client.Event) {
	switch e := e.(type) {
	case client.CallOutgoing:
		c := w.begin(e.CallInfo)
		c.outgoing, w.calls[e.Call] = true, c
		w.invite(c, e.Targets)
	case client.CallIncoming:
		if e.Hidden { // a lab does without it, but real peers use up a number
			if w.hidden = e.Call; w.cast == nil {
				w.count++
			}
			break
		}
		c := w.begin(e.CallInfo)
		c.peer, w.rang = e.From, w.rang || e.Commencement == "manual"
		w.callIn(c, e)
		w.calls[e.Call] = c
		w.expect(e, c, w.field("from", e.From), w.field("group", e.Group), Flag(e.Emergency, "emergency=true"))
		if e.Commencement == "auto" && w.cast == nil && e.Group == "" {
			w.line(w.user, "answer") // the answer mode may have been changed on the screen
		}
	case client.SessionEstablished:
		w.expect(e, nil)
	case client.Alert:
		if e.Group != "" {
			w.alert(e)
			w.expect(e, nil, w.field("group", e.Group), w.field("from", e.From), fmt.Sprint("active=", e.Active))
		}
	case client.CallEstablished:
		w.inCall(e.Call, func(c *call) {
			w.connect(c, e.Peer)
			c.connected, c.CallInfo, c.peer = true, e.CallInfo, cmp.Or(c.peer, e.Peer)
			w.expect(e, c, w.field("peer", e.Peer), Flag(e.Encrypted, "encrypted=true"))
		})
	case client.CallUpdated:
		w.inCall(e.Call, func(c *call) {
			if changed := e.Emergency != c.Emergency || e.ImminentPeril != c.ImminentPeril; changed && w.update(c, e) {
				w.expect(e, c, fmt.Sprint("emergency=", e.Emergency), Flag(c.Group != "", fmt.Sprint("imminent_peril=", e.ImminentPeril)))
			}
			c.CallInfo = e.CallInfo
		})
	case client.CallEnded:
		w.end(e)
	default:
		w.floorEvent(e)
		w.serviceEvent(e)
	}
}

func (w *writer) inCall(id client.CallID, do func(*call)) {
	if c := w.calls[id]; c != nil {
		do(c)
	}
}

func (w *writer) end(e client.CallEnded) {
	c := w.calls[e.Call]
	if c == nil { // refused unasked, but it has taken a number
		if w.cast == nil && e.Call != w.hidden {
			w.count++
		}
		return
	}
	alike := w.hangUp(c, e)
	w.expect(e, c, Flag(alike, "reason="+string(e.Reason)))
	w.disperse(c)
	delete(w.calls, e.Call)
	w.endAsides()
}

func (w *writer) floorEvent(e client.Event) {
	switch e := e.(type) {
	case client.FloorGranted:
		w.inCall(e.Call, func(c *call) {
			w.passFloor(c, "")
			w.expect(e, c)
			c.talking = true
		})
	case client.FloorDenied:
		w.inCall(e.Call, func(c *call) { w.refuseFloor(c, e) })
	case client.FloorRevoked:
		w.inCall(e.Call, func(c *call) { w.refuseFloor(c, e) })
	case client.FloorIdle:
		w.inCall(e.Call, func(c *call) {
			w.passFloor(c, "")
			c.talking = false
		})
	case client.FloorTaken:
		w.inCall(e.Call, func(c *call) {
			w.passFloor(c, cmp.Or(e.By, c.peer))
			c.talking = false
		})
	case client.SpeechHeard:
		// Who talks in a live group, and when, will not be the same again.
		w.inCall(e.Call, func(c *call) {
			if w.cast == nil && c.Group == "" || c.talker != "" && c.talker == e.From && w.cast != nil {
				w.expect(e, c, w.field("from", e.From))
			}
		})
	}
}

// refuseFloor lets the user give way in a lab, which need not refuse as the server did.
func (w *writer) refuseFloor(c *call, e client.Event) {
	if w.cast == nil {
		w.expect(e, c)
	} else {
		w.command(&step{call: c.Call, words: []string{"release"}})
	}
	c.talking = false
}
