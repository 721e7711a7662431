package floorserver

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/lab/priority"
	"github.com/mcptt/mcptt/internal/wire/floor"
)

// bench drives a server by a made-up clock, and notes what it sends.
type bench struct {
	*Server
	t       *testing.T
	now     time.Time
	a, b, c *Participant
	sent    []string
}

func newBench(t *testing.T) *bench {
	x := &bench{t: t, now: time.Unix(1000, 0)}
	config := DefaultConfig()
	config.QueueLimit, config.C7 = 2, 2
	x.Server = New(config, x.now)
	x.a, x.b, x.c = x.participant("a"), x.participant("b"), x.participant("c")
	return x
}

func (x *bench) participant(id string) *Participant {
	return &Participant{ID: id, Queueing: true, MaxPriority: 9, Send: func(m floor.Message) {
		words := map[floor.Kind]string{
			floor.Idle: "idle", floor.Ack: "ack", floor.Taken: "taken " + m.GrantedParty,
			floor.Granted: fmt.Sprint("granted ", m.Duration), floor.QueuePositionInfo: fmt.Sprint("queued ", m.Position),
			floor.Deny: fmt.Sprint("deny ", m.Cause), floor.Revoke: fmt.Sprint("revoke ", m.Cause),
		}
		x.sent = append(x.sent, id+" "+words[m.Kind])
	}}
}

// taken returns a bench on which a has the floor.
func taken(t *testing.T) *bench {
	x := newBench(t)
	x.Join(x.a, x.b, x.c)
	x.want("a idle, b idle, c idle")
	x.ask(x.a, 1, "a granted 30s, b taken a, c taken a")
	return x
}

func (x *bench) want(want string) {
	x.t.Helper()
	if got := strings.Join(x.sent, ", "); got != want {
		x.t.Fatalf("sent %q, want %q", got, want)
	}
	x.sent = nil
}

func (x *bench) ask(p *Participant, level uint8, want string) {
	x.t.Helper()
	x.Receive(x.now, p, floor.Message{Kind: floor.Request, Priority: level})
	x.want(want)
}

func (x *bench) let(p *Participant, want string) {
	x.t.Helper()
	x.Receive(x.now, p, floor.Message{Kind: floor.Release})
	x.want(want)
}

// pass lets whole seconds go by, in each of which the talkers send speech.
func (x *bench) pass(seconds int, want string, talkers ...*Participant) (inactive bool) {
	x.t.Helper()
	for range seconds {
		for _, p := range talkers {
			x.Media(x.now, p, 1)
		}
		x.now = x.now.Add(time.Second)
		if due := x.Deadline(); !due.IsZero() && !due.After(x.now) {
			inactive = x.Advance(x.now) || inactive
		}
	}
	x.want(want)
	return inactive
}

func TestQueueOrder(t *testing.T) {
	x := taken(t)
	x.b.MaxPriority = 2
	x.ask(x.b, 200, "b queued 1")
	x.ask(x.c, 3, "c queued 1, b queued 2")
	x.Receive(x.now, x.b, floor.Message{Kind: floor.QueuePositionRequest})
	x.want("b queued 2")
	x.ask(x.c, 3, "c queued 1")
	x.let(x.a, "c granted 30s, a taken c, b taken c, b queued 1")
	x.pass(3, "c granted 30s, c granted 30s") // T20, up to C20
	x.let(x.b, "b taken c")
	x.let(x.c, "a idle, b idle, c idle")
}

func TestDenials(t *testing.T) {
	x := taken(t)
	d := x.participant("d")
	x.Join(d)
	x.want("d taken a")
	d.Queueing = false
	x.ask(d, 0, "d deny 1")
	d.Queueing = true
	x.ask(x.b, 0, "b queued 1")
	x.ask(x.c, 0, "c queued 2")
	x.ask(d, 0, "d deny 7")
	d.ReceiveOnly = true
	x.ask(d, 0, "d deny 5")

	x = newBench(t)
	x.JoinRequesting(x.now, x.a)
	x.want("a deny 3, a idle")
}

