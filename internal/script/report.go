package script

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// Record is one thing that happened in a run. Exactly one of Event, Command
// and Caption is set.
type Record struct {
	Time    time.Time
	User    string // "" for a caption
	Event   client.Event
	Command string // a line that is about to be executed
	Caption string // the text of a say line
}

// String is the record as one line for people.
func (r Record) String() string {
	at := r.Time.Format("15:04:05.000")
	switch {
	case r.Event != nil:
		return fmt.Sprintf("%s  %-6s   %s", at, r.User, describe(r.Event, nil))
	case r.Command != "":
		return fmt.Sprintf("%s  %-6s > %s", at, r.User, r.Command)
	}
	return "# " + r.Caption
}

// Reporter is told how runs go. It is called from one goroutine at a time.
type Reporter interface {
	Begin(*Script)
	Record(Record)
	End(Result)
}

// NewText returns a reporter for people: a line for each command and event,
// and a verdict. The cause of a failure goes to problems.
func NewText(w, problems io.Writer) Reporter { return textReporter{w, problems} }

type textReporter struct{ w, problems io.Writer }

func (t textReporter) Begin(s *Script) {
	fmt.Fprintln(t.w, "=== "+strings.TrimSuffix(text.Printable(s.Name)+": "+s.Summary, ": "))
}

func (t textReporter) Record(r Record) {
	if r.Caption != "" {
		fmt.Fprintln(t.w)
	}
	fmt.Fprintln(t.w, r)
}

func (t textReporter) End(r Result) {
	fmt.Fprintln(t.w, r.Verdict())
	if r.Err != nil {
		fmt.Fprintln(t.problems, "mcptt:", r.Err)
	}
}

// FailuresOnly passes on a run that fails whole, and of any other only its end.
func FailuresOnly(r Reporter) Reporter { return failuresOnly{r} }

type failuresOnly struct{ to Reporter }

func (failuresOnly) Begin(*Script) {}

func (failuresOnly) Record(Record) {}

func (f failuresOnly) End(r Result) {
	if r.Status == Passed {
		f.to.End(r)
	} else {
		r.replay(f.to)
	}
}

// NewJSON returns a reporter that writes each event to events as a JSON object
// on one line, and nothing else there. The verdicts go to verdicts.
func NewJSON(events, verdicts io.Writer) Reporter { return jsonReporter{events, verdicts} }

type jsonReporter struct{ events, verdicts io.Writer }

func (jsonReporter) Begin(*Script) {}

func (j jsonReporter) Record(r Record) {
	if r.Event == nil {
		return
	}
	line, err := marshalEvent(r.User, r.Event)
	if err != nil {
		fmt.Fprintf(j.verdicts, "cannot write %s as JSON: %v\n", r.Event.Name(), err)
		return
	}
	fmt.Fprintf(j.events, "%s\n", line)
}

func (j jsonReporter) End(r Result) { NewText(j.verdicts, j.verdicts).End(r) }

// marshalEvent writes time, user and event first, and then the event's fields.
func marshalEvent(user string, e client.Event) ([]byte, error) {
	line, err := json.Marshal(struct {
		Time  time.Time `json:"time"`
		User  string    `json:"user"`
		Event string    `json:"event"`
	}{e.When(), user, e.Name()})
	if err != nil {
		return nil, err
	}
	line = line[:len(line)-1]
	for _, f := range fieldsOf(e) {
		if f.optional && f.value.IsZero() {
			continue
		}
		value, err := json.Marshal(f.value.Interface())
		if err != nil {
			return nil, err
		}
		line = fmt.Appendf(line, ",%q:%s", f.name, value)
	}
	return append(line, '}'), nil
}
