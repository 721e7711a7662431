package ui

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/draw"
)

// states holds the last transition of each state machine: the emergencies' and the call-backs'.
type states struct {
	rows []client.State
	set  bool // the MCPTT emergency state
}

func (s *states) add(e client.State) {
	if e.Machine == "MES" {
		s.set = !resting(e)
	}
	// The targets of a first-to-answer call share a row, until one has won.
	same := func(row client.State) bool { return row.Machine == e.Machine && overlap(row.Scope, e.Scope) }
	at := slices.IndexFunc(s.rows, same)
	if at < 0 {
		at = len(s.rows)
	}
	s.rows = slices.Insert(slices.DeleteFunc(s.rows, same), at, e)
}

func overlap(a, b string) bool {
	peers := strings.Split(a, ",")
	return slices.ContainsFunc(strings.Split(b, ","), func(peer string) bool { return slices.Contains(peers, peer) })
}

// forgetResting drops what is left of past emergencies.
func (s *states) forgetResting() { s.rows = slices.DeleteFunc(s.rows, resting) }

// ownEmergency reports whether the user has an emergency state or alert to clear.
func (s *states) ownEmergency() bool {
	return s.set || s.alerting()
}

func (s *states) alerting() bool { return s.scopes("MPEA") != nil || s.scopes("MEA") != nil }

// of returns a machine's last transition, and whether it is out of its first state.
func (s *states) of(machine, scope string) (e client.State, active bool) {
	i := slices.IndexFunc(s.rows, func(e client.State) bool { return e.Machine == machine && e.Scope == scope })
	if i < 0 {
		return e, false
	}
	return s.rows[i], !resting(s.rows[i])
}

func (s *states) active(machine, scope string) bool {
	_, active := s.of(machine, scope)
	return active
}

// scopes returns the peers or groups for which a machine is out of its first state.
func (s *states) scopes(machine string) (names []string) {
	for _, e := range s.rows {
		if e.Machine == machine && !resting(e) {
			names = append(names, e.Scope)
		}
	}
	return names
}

// resting reports whether a transition led back to the machine's first state.
func resting(e client.State) bool {
	number, _ := splitState(e.Machine, e.To)
	return number == "1" || number == "clear"
}

// splitState takes "MEPP 2: in-progress" or "PCCB-I3: confirmed" apart into the
// number and the name.
func splitState(machine, state string) (number, name string) {
	number, name, _ = strings.Cut(strings.TrimSpace(strings.TrimPrefix(state, machine)), ": ")
	return number, name
}

// shortState returns the number of the new state, and the end of its name.
func shortState(e client.State) (number, name string) {
	number, name = splitState(e.Machine, e.To)
	for _, family := range []string{"emergency-", "imminent-peril-"} {
		for _, kind := range []string{"pc-", "gc-", "call-", "alert-"} {
			name = strings.TrimPrefix(name, family+kind)
		}
	}
	return number, name
}

// transition words a change briefly: "MEPC 2 → 3 granted".
func transition(e client.State) string {
	from, _ := splitState(e.Machine, e.From)
	to, name := shortState(e)
	return strings.TrimSpace(fmt.Sprintf("%-4s %s → %s %s", e.Machine, from, to, name))
}

// describeState words a change in full, for the log.
func describeState(e client.State) string {
	text := transition(e)
	if e.Scope != "" {
		text += " with " + e.Scope
	}
	return fmt.Sprintf("%s: %s (%s)", text, e.Cause, e.Clause)
}

// statesPane draws one row a machine, as many as fit in so many lines.
func (m *model) statesPane(lines int) []string {
	const specification = "TS 24.379"
	t := m.theme
	box := draw.Box{Title: t.strong.Render("States"), Border: t.dim, Lines: []string{t.dim.Render("no emergency")}}
	rows := slices.Clone(m.states.rows)
	for len(rows) > lines { // those at rest go first, then call-backs, then the oldest
		i := slices.IndexFunc(rows, resting)
		if i < 0 {
			i = max(0, slices.IndexFunc(rows, ofCallBack))
		}
		rows = slices.Delete(rows, i, i+1)
	}
	if len(rows) > 0 {
		box.Note, box.Lines = t.dim.Render(specification), nil
	}
	const longestScope = 16
	column, scopes := 0, 0
	for _, e := range rows {
		column, scopes = max(column, draw.Width(transition(e))), max(scopes, draw.Width(e.Scope))
	}
	for _, e := range rows {
		style := t.bad
		if resting(e) || ofCallBack(e) {
			style = t.plain
		}
		left := style.Render(draw.Fit(transition(e), column)) + "  "
		if scopes > 0 {
			left += t.strong.Render(draw.Fit(e.Scope, min(scopes, longestScope*m.width/fullWidth))) + "  "
		}
		clause := " " + strings.TrimPrefix(e.Clause, specification+" ")
		box.Lines = append(box.Lines, draw.Spread(left+e.Cause, t.dim.Render(clause), m.width-draw.FrameWidth))
	}
	return box.Render(m.width, len(box.Lines)+draw.FrameHeight)
}
