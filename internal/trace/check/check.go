// Package check marks where a message departs from the specifications.
//
// The client forgives most of these faults; a tester wants to see them. Each
// function judges one message or body by itself, with no memory of earlier ones.
package check

import (
	"fmt"

	"github.com/mcptt/mcptt/internal/wire/text"
)

// Finding is one departure.
type Finding struct {
	Clause string `json:"clause"` // such as "TS 24.379 6.2.1"
	Text   string `json:"text"`   // safe for a terminal
}

// String returns the text, with the clause in brackets.
func (f Finding) String() string { return f.Text + " (" + f.Clause + ")" }

// All makes findings of faults under one clause.
func All(clause string, faults ...string) []Finding {
	var r report
	for _, fault := range faults {
		r.add(clause, "%s", fault)
	}
	return r
}

// report gathers findings.
type report []Finding

func (r *report) add(clause, format string, arguments ...any) {
	*r = append(*r, Finding{clause, text.Printable(fmt.Sprintf(format, arguments...))})
}

// need adds a finding unless the requirement is met.
func (r *report) need(met bool, clause, format string, arguments ...any) {
	if !met {
		r.add(clause, format, arguments...)
	}
}
