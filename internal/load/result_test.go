package load

import (
	"bytes"
	"fmt"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/report"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func page(t *testing.T, r *Result) []byte {
	var out bytes.Buffer
	wiretest.OK(t, report.Write(&out, r.Page(lenient())))
	return out.Bytes()
}

func TestEachLimitDecides(t *testing.T) {
	const each = `{"histogram":[[10,96],[500,4]]}`
	r, err := parseResult(`{"version":1,"runs":[{}],"calls":{"completed":99,"failed":1},"speech":{"expected":10000,"lost":5},
		"delays":{"access":` + each + `,"end_to_end":` + each + `,"mouth_to_ear":` + each + `,"late_entry":` + each + `}}`)
	wiretest.OK(t, err)
	for setting, want := range map[string][]string{
		"failed=1": nil, "failed=0.9": {"Calls"}, "LOSS = 0.04%": {"Loss"}, "access=9ms": {"Access time"}, "access=10ms": nil,
		"end-to-end=9ms": {"End-to-end access"}, "mouth_to_ear=9ms": {"Mouth to ear"}, "late-entry=9ms": {"Late entry"},
		"percentile=97": {"Access time", "Mouth to ear", "Late entry"},
	} {
		limits := DefaultLimits()
		limits.Failed = 1
		wiretest.OK(t, limits.Set(setting))
		var missed []string
		for _, c := range r.Checks(limits) {
			if !c.Passed {
				missed = append(missed, c.Name)
			}
		}
		wiretest.Equal(t, missed, want)
		wiretest.Equal(t, r.Passed(limits), want == nil)
	}
	for _, setting := range []string{"access=5", "access=0s", "loss=101", "loss=NaN", "loss", "speed=1"} {
		if new(Limits).Set(setting) == nil {
			t.Errorf("%s was taken", setting)
		}
	}
}

func TestOtherFilesAreNoResults(t *testing.T) {
	for _, document := range []string{"", "null", "[]", `{"version":1}`, `{"version":2,"runs":[{}]}`, `{"version":1,"runs":[{}],"speech":{"lost":-1}}`} {
		if _, err := parseResult(document); err == nil {
			t.Errorf("%q was taken", document)
		}
	}
}

func TestProblemsAreBounded(t *testing.T) {
	var r Result
	for i := range 100 {
		r.addProblem(Problem{fmt.Sprint("\x1b", i), 1})
	}
	wiretest.Equal(t, r.Problems[maxProblems-1:], []Problem{{"\ufffd19", 1}, {"other problems", 80}})
}

func TestTimelinesAddUp(t *testing.T) {
	at := func(second int64, calls int) Moment { return Moment{Time: time.Unix(second, 0), Calls: calls} }
	r := Result{Runs: []Run{{Timeline: []Moment{at(0, 2), at(2, 3), at(4, 0)}}, {Timeline: []Moment{at(1, 10), at(3, 0)}}}}
	var calls []float64
	for _, point := range r.series()[0].Points {
		calls = append(calls, point.Value)
	}
	wiretest.Equal(t, calls, []float64{2, 12, 13, 3, 0})
}
