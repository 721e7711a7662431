package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/client"
)

const (
	// longestIdle is what is kept of a pause in which nobody talks.
	longestIdle = 2 * time.Second
	grain       = 100 * time.Millisecond
	// patience is how long an expect line waits unless it says otherwise.
	patience = 5 * time.Second
)

// call is a call as the script will find it.
type call struct {
	client.CallInfo
	number     int // the user's, in the replay
	outgoing   bool
	connected  bool
	talking    bool   // the user is
	talker     string // who else is
	peer       string
	handedOver bool   // a transfer or a forwarding is to end it
	seats      []seat // the other users' ends of it, in a lab
}

// writer goes through the steps once.
type writer struct {
	user   string
	cast   *cast // nil without a lab
	lines  []string
	calls  map[client.CallID]*call
	count  int       // of the user's calls so far
	now    time.Time // of the step at hand
	then   time.Time // of the last that gave a line
	rang   bool
	focus  *call         // the user's selected call, if that is certain
	hidden client.CallID // the latest call that the user was not shown
	errands
}

// Script returns the scenario of the user with that name. With lab it has a lab
// and the other users' parts, and runs anywhere. Without, it has the user's part
// alone, for the same configuration, server and peers.
func (r *Recorder) Script(user string, lab bool) (string, error) {
	w := &writer{user: user, calls: map[client.CallID]*call{}}
	if lab {
		w.cast, w.user = newCast(user, r.steps), labName(user)
	}
	var held []*step // typed lines that wait for a call to connect, which they would hold up
	for i, s := range r.steps {
		switch w.now = s.at; {
		case s.event != nil:
			w.event(s.event)
			switch s.event.(type) {
			case client.CallOutgoing, client.CallEstablished, client.CallUpdated, client.CallEnded:
				w.focus = nil
			}
		case lab && w.skipRefused(r.steps[i:]):
		case w.connecting() && slices.Contains([]string{"talk", "emergency", "peril", "refresh", "hold", "transfer"}, s.words[0]):
			held = append(held, s)
		default:
			w.command(s)
		}
		for ; len(held) > 0 && !w.connecting(); held = held[1:] {
			w.command(held[0])
		}
	}
	if len(w.lines) == 0 {
		return "", errors.New("there is nothing to save yet: make or take a call first")
	}
	head := []string{"# What " + user + " did by hand, and what came of it."}
	if lab {
		head = append(head, w.cast.setUp()...)
	} else if w.rang {
		head = append(head, "set user.answer_mode manual")
	}
	return strings.Join(slices.Concat(head, w.lines), "\n") + "\n", nil
}

// skipRefused leaves out a request that failed, as the lab would grant it.
func (w *writer) skipRefused(steps []*step) bool {
	result, failed := refusal(steps)
	if failed {
		w.lines = append(w.lines, fmt.Sprintf("# A %s request failed here: %s", result.Service, result.Text))
	}
	return failed
}

func (w *writer) connecting() bool {
	for _, c := range w.calls {
		if c.outgoing && !c.connected {
			return true
		}
	}
	return false
}

// line writes a line of a user. Without a lab, no user is named.
func (w *writer) line(user string, words ...string) {
	text := strings.Join(slices.DeleteFunc(slices.Clone(words), func(word string) bool { return word == "" }), " ")
	if w.cast != nil {
		text = fmt.Sprintf("%-*s %s", w.cast.width+1, user+":", text)
	}
	w.lines, w.then = append(w.lines, text), later(w.then, w.now)
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

// act writes a command after the pause that came before it.
func (w *writer) act(user string, words ...string) {
	pause := w.now.Sub(w.then).Round(grain)
	limit := longestIdle
	for _, c := range w.calls {
		if c.talking || c.talker != "" {
			limit = time.Hour
		}
	}
	if len(w.lines) == 0 || len(w.calls) == 0 {
		w.lines = append(w.lines, "")
	}
	if pause > 0 && !w.then.IsZero() {
		w.lines = append(w.lines, fmt.Sprint("wait ", min(pause, limit)))
	}
	w.line(user, words...)
}

// expect waits twice as long as the event took, where the script does not cause it.
func (w *writer) expect(e client.Event, c *call, fields ...string) {
	words := []string{"expect", e.Name()}
	if c != nil {
		words = append(words, fmt.Sprint("call=", c.number))
	}
	words = append(words, fields...)
	if took := w.now.Sub(w.then); w.then.IsZero() && w.cast == nil {
		words = append(words, "within 1m")
	} else if !w.then.IsZero() && 2*took > patience {
		words = append(words, fmt.Sprint("within ", min(2*took, time.Hour).Round(time.Second)))
	}
	w.line(w.user, words...)
}

// field compares a user's or a group's name, if there is one.
func (w *writer) field(key, name string) string {
	if w.cast != nil && name != "" {
		name = labName(name)
	}
	return Flag(name != "", key+"="+Quote(name))
}

func (w *writer) command(s *step) {
	words := slices.Clone(s.words)
	if w.cast != nil {
		w.prepare(words)
		if !s.try {
			w.ask(words)
		}
	}
	if s.call == 0 {
		w.focus = nil
	}
	if words[0] == "select" && len(words) == 2 {
		for id, c := range w.calls {
			if fmt.Sprint(id) == s.words[1] {
				words[1], w.focus = fmt.Sprint(c.number), c
			}
		}
	}
	if c := w.calls[s.call]; c != nil {
		if len(w.calls) > 1 && (c.connected || c.outgoing) && w.focus != c {
			w.focus = c
			w.act(w.user, "select", fmt.Sprint(c.number))
		}
		defer func() { c.talking = c.talking && words[0] != "release" }()
	}
	w.act(w.user, Flag(s.try, "try"), strings.TrimSpace(strings.Join(nonEmpty(words, s.until.IsZero()), " ")))
	w.then = later(w.then, s.until)
}

// nonEmpty drops the flags that were left out. A typed line keeps its spacing.
func nonEmpty(words []string, drop bool) []string {
	return slices.DeleteFunc(words, func(word string) bool { return drop && word == "" })
}
