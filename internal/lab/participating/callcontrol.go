package participating

import (
	"time"

	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/floor"
)

// T55 and T56 separate the repeats of Connect and Disconnect, and C55 and C56
// limit them (TS 24.380 clause 11). Each pair has the same default.
const (
	t55 = 2 * time.Second
	c55 = 3
)

// callControl sends Connect and Disconnect until they are acknowledged
// (TS 24.380 9.3). An Acknowledgement does not say what it answers, so one
// message is out at a time.
type callControl struct {
	loop *sipua.Loop
	send func(floor.Message)
	// deaf is told of a Disconnect that was never acknowledged. The client may
	// believe that it is still in the call, and only SIP can now tell it otherwise.
	deaf  func()
	queue []controlMessage // the first is out
	timer *sipua.Timer
	// doubt says that the next Acknowledgement may be for a withdrawn message. Taken
	// for that of a lost one, it would leave the two sides at odds about the call.
	doubt bool
}

type controlMessage struct {
	floor.Message
	done func(reason floor.Reason, acknowledged bool)
}

func (c *callControl) connect(m floor.Message, done func(reason floor.Reason, acknowledged bool)) {
	m.AckRequired = true
	c.queue = append(c.queue, controlMessage{m, done})
	if len(c.queue) == 1 {
		c.transmit(1)
	}
}

func (c *callControl) disconnect(m floor.Message) {
	c.connect(m, func(_ floor.Reason, acknowledged bool) {
		if !acknowledged {
			c.deaf()
		}
	})
}

// abandonConnect withdraws the Connect of a call that has ended. As that call
// was the session's latest, its Connect is last in the queue. A client that has
// left the call has acknowledged what it will.
func (c *callControl) abandonConnect(left bool) {
	last := len(c.queue) - 1
	if last < 0 || c.queue[last].Kind != floor.Connect {
		return
	}
	c.queue = c.queue[:last]
	if last == 0 {
		c.timer.Stop()
		c.doubt = !left
	}
}

func (c *callControl) stop() {
	c.timer.Stop()
	// A Connect that is out is for the very call that the client has asked for.
	c.queue, c.doubt = nil, len(c.queue) > 0 && c.queue[0].Kind == floor.Disconnect
}

func (c *callControl) transmit(count int) {
	c.send(c.queue[0].Message)
	c.timer = c.loop.After(t55, func() {
		if c.doubt = false; count < c55 {
			c.transmit(count + 1)
		} else {
			c.finish(0, false)
		}
	})
}

func (c *callControl) receive(m floor.Message) {
	switch {
	case m.Kind != floor.Acknowledgement:
	case c.doubt:
		c.doubt = false
	case len(c.queue) > 0:
		c.finish(m.Reason, true)
	}
}

func (c *callControl) finish(reason floor.Reason, acknowledged bool) {
	c.timer.Stop()
	first := c.queue[0]
	c.queue = c.queue[1:]
	if len(c.queue) > 0 {
		c.transmit(1)
	}
	first.done(reason, acknowledged)
}
