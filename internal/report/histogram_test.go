package report

import (
	"encoding/json"
	"reflect"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestMergedPercentilesAreWithinOnePercentAbove(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var values []time.Duration
		for _, n := range rapid.SliceOfN(rapid.Int64Range(1, int64(time.Hour)), 1, 300).Draw(t, "values") {
			values = append(values, time.Duration(n))
		}
		cut := rapid.IntRange(0, len(values)).Draw(t, "cut")
		var merged Histogram
		data, err := json.Marshal(samples(values[:cut]...))
		if err != nil || json.Unmarshal(data, &merged) != nil {
			t.Fatalf("%s does not come back: %v", data, err)
		}
		if merged.Merge(samples(values[cut:]...)); !reflect.DeepEqual(merged, samples(values...)) {
			t.Fatalf("merged through %s: %v", data, merged)
		}
		slices.Sort(values)
		percent := rapid.IntRange(1, 100).Draw(t, "percent")
		want := values[(percent*len(values)+99)/100-1]
		if got := merged.Percentile(float64(percent)); got < want || got > want+want/100+time.Microsecond {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestHistogramRefusesNonsense(t *testing.T) {
	for _, data := range []string{`[[-1,1]]`, `[[1,0]]`, `[[1,1.5]]`, `[[1e300,1]]`, `[[1,1e18]]`, `[[1]]`, `{}`} {
		if json.Unmarshal([]byte(data), new(Histogram)) == nil {
			t.Errorf("%s was taken", data)
		}
	}
}
