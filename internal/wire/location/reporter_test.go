package location

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func second(n int) time.Time { return time.Unix(1e9+int64(n), 0) }

func configured(triggers ...Trigger) *Reporter {
	r := new(Reporter)
	r.Move(Point{})
	r.Configure(Configuration{Normal: &Content{Coordinate: true, MinInterval: 10 * time.Second}, Triggers: triggers}, second(0))
	return r
}

// wantDue checks the triggers of the report at a second; "" is no report.
func wantDue(t *testing.T, r *Reporter, at int, triggers string) Report {
	t.Helper()
	report, due := r.Due(second(at))
	if got := strings.Join(report.Triggers, " "); got != triggers || due != (triggers != "") {
		t.Errorf("at %d s: due is %t with %q, want %q", at, due, got, triggers)
	}
	return report
}

func TestPeriodRestartsWithEachReport(t *testing.T) {
	r := configured(Trigger{ID: "p", Kind: Periodic, Period: 30 * time.Second}, Trigger{ID: "g", Kind: GroupCall})
	wantDue(t, r, 29, "")
	wiretest.Equal(t, wantDue(t, r, 30, "p").Point, &Point{})
	r.Signal(PrivateCall)
	wantDue(t, r, 45, "")
	r.Signal(GroupCall)
	wantDue(t, r, 45, "g")
	next, _ := r.Next()
	wiretest.Equal(t, next, second(75))
}

func TestTriggersWaitForTheMinimumInterval(t *testing.T) {
	r := configured(Trigger{ID: "c", Kind: Configured}, Trigger{ID: "g", Kind: GroupCall}, Trigger{ID: "d", Kind: Travelled, Distance: 200})
	wantDue(t, r, 0, "c")
	r.Signal(GroupCall)
	r.Signal(GroupCall)
	r.Move(Point{0.001, 0})
	r.Move(Point{}) // there and back is 222 m
	wantDue(t, r, 9, "")
	wantDue(t, r, 10, "g d")
	r.Move(Point{0.001, 0})
	r.Move(Point{91, 0})
	if at, ok := r.Next(); ok {
		t.Errorf("a report is due at %v", at)
	}
}

func TestAreasFireOnCrossing(t *testing.T) {
	home := Circle(Point{}, 100)
	r := configured(Trigger{ID: "in", Kind: EnterArea, Area: home}, Trigger{ID: "out", Kind: ExitArea, Area: home}, Trigger{ID: "any", Kind: AnyArea})
	for i, want := range []string{"", "any out", "", "in any"} {
		r.Move([]Point{{0.0001, 0}, {1, 0}, {2, 0}, {}}[i])
		wantDue(t, r, 10*i, want)
	}
}

func TestRequestIsAnsweredAtOnce(t *testing.T) {
	wiretest.Equal(t, new(Reporter).Answer(Request{"0"}, second(0)), Report{ID: "0"})
	r := configured(Trigger{ID: "c", Kind: Configured}, Trigger{ID: "g", Kind: GroupCall})
	wantDue(t, r, 0, "c")
	wiretest.Equal(t, r.Answer(Request{"1"}, second(5)), Report{ID: "1", Point: &Point{}})
	r.Signal(GroupCall)
	wantDue(t, r, 14, "")
	wantDue(t, r, 15, "g")
}

func TestEmergencyAndUpdates(t *testing.T) {
	r := configured(Trigger{ID: "p", Kind: Periodic, Period: time.Hour}, Trigger{ID: "g", Kind: GroupCall})
	r.Configure(Configuration{
		Update: true, Normal: &Content{MinInterval: time.Second}, Emergency: &Content{MinInterval: time.Second},
		Triggers:          []Trigger{{ID: "p", Kind: Periodic, Period: 20 * time.Second}},
		EmergencyTriggers: []Trigger{{ID: "e", Kind: Periodic, Period: 2 * time.Second}},
	}, second(5))
	r.Signal(GroupCall)
	wiretest.Equal(t, wantDue(t, r, 20, "g p").Point, &Point{})
	r.SetEmergency(true)
	wiretest.Equal(t, wantDue(t, r, 22, "e"), Report{Emergency: true, Triggers: []string{"e"}})
	r.Configure(Configuration{}, second(23))
	wantDue(t, r, 9999, "")

	for i := range 2 * MaxTriggers {
		r.Configure(Configuration{Update: true, Triggers: []Trigger{{ID: strconv.Itoa(i), Kind: LogOn}}}, second(0))
	}
	wiretest.Equal(t, len(r.triggers()), MaxTriggers)
}
