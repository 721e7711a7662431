package participant

import (
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/floor"
)

// recorder writes down what a participant does: ">" sent, "!" reported.
type recorder struct {
	did     []string
	running [Timers]bool
}

func short(m floor.Message) string {
	return strings.ReplaceAll(strings.TrimPrefix(m.Kind.String(), "Floor "), " ", "")
}

func (r *recorder) Send(m floor.Message)   { r.did = append(r.did, ">"+short(m)) }
func (r *recorder) Report(m floor.Message) { r.did = append(r.did, "!"+short(m)) }
func (r *recorder) Start(t Timer)          { r.running[t] = true }
func (r *recorder) Stop(t Timer)           { r.running[t] = false }

func (r *recorder) play(t *testing.T, p *Participant, step string) {
	timers := map[string]Timer{"T100": T100, "T101": T101, "T103": T103, "T104": T104}
	actions := map[string]func(){"press": p.Press, "release": p.Release, "implicit": p.Implicit, "speech": p.Speech}
	messages := map[string]floor.Message{
		"Granted": {Kind: floor.Granted}, "Granted+ack": {Kind: floor.Granted, AckRequired: true},
		"Deny": {Kind: floor.Deny}, "Revoke": {Kind: floor.Revoke}, "Position": {Kind: floor.QueuePositionInfo},
		"Idle": {Kind: floor.Idle, Unsequenced: true}, "Taken": {Kind: floor.Taken, Unsequenced: true},
		"Idle#65535": {Kind: floor.Idle, Sequence: 65535}, "Taken#0": {Kind: floor.Taken},
	}
	if timer, ok := timers[step]; ok {
		if !r.running[timer] {
			t.Fatalf("%s is not running", step)
		}
		r.running[timer] = false
		p.Expire(timer)
	} else if action, ok := actions[step]; ok {
		action()
	} else if m, ok := messages[step]; ok {
		p.Receive(m)
	} else {
		t.Fatalf("unknown step %s", step)
	}
}

// The cases follow TS 24.380 6.2.4.
func TestParticipant(t *testing.T) {
	for _, test := range []struct {
		name        string
		queueing    bool
		steps, want string
		state       State
	}{
		{"a turn", false, "press Granted+ack release Idle", "!Request >Request >Ack !Granted !Release >Release !Idle", NoPermission},
		{"implicit", false, "implicit Granted", "!Granted", HasPermission},
		{"implicit unanswered", false, "implicit T101 Granted", ">Request !Granted", HasPermission},
		{"denied", false, "press Deny", "!Request >Request !Deny", NoPermission},
		{"taken instead", false, "press Taken", "!Request >Request !Deny !Taken", NoPermission},
		{"request unanswered", false, "press T101 T101 T101", "!Request >Request >Request >Request !Deny", NoPermission},
		{"release unanswered", false, "implicit Granted release T100 T100 T100", "!Granted !Release >Release >Release >Release", NoPermission},
		{"revoked", false, "implicit Granted Revoke Revoke Taken", "!Granted !Revoke >Release !Taken", NoPermission},
		{"let go early", false, "press release Granted Idle", "!Request >Request !Release >Release !Idle", NoPermission},
		{"pressed again at once", false, "implicit Granted release press Idle", "!Granted !Release >Release !Idle !Request >Request", PendingRequest},
		{"unwanted grant", false, "Granted Idle", ">Release !Idle", NoPermission},
		{"speech stops without Idle", false, "Taken speech T103", "!Taken !Idle", NoPermission},
		{"repeats are not shown", false, "Idle Idle Taken Taken", "!Idle !Taken", NoPermission},
		{"overtaken across the wrap", false, "Taken#0 Idle#65535", "!Taken", NoPermission},
		{"queued", true, "press Taken Position Granted", "!Request >Request !Taken !QueuePositionInfo !Granted", HasPermission},
		{"leaves the queue", true, "press Position release Taken", "!Request >Request !QueuePositionInfo !Release >Release !Taken", NoPermission},
		{
			"position unanswered", true, "implicit Position press T104 T104 T104 Idle",
			"!QueuePositionInfo >QueuePositionRequest >QueuePositionRequest >QueuePositionRequest !Deny >Release !Idle", NoPermission,
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			r := &recorder{}
			p := New(r)
			p.Queueing = test.queueing
			for step := range strings.FieldsSeq(test.steps) {
				r.play(t, p, step)
			}
			if got := strings.Join(r.did, " "); got != test.want || p.State() != test.state {
				t.Errorf("got  %s, state %d\nwant %s, state %d", got, p.State(), test.want, test.state)
			}
			if p.State() != PendingRequest && (r.running[T100] || r.running[T101] || r.running[T104]) {
				t.Errorf("a resend timer still runs: %v", r.running)
			}
		})
	}
}
