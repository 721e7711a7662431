package ui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/draw"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// howAnswered says who is connected, and how that came about.
func howAnswered(c *call) string {
	took := "(" + millis(c.answer.SetupMS) + ")"
	caller := goingBy(c.whom(), c.incoming.Alias)
	switch {
	case c.Ambient == listening && c.targets == nil:
		return caller + " has asked you to listen"
	case c.Ambient == listening:
		return "You are listening to " + c.whom() + ", who is not told"
	case c.Ambient != "":
		return c.whom() + " is listening to you"
	case c.Broadcast && c.targets == nil:
		return "Only " + cmp.Or(brief(c.peer), "the caller") + " may talk."
	case c.Broadcast:
		return "Only you may talk. It ends when you release the floor."
	case c.Group != "":
		return cmp.Or(company(c), scenario.Flag(c.peer != "", "Started by "+goingBy(brief(c.peer), c.incoming.Alias)), "Connected "+took)
	case c.targets == nil && c.Type == client.FirstToAnswer:
		return "You answered first: connected with " + caller
	case c.incoming.Forced:
		return caller + " called, and forced an automatic answer"
	case c.incoming.Commencement == "auto":
		return caller + " called, answered automatically"
	case c.targets == nil:
		return caller + " called, you answered"
	case len(c.targets) == 1:
		return c.whom() + " answered " + scenario.Flag(c.whom() != c.targets[0], "for "+c.targets[0]+" ") + took
	case c.peer == "":
		return "Answered " + took + " by one of " + c.whom()
	}
	others := slices.DeleteFunc(slices.Clone(c.targets), func(name string) bool { return name == c.peer })
	return c.peer + " answered first " + took + " · also invited: " + strings.Join(others, ", ")
}

// particulars says how a call came to be here, if that is out of the ordinary.
func particulars(c *call) string {
	by := strings.Join(c.incoming.ForwardedBy, ", ")
	return dotted(
		scenario.Flag(c.incoming.CalledAlias != "", "to "+c.incoming.CalledAlias),
		scenario.Flag(c.Forwarded || by != "", "forwarded"+scenario.Flag(by != "", " by "+by)),
		scenario.Flag(c.Transferred, "transferred"),
		scenario.Flag(c.Priority > 0, fmt.Sprint("priority ", c.Priority)),
		scenario.Flag(c.AssociatedGroup != "", "through "+c.AssociatedGroup))
}

// company lists the participants of a group call, if the server has told them.
func company(c *call) string {
	return scenario.Flag(len(c.users) > 0, fmt.Sprintf("%d in the call: %s", len(c.users), strings.Join(c.users, ", ")))
}

// keyWords names a call's key.
func keyWords(c *call) string {
	switch {
	case c.key.KeyID == "":
		return ""
	case c.Group != "":
		return "GMK " + c.key.KeyID
	}
	return "PCK " + c.key.KeyID + " · signed by " + c.key.Signer
}

// brief shortens a name, so that the words after it stay in view.
func brief(name string) string { return draw.Cut(name, 26) }

// dotted joins the texts that are not empty.
func dotted(texts ...string) string {
	return strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), " · ")
}

func undotted(text string) []string { return strings.Split(text, " · ") }

// verdict names an outcome in a word or two.
func verdict(r client.Reason) (words string, failed bool) {
	switch r {
	case client.HungUp, client.RemoteHungUp:
		return "CALL ENDED", false
	case client.KeyFailed:
		return "KEY CHECK FAILED", true
	case client.NetworkFailed:
		return "NETWORK FAILURE", true
	}
	return strings.ToUpper(strings.ReplaceAll(string(r), "-", " ")), r == client.Refused || r == client.NotEncrypted
}

// outcomeWords words an outcome, with the codes that its text does not give.
func outcomeWords(o client.Outcome) string {
	var codes []string
	if o.Status != 0 && !strings.Contains(o.Text, fmt.Sprint(o.Status)) {
		codes = append(codes, fmt.Sprint("SIP ", o.Status))
	}
	if o.Warning != 0 && !strings.Contains(o.Text, fmt.Sprint(o.Warning)) {
		codes = append(codes, fmt.Sprint("warning ", o.Warning))
	}
	text := cmp.Or(o.Text, string(o.Reason))
	if codes == nil {
		return text
	}
	return text + " (" + strings.Join(codes, ", ") + ")"
}

func minutes(d time.Duration) string {
	s := max(0, int(d/time.Second))
	if s >= 3600 {
		return fmt.Sprintf("%d:%02d:%02d", s/3600, s/60%60, s%60)
	}
	return fmt.Sprintf("%02d:%02d", s/60, s%60)
}

func millis(ms float64) string {
	switch {
	case ms >= 500:
		return fmt.Sprintf("%.1f s", ms/1000)
	case ms >= 10:
		return fmt.Sprintf("%.0f ms", ms)
	}
	return fmt.Sprintf("%.1f ms", ms)
}
