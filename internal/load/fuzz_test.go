package load

import (
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

// A result that is read can be added to another and written in every form.
func FuzzResult(f *testing.F) {
	r := &Result{Runs: []Run{{ID: "a", Timeline: []Moment{{Time: time.Unix(1e9, 0), Calls: 1}}}}, Problems: []Problem{{"late", 2}}}
	r.Delays.Access.Add(time.Millisecond)
	var seed strings.Builder
	wiretest.OK(f, r.WriteJSON(&seed, DefaultLimits()))
	f.Add(seed.String())
	f.Fuzz(func(t *testing.T, document string) {
		read, err := parseResult(document)
		if err != nil {
			wiretest.Harmless(t, err.Error())
			return
		}
		sum := new(Result)
		sum.add(read)
		sum.add(r)
		if strings.Contains(string(page(t, sum)), "<script") {
			t.Error("the page has a script")
		}
	})
}