func TestImplicitRequest(t *testing.T) {
	x := newBench(t)
	x.JoinRequesting(x.now, x.a, x.b)
	x.want("a granted 30s, b taken a")
}

func TestPreemption(t *testing.T) {
	x := taken(t)
	x.ask(x.b, 9, "b queued 1")
	x.c.Urgency = priority.Emergency
	x.ask(x.c, 0, "a revoke 4, c queued 1, b queued 2")
	// The talker ignores the Revoke, so it is repeated until T3 ends the turn.
	x.pass(3, "a revoke 4, a revoke 4, c granted 30s, a taken c, b taken c, b queued 1", x.a)
	x.a.Urgency = priority.Emergency
	x.ask(x.a, 0, "a queued 1, b queued 2")
}

func TestTalkLimit(t *testing.T) {
	x := taken(t)
	x.pass(10, "", x.a)
	x.ask(x.a, 1, "a granted 20s")
	x.pass(20, "a revoke 2", x.a)
	x.let(x.a, "a idle, b idle, c idle")
}

func TestSilenceAndInactivity(t *testing.T) {
	x := taken(t)
	x.pass(4, "a idle, b idle, c idle")
	if x.pass(29, "a idle, b idle, c idle") || !x.pass(1, "") {
		t.Error("T4 did not expire 30 s after the floor fell idle")
	}
}

func TestSpeechWithoutPermission(t *testing.T) {
	x := taken(t)
	if !x.Media(x.now, x.a, 1) || x.Media(x.now, x.b, 2) || x.Media(x.now, x.b, 2) {
		t.Error("speech is not relayed for the holder alone")
	}
	x.want("b revoke 3")
	x.Receive(x.now, x.a, floor.Message{Kind: floor.Release, AckRequired: true})
	x.want("a ack, a idle, b idle, c idle")
	if !x.Media(x.now.Add(100*time.Millisecond), x.a, 1) || x.Media(x.now.Add(time.Second), x.a, 1) {
		t.Error("speech that a Release has overtaken is not relayed for a moment only")
	}
}

func TestLeave(t *testing.T) {
	x := taken(t)
	x.ask(x.b, 0, "b queued 1")
	x.Leave(x.now, x.a)
	x.want("b granted 30s, c taken b")
	x.Leave(x.now, x.c)
	x.want("b revoke 1")
}

func TestUrgencies(t *testing.T) {
	x := taken(t)
	x.b.Urgency, x.c.Urgency = priority.ImminentPeril, priority.Emergency
	x.ask(x.b, 0, "a revoke 4, b queued 1")
	x.let(x.a, "b granted 30s, a taken b, c taken b")
	x.a.Urgency = priority.ImminentPeril
	x.ask(x.a, 9, "a queued 1")
	x.ask(x.c, 0, "b revoke 4, c queued 1, a queued 2")
	x.c.Urgency = priority.Normal // cancelled while it waits
	x.let(x.b, "a granted 30s, b taken a, c taken a")
}

func TestLateImplicitRequest(t *testing.T) {
	x := taken(t)
	x.JoinRequesting(x.now, x.participant("d"))
	x.want("d queued 1, d taken a")
}

func TestBroadcast(t *testing.T) {
	x := newBench(t)
	x.config.Broadcast, x.Level, x.b.ReceiveOnly = true, priority.ImminentPeril, true
	var last floor.Message
	x.b.Send = func(m floor.Message) { last = m }
	x.JoinRequesting(x.now, x.a, x.b)
	if want := floor.BroadcastCall | floor.ImminentPerilCall | floor.QueueingSupported; !last.MayNotRequest || last.Indicator != want {
		t.Errorf("the listener got %+v", last)
	}
	if x.pass(2, "a granted 30s", x.a) {
		t.Error("the broadcast ended during its turn")
	}
	x.let(x.a, "a idle")
	if !x.pass(1, "a idle") {
		t.Error("the broadcast outlasted its turn")
	}
}
