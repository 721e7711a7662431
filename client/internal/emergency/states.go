// Package emergency holds a client's emergency state machines (TS 24.379
// annex G) as one table, without I/O. Give a [Book] each [Input] as it happens,
// and show the changes that come back.
package emergency

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
)

// Scope is the peer or the group that a state is about.
type Scope struct {
	Name  string
	Group bool
}

// Role is what a machine keeps track of. Annex G has one machine in each role
// for private calls and one for groups, which move alike.
type Role int

// The roles, with their machines.
const (
	Own       Role = iota // MES, the MCPTT emergency state; it has no scope
	Priority              // MEPP or MEG
	Call                  // MEPC or MEGC
	Alert                 // MPEA or MEA
	Peril                 // MIG
	PerilCall             // MIGC
)

// State is the number of a state. Every machine starts in 1.
type State int

// The states, by their meaning.
const (
	Initial State = 1

	Set State = 2 // Own

	InProgress     State = 2 // Priority and Peril
	CancelPending  State = 3
	ConfirmPending State = 4

	Requested State = 2 // Call and PerilCall
	Granted   State = 3

	AlertPending       State = 2
	AlertInitiated     State = 3
	AlertCancelPending State = 4
)

type machine struct {
	name   string
	states []string
}

var (
	priorityStates = []string{"no-emergency", "in-progress", "cancel-pending", "confirm-pending"}
	alertStates    = []string{"no-alert", "emergency-alert-confirm-pending", "emergency-alert-initiated", "emergency-alert-cancel-pending"}

	privateMachines = map[Role]machine{
		Own:      {"MES", []string{"clear", "set"}},                                                            // G.1
		Priority: {"MEPP", priorityStates},                                                                     // G.10
		Call:     {"MEPC", []string{"emergency-pc-capable", "emergency-pc-requested", "emergency-pc-granted"}}, // G.11
		Alert:    {"MPEA", alertStates},                                                                        // G.12
	}
	groupMachines = map[Role]machine{
		Priority:  {"MEG", priorityStates},                                                                                         // G.3
		Call:      {"MEGC", []string{"emergency-gc-capable", "emergency-call-requested", "emergency-call-granted"}},                // G.4
		Alert:     {"MEA", alertStates},                                                                                            // G.5
		Peril:     {"MIG", []string{"no-imminent-peril", "in-progress", "cancel-pending", "confirm-pending"}},                      // G.7
		PerilCall: {"MIGC", []string{"imminent-peril-gc-capable", "imminent-peril-call-requested", "imminent-peril-call-granted"}}, // G.8
	}
)

// Change is one transition, in the specification's words: "MEPP", and
// "MEPP 2: in-progress".
type Change struct {
	Machine, Scope, From, To string
	Cause, Clause            string
}

type instance struct {
	role  Role
	scope Scope
}

func instanceOf(role Role, scope Scope) instance {
	if role == Own {
		scope = Scope{}
	}
	return instance{role, scope}
}

func (i instance) machine() machine {
	if i.scope.Group {
		return groupMachines[i.role]
	}
	return privateMachines[i.role]
}

func (i instance) name(s State) string {
	m := i.machine()
	if i.role == Own {
		return m.states[s-1]
	}
	return fmt.Sprintf("%s %d: %s", m.name, s, m.states[s-1])
}

// Book holds all the states of one client. The zero value is ready for use.
type Book struct {
	states map[instance]State // those that are not Initial
}

// State returns the state of a machine.
func (b *Book) State(role Role, scope Scope) State {
	return cmp.Or(b.states[instanceOf(role, scope)], Initial)
}

// Any reports whether a machine of the role has left its initial state.
func (b *Book) Any(role Role) bool {
	for i := range b.states {
		if i.role == role {
			return true
		}
	}
	return false
}

// Pending reports whether a state of the scope waits for the server's word.
func (b *Book) Pending(scope Scope) bool {
	return slices.ContainsFunc(rules[Release].rows, func(r row) bool { return r.fits(b.State(r.role, scope)) })
}

func (b *Book) set(i instance, to State, cause, clause string) []Change {
	from := b.State(i.role, i.scope)
	if from == to {
		return nil
	}
	if b.states == nil {
		b.states = map[instance]State{}
	}
	if b.states[i] = to; to == Initial {
		delete(b.states, i)
	}
	return []Change{{i.machine().name, i.scope.Name, i.name(from), i.name(to), cause, "TS 24.379 " + clause}}
}

// Apply runs the rows of an input for a scope.
func (b *Book) Apply(scope Scope, input Input) []Change {
	rule := rules[input]
	clause := rule.privateClause
	if scope.Group {
		clause = rule.groupClause
	}
	var changes []Change
	for _, r := range rule.rows {
		if r.fits(b.State(r.role, scope)) {
			changes = append(changes, b.set(instanceOf(r.role, scope), r.to, rule.cause, clause)...)
		}
	}
	return changes
}

// Restore puts back the MEPP that was saved when an emergency call came in,
// which did not come about after all.
func (b *Book) Restore(scope Scope, saved State) []Change {
	return b.set(instance{Priority, scope}, saved, "saved state restored", "11.1.1.2.1.2")
}

// Move hands the states of a first-to-answer call, kept under its list of
// targets while it rings, to the user who answered.
func (b *Book) Move(from, to Scope) {
	for _, role := range []Role{Priority, Call, Alert} {
		if state, ok := b.states[instance{role, from}]; ok && from != to {
			delete(b.states, instance{role, from})
			b.states[instance{role, to}] = state
		}
	}
}

// Clear returns MES and the private machines to their initial states at the
// user's wish, but for those of the given scopes.
func (b *Book) Clear(keep ...Scope) []Change {
	var changes []Change
	for _, i := range slices.SortedFunc(maps.Keys(b.states), func(x, y instance) int {
		return cmp.Or(cmp.Compare(x.scope.Name, y.scope.Name), cmp.Compare(x.role, y.role))
	}) {
		if !i.scope.Group && !slices.Contains(keep, i.scope) {
			changes = append(changes, b.set(i, Initial, "cleared by the user", "G.1")...)
		}
	}
	return changes
}
