// Package scenario writes down what a user does by hand as a script that
// replays. Give a [Recorder] the commands and the client's events, in order.
//
// The user's commands become lines (write.go), and the main events expectations
// (events.go). For a script with its own lab, who the other users are (cast.go)
// and what they must have done (others.go) is worked out from the events. The
// supplementary services add to all of these (request.go, services.go).
package scenario

import (
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/script"
)

// maxSteps bounds memory, and keeps a script within its limit of 1 MiB.
const maxSteps = 4000

// step is a command or an event.
type step struct {
	at    time.Time
	words []string
	call  client.CallID // that the command is for, if it is known
	try   bool
	until time.Time // when a command that takes time was done
	event client.Event
}

// Recorder keeps the first 4000 commands and events. Its zero value is ready for use.
type Recorder struct {
	steps []*step
	full  bool
}

// Full reports whether something came too late to be kept.
func (r *Recorder) Full() bool { return r.full }

func (r *Recorder) add(s *step) {
	if r.full = r.full || len(r.steps) == maxSteps; !r.full {
		r.steps = append(r.steps, s)
	}
}

// Did notes a command that the client has accepted, for a call or for none.
func (r *Recorder) Did(at time.Time, call client.CallID, words ...string) {
	r.add(&step{at: at, call: call, words: words})
}

// Typed notes a line of the language as it begins to run. Call done at its end.
func (r *Recorder) Typed(at time.Time, line string) (done func(at time.Time, err error)) {
	words := strings.Split(line, " ") // which keeps the spaces within quotes
	for len(words) > 0 && (words[0] == "" || strings.EqualFold(words[0], "try") || strings.HasSuffix(words[0], ":")) {
		words = words[1:]
	}
	if len(words) == 0 || strings.HasPrefix(words[0], "#") || repeatsExpectation(words) {
		return func(time.Time, error) {}
	}
	words[0] = strings.ToLower(words[0])
	s := &step{at: at, words: words}
	r.add(s)
	return func(at time.Time, err error) {
		if s.until, s.try = at, err != nil; err == nil {
			return
		}
		// A refusal is part of the story. A typing error is not.
		if _, err := script.Parse("", "lab user\ntry user: "+strings.Join(words, " "), nil); err != nil {
			r.steps = slices.DeleteFunc(r.steps, func(other *step) bool { return other == s })
		}
	}
}

// repeatsExpectation reports whether a line waits for a kind of event that the
// script expects anyway. An event satisfies only one line.
func repeatsExpectation(words []string) bool {
	return len(words) > 1 && strings.EqualFold(words[0], "expect") &&
		slices.ContainsFunc(client.EventTypes(), func(e client.Event) bool { return matters(e) && strings.EqualFold(e.Name(), words[1]) })
}

// Saw notes an event.
func (r *Recorder) Saw(e client.Event) {
	if matters(e) {
		r.add(&step{at: e.When(), event: e})
	}
	// The alias verb waits for the server's verdict, which the screen does not.
	if e, is := e.(client.AliasChanged); is && (e.Status == "inactive" || e.Status == "take-over-possible") {
		for _, s := range slices.Backward(r.steps) {
			if len(s.words) > 1 && s.words[0] == "alias" && s.words[1] == Quote(e.Alias) {
				s.try = s.try || !slices.Contains(s.words, "off")
				break
			}
		}
	}
}

func matters(e client.Event) bool {
	switch e.(type) {
	case client.CallOutgoing, client.CallIncoming, client.CallEstablished, client.CallUpdated, client.CallEnded,
		client.FloorGranted, client.FloorDenied, client.FloorRevoked, client.FloorTaken, client.FloorIdle,
		client.SpeechHeard, client.SessionEstablished, client.Alert, client.ServiceRequest, client.ServiceResult, client.CallHeld:
		return true
	}
	return false
}

// Quote makes one word of the language from any text.
func Quote(text string) string {
	if text != "" && !strings.ContainsAny(text, " #\"'“") {
		return text
	}
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(text) + `"`
}

// Flag returns a flag if it is wanted, and else a word that is left out.
func Flag(wanted bool, flag string) string {
	if wanted {
		return flag
	}
	return ""
}

// OnOff returns the word for a switch.
func OnOff(on bool) string {
	if on {
		return "on"
	}
	return "off"
}
