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

// Machine is a state machine, under the specification's name for it.
type Machine string

// The machines. MES has one state for the client; the others have one for each scope.
const (
	MES  Machine = "MES"  // G.1, the MCPTT emergency state
	MEPP Machine = "MEPP" // G.10, emergency private priority
	MEPC Machine = "MEPC" // G.11, emergency private call
	MPEA Machine = "MPEA" // G.12, private emergency alert
)

// State is the number of a state. Every machine starts in 1.
type State int

// The states, by their meaning.
const (
	Initial State = 1

	Set State = 2 // MES

	InProgress     State = 2 // MEPP
	CancelPending  State = 3
	ConfirmPending State = 4

	Requested State = 2 // MEPC
	Granted   State = 3

	AlertPending       State = 2 // MPEA
	AlertInitiated     State = 3
	AlertCancelPending State = 4
)

var stateNames = map[Machine][]string{
	MES:  {"clear", "set"},
	MEPP: {"no-emergency", "in-progress", "cancel-pending", "confirm-pending"},
	MEPC: {"emergency-pc-capable", "emergency-pc-requested", "emergency-pc-granted"},
	MPEA: {"no-alert", "emergency-alert-confirm-pending", "emergency-alert-initiated", "emergency-alert-cancel-pending"},
}

// Name writes a state as the specification does: "MEPP 2: in-progress".
func (m Machine) Name(s State) string {
	if m == MES {
		return stateNames[m][s-1]
	}
	return fmt.Sprintf("%s %d: %s", m, s, stateNames[m][s-1])
}

// Change is one transition.
type Change struct {
	Machine       Machine
	Scope         string
	From, To      State
	Cause, Clause string
}

type instance struct {
	machine Machine
	scope   string
}

func instanceOf(m Machine, scope string) instance {
	if m == MES {
		scope = ""
	}
	return instance{m, scope}
}

// Book holds all the states of one client. The zero value is ready for use.
type Book struct {
	states map[instance]State // those that are not Initial
}

// State returns the state of a machine for a scope, such as a peer.
func (b *Book) State(m Machine, scope string) State {
	return cmp.Or(b.states[instanceOf(m, scope)], Initial)
}

// Any reports whether the machine has left its initial state for any scope.
func (b *Book) Any(m Machine) bool {
	for i := range b.states {
		if i.machine == m {
			return true
		}
	}
	return false
}

func (b *Book) set(i instance, to State, cause, clause string) []Change {
	from := b.State(i.machine, i.scope)
	if from == to {
		return nil
	}
	if b.states == nil {
		b.states = map[instance]State{}
	}
	if b.states[i] = to; to == Initial {
		delete(b.states, i)
	}
	return []Change{{i.machine, i.scope, from, to, cause, clause}}
}

// Apply runs the rows of an input for a scope.
func (b *Book) Apply(scope string, input Input) []Change {
	var changes []Change
	rule := rules[input]
	for _, r := range rule.rows {
		if r.from == nil || slices.Contains(r.from, b.State(r.machine, scope)) {
			changes = append(changes, b.set(instanceOf(r.machine, scope), r.to, rule.cause, rule.clause)...)
		}
	}
	return changes
}

// Restore puts back the MEPP that was saved when an emergency call came in,
// which did not come about after all.
func (b *Book) Restore(scope string, saved State) []Change {
	return b.set(instance{MEPP, scope}, saved, "saved state restored", "TS 24.379 11.1.1.2.1.2")
}

// Move hands the states of a first-to-answer call, kept under its list of
// targets while it rings, to the user who answered.
func (b *Book) Move(from, to string) {
	for _, m := range []Machine{MEPP, MEPC, MPEA} {
		if state, ok := b.states[instance{m, from}]; ok && from != to {
			delete(b.states, instance{m, from})
			b.states[instance{m, to}] = state
		}
	}
}

// Clear returns the machines to their initial states at the user's wish, but
// for those of the given scopes.
func (b *Book) Clear(keep ...string) []Change {
	var changes []Change
	for _, i := range slices.SortedFunc(maps.Keys(b.states), func(x, y instance) int {
		return cmp.Or(cmp.Compare(x.scope, y.scope), cmp.Compare(x.machine, y.machine))
	}) {
		if !slices.Contains(keep, i.scope) {
			changes = append(changes, b.set(i, Initial, "cleared by the user", "TS 24.379 G.1")...)
		}
	}
	return changes
}
