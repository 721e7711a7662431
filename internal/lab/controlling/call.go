package controlling

import (
	"github.com/mcptt/mcptt/internal/lab/fault"
	"github.com/mcptt/mcptt/internal/lab/floorserver"
	"github.com/mcptt/mcptt/internal/lab/priority"
	"github.com/mcptt/mcptt/internal/lab/relay"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
)

// CallPrefix begins the name of every call.
const CallPrefix = "call-"

// call is an MCPTT session of any type.
type call struct {
	f      *Function
	name   string
	policy policy
	bridge *relay.Bridge
	offer  Media  // what those invited are offered
	onEnd  func() // if set, it runs before the legs are released

	caller *Leg
	legs   []*Leg // those that have not ended
	level  priority.Level
	over   bool
}

// policy decides what follows from the events of a call.
type policy interface {
	ringing(*Leg)
	answered(*Leg, Media)
	ready(*Leg)
	// ended is told of a leg that has already been taken out of the call.
	ended(*Leg, Ending)
	modify(*Leg, Notice) (pending *mcpttinfo.Info, refusal *Ending)
}

func (f *Function) newCall(p policy, config floorserver.Config) *call {
	c := &call{f: f, name: CallPrefix + sipua.NewToken(), policy: p}
	c.bridge = relay.NewBridge(config, func() { f.Loop.Post(c.inactive) })
	f.calls++
	return c
}

func (c *call) add(carrier Carrier, maxPriority uint8) *Leg {
	user := carrier.User()
	l := &Leg{call: c, carrier: carrier, user: user, maxPriority: maxPriority}
	l.member = c.bridge.Add(carrier.Port(), user.ID, func() bool { return user.Faults.Strikes(fault.IgnoreFloor) })
	c.legs = append(c.legs, l)
	carrier.Attach(l)
	return l
}

// connect puts legs into the call.
func (c *call) connect(a Acceptance, legs ...*Leg) {
	for _, l := range legs {
		l.state = connecting
	}
	for _, l := range legs {
		l.carrier.Connect(a)
	}
}

func (c *call) setLevel(level priority.Level) {
	c.level = level
	c.bridge.SetLevel(level)
}

func (c *call) inactive() { c.end(Ending{Cause: floor.DisconnectInactivity}) }

// end releases every leg.
func (c *call) end(e Ending) {
	if c.over {
		return
	}
	c.over = true
	c.f.calls--
	c.bridge.Stop()
	if c.onEnd != nil {
		c.onEnd()
	}
	legs := c.legs
	c.legs = nil
	for _, l := range legs {
		l.release(e)
	}
}
