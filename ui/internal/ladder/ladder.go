// Package ladder holds the rows of the trace view: messages, talk bursts and
// notes in order of time, bounded and filtered. [Follow] makes rows of a
// trace.Log, a [Ladder] keeps them, and an [Opener] shows what is in one.
package ladder

import (
	"bytes"
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/internal/trace/explain"
)

// A Ladder keeps no more than a trace.Log does, whose bytes it shares.
const (
	maxRows  = 5000
	maxBytes = 8 << 20
)

// Row is a message, a talk burst or, with no ID, a note.
type Row struct {
	trace.Rung
	Findings int  // of the checker
	State    bool // a note of a state machine's transition

	hasWords bool
}

// Note returns the row of a text.
func Note(at time.Time, text string, state bool) Row {
	r := Row{State: state}
	r.Time, r.Note, r.Label = at, text, text
	return r
}

// Format says what the row's packet is. A note has none.
func (r *Row) Format() explain.Format { return explain.Format(r.Protocol) }

// Name splits the label into the message's name and its details.
func (r *Row) Name() (name, details string) {
	name, details, _ = strings.Cut(r.Label, "  ")
	return name, details
}

func (r *Row) size() int { return len(r.Data) + len(r.Clear) + len(r.Label) }

// Filter says which rows are shown. Its zero value shows all.
type Filter struct {
	Words  string // as trace.Rung.Matches takes them, or "!" for the rows with findings
	CallID string // of a SIP dialog
}

// Ladder is the latest 5000 rows, or fewer if they take more than 8 MiB. Its
// zero value is ready for use.
type Ladder struct {
	rows   []*Row
	size   int
	filter Filter
	shown  []*Row
	stale  bool // shown is
}

// Add files a row by its time. A talk burst that is there already has grown.
func (l *Ladder) Add(r Row) {
	if r.Burst.Packets > 0 {
		if i := slices.IndexFunc(l.rows, func(old *Row) bool { return old.ID == r.ID }); i >= 0 {
			l.size += len(r.Label) - len(l.rows[i].Label)
			l.rows[i].Burst, l.rows[i].Label = r.Burst, r.Label
			return
		}
	}
	r.hasWords = r.has(l.filter.Words)
	at := len(l.rows)
	for at > 0 && l.rows[at-1].Time.After(r.Time) {
		at--
	}
	l.rows, l.size = slices.Insert(l.rows, at, &r), l.size+r.size()
	for len(l.rows) > maxRows || l.size > maxBytes {
		l.size -= l.rows[0].size()
		l.rows[0], l.rows = nil, l.rows[1:]
	}
	l.shown, l.stale = nil, true
}

func (r *Row) has(words string) bool {
	if words == "!" {
		return r.Findings > 0
	}
	return words == "" || r.Matches(words)
}

// Len returns the number of rows, shown or not.
func (l *Ladder) Len() int { return len(l.rows) }

// Filter returns the filter in force.
func (l *Ladder) Filter() Filter { return l.filter }

// SetFilter chooses the rows that are shown.
func (l *Ladder) SetFilter(f Filter) {
	l.filter, l.stale = f, true
	for _, r := range l.rows {
		r.hasWords = r.has(f.Words)
	}
}

// Shown returns the rows that pass the filter, oldest first.
func (l *Ladder) Shown() []*Row {
	if l.stale {
		l.shown = slices.DeleteFunc(l.ofCall(l.filter.CallID), func(r *Row) bool { return !r.hasWords })
		l.stale = false
	}
	return l.shown
}

// ofCall returns the rows of a dialog, and the notes made while it lasted. A
// call in a pre-established session is spread over the session's dialog and
// those of the REFERs that name it, so these count as one.
func (l *Ladder) ofCall(callID string) []*Row {
	if callID == "" {
		return slices.Clone(l.rows)
	}
	ids := map[string]bool{callID: true}
	if i := slices.IndexFunc(l.rows, func(r *Row) bool { return r.CallID == callID }); i >= 0 && l.rows[i].refers() {
		callID = l.sessionOf(i)
		ids[callID] = true
	}
	var first, last time.Time
	for _, r := range l.rows {
		if r.refers() && bytes.Contains(r.Data, []byte(callID)) {
			ids[r.CallID] = true
		}
		if ids[r.CallID] {
			if last = r.Time; first.IsZero() {
				first = r.Time
			}
		}
	}
	const around = 100 * time.Millisecond // states change just before an INVITE, and just after a BYE
	return slices.DeleteFunc(slices.Clone(l.rows), func(r *Row) bool {
		if r.Format() == "" {
			return r.Time.Before(first.Add(-around)) || r.Time.After(last.Add(around))
		}
		return !ids[r.CallID]
	})
}

func (r *Row) refers() bool {
	name, _ := r.Name()
	return name == "REFER"
}

// sessionOf returns the Call-ID of the earlier dialog that a REFER names, or else its own.
func (l *Ladder) sessionOf(refer int) string {
	for _, r := range slices.Backward(l.rows[:refer]) {
		if r.CallID != "" && bytes.Contains(l.rows[refer].Data, []byte(r.CallID)) {
			return r.CallID
		}
	}
	return l.rows[refer].CallID
}

// CallAt returns the Call-ID of the call with a user or group that began nearest
// to a time, or "" if the ladder has none within five seconds of it.
func (l *Ladder) CallAt(began time.Time, with string) (callID string) {
	nearest := 5 * time.Second
	for _, r := range l.rows {
		name, _ := r.Name()
		begins := slices.Contains([]string{"INVITE", "re-INVITE", "REFER", "Connect"}, name)
		if apart := r.Time.Sub(began).Abs(); apart < nearest && begins && r.Matches(with) {
			callID, nearest = r.CallID, apart
		}
	}
	return callID
}
