package scenario

import (
	"errors"
	"flag"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/script"
)

var replayed = flag.String("replay",
	`^(first-to-answer|session-incoming-manual|private-decline|emergency-cancel-by-peer|group-several-calls|alert-cancel-anothers|`+
		`(transfer-announced|forward-by-hand|remote-group-call)-on-demand|transfer-to-alias|ambient-remote-init)$`,
	"the built-in scenarios to save and replay, as a regular `expression`")

// play runs a script. It returns a recorder that has watched the first user up to
// her last command, and how her calls began.
func play(t *testing.T, source string) (r *Recorder, user string, calls []string) {
	t.Helper()
	s, err := script.Parse(t.Name(), source, nil)
	if err != nil {
		t.Fatalf("%v in\n%s", err, source)
	}
	result := script.Run(t.Context(), s, script.Options{})
	if result.Err != nil {
		t.Fatalf("%v in\n%s", result.Err, source)
	}
	r, user = new(Recorder), s.Users()[0]
	kept := 0
	for _, line := range result.Log {
		switch e, established := line.Event.(client.CallEstablished); {
		case line.User != user:
		case established:
			calls = append(calls, fmt.Sprintf("%+v with %s", e.CallInfo, e.Peer))
			fallthrough
		case line.Event != nil:
			r.Saw(line.Event)
			// What ends after the last command is the closing of her client.
			if _, ended := line.Event.(client.CallEnded); !ended && matters(line.Event) {
				kept = len(r.steps)
			}
		default:
			r.Typed(line.Time, line.Command)(line.Time, nil)
			kept = len(r.steps)
		}
	}
	r.steps = r.steps[:kept]
	return r, user, calls
}

// The recorder sees only the first user, and must work out the others' parts.
func TestSavedScenarioReplays(t *testing.T) {
	// What a lab was made to refuse cannot be worked out.
	rigged := regexp.MustCompile(`\b(fault|deny|without|try) `)
	for _, s := range script.Scenarios() {
		if !regexp.MustCompile(*replayed).MatchString(s.Name) || rigged.MatchString(s.Source) {
			continue
		}
		t.Run(s.Name, func(t *testing.T) {
			t.Parallel()
			r, user, want := play(t, s.Source)
			source, err := r.Script(user, true)
			if err != nil {
				t.Fatal(err)
			}
			if _, _, got := play(t, source); !slices.Equal(got, want) {
				t.Errorf("the replay's calls are\n%q, want\n%q in\n%s", got, want, source)
			}
		})
	}
}

// byHand is a call in which the user mistypes, thinks for a minute, and talks.
func byHand(peer string) *Recorder {
	r, now := new(Recorder), time.Date(2026, 1, 5, 14, 2, 0, 0, time.UTC)
	after := func(d time.Duration) client.Stamp {
		now = now.Add(d)
		return client.Stamp{Time: now}
	}
	info := client.CallInfo{Call: 1, Type: client.Private, Floor: true}
	r.Typed(now, "cal bob")(now, errors.New("unknown verb"))
	r.Did(now, 0, "call", Quote(peer), Flag(false, "--alert"))
	r.Saw(client.CallOutgoing{Stamp: after(0), CallInfo: info, Targets: []string{peer}})
	r.Saw(client.CallEstablished{Stamp: after(8 * time.Second), CallInfo: info, Peer: peer, Encrypted: true})
	r.Typed(now, "expect call.established")(now, nil)
	r.Typed(now, "alice: PERIL on")(now, errors.New("not a group call"))
	r.Did(after(time.Minute).Time, 1, "press")
	r.Saw(client.FloorGranted{Stamp: after(0), Call: 1})
	r.Did(after(4230*time.Millisecond).Time, 1, "release")
	r.Saw(client.CallEnded{Stamp: after(time.Second), Call: 1, Outcome: client.Outcome{Reason: client.RemoteHungUp}})
	return r
}

func TestOwnPart(t *testing.T) {
	got, err := byHand("bob").Script("alice", false)
	want := `# What alice did by hand, and what came of it.

call bob
expect call.established call=1 peer=bob encrypted=true within 16s
try peril on
wait 2s
press
expect floor.granted call=1
wait 4.2s
release
expect call.ended call=1 reason=remote-hangup
`
	if got != want || err != nil {
		t.Errorf("got %v and\n%s\nwant\n%s", err, got, want)
	}
}

func TestAnyNameFitsTheLab(t *testing.T) {
	for peer, want := range map[string]string{"sip:Erin@other.example.org": "lab alice erin\n", "東京": "lab alice name-"} {
		source, _ := byHand(peer).Script("alice", true)
		if _, err := script.Parse("", source, nil); err != nil || !strings.Contains(source, want) {
			t.Errorf("%v, want %q in\n%s", err, want, source)
		}
	}
}

func TestRefusedRequests(t *testing.T) {
	r := new(Recorder)
	r.Did(time.Time{}, 0, "alias", "chief")
	r.Saw(client.AliasChanged{Alias: "chief", Status: "take-over-possible"})
	r.Did(time.Time{}, 0, "call-back", "bob", "high")
	r.Saw(client.ServiceResult{Service: client.CallBackRequest, Peer: "bob", Text: "not allowed"})
	for lab, want := range map[bool]string{
		true:  "try alias chief\n# A call-back request failed here: not allowed\n",
		false: "try alias chief\n\ncall-back bob high\nexpect service.result service=call-back peer=bob success=false",
	} {
		if source, err := r.Script("alice", lab); err != nil || !strings.Contains(source, want) {
			t.Errorf("%v, want %q in\n%s", err, want, source)
		}
	}
}

func TestLimits(t *testing.T) {
	r := new(Recorder)
	if _, err := r.Script("alice", true); err == nil {
		t.Error("nothing was saved as something")
	}
	info := client.CallInfo{Call: 1, Type: client.Chat, Group: "ops", Floor: true}
	r.Saw(client.CallOutgoing{CallInfo: info})
	r.Saw(client.CallEstablished{CallInfo: info})
	for i := range 2 * maxSteps {
		r.Saw(client.FloorTaken{Stamp: client.Stamp{Time: time.Unix(int64(i), 0)}, Call: 1, By: fmt.Sprintf("%032d", i%9)})
	}
	source, _ := r.Script("alice", true)
	if !r.Full() || len(r.steps) != maxSteps || len(source) > 1<<20 {
		t.Errorf("full: %v, with %d steps and %d bytes", r.Full(), len(r.steps), len(source))
	}
}
