package controlling

import (
	"github.com/mcptt/mcptt/internal/lab/priority"
	"github.com/mcptt/mcptt/internal/wire/sdp"
)

// peer returns the other leg of a two-party call that has been answered, or nil.
func (l *Leg) peer() *Leg {
	if others := l.call.legs; l.Group() == nil && l.state != waiting && len(others) == 2 {
		return l.call.others(l)[0]
	}
	return nil
}

// Peer returns the carrier of the other user in an answered two-party call, or nil.
func (l *Leg) Peer() Carrier {
	if peer := l.peer(); peer != nil {
		return peer.carrier
	}
	return nil
}

// Direction returns what the lab's SDP says to this user: that which the other
// user last offered.
func (l *Leg) Direction() sdp.Direction {
	if peer := l.peer(); peer != nil {
		return peer.offered
	}
	return sdp.SendRecv
}

// Offered reports the direction in a further offer. A change begins or ends a
// hold (RFC 3264 8.4), which the other user learns by re-INVITE.
func (l *Leg) Offered(direction sdp.Direction) {
	c, peer := l.call, l.peer()
	if peer == nil || direction == l.offered {
		return
	}
	l.offered = direction
	var n Notice
	n.Info.RequestURI, n.Info.CallingUserID = peer.user.ID, l.user.ID
	if c.level > priority.Normal {
		n.Priority = []string{c.f.resourcePriority(c.level)}
	}
	peer.update(n, func(bool) {})
}
