package lab

import (
	"fmt"
	"math"
	"time"

	"github.com/mcptt/mcptt/internal/lab/tracking"
	"github.com/mcptt/mcptt/internal/wire/location"
)

// Area is a circle. A client whose reports show it entering or leaving is told.
type Area struct {
	Latitude, Longitude float64 // of the centre, in degrees north and east
	Radius              float64 // in metres
	Group               string  // whose geographic area it is; "" for an emergency alert area
}

func (l *Lab) newPlan(opts Options) (tracking.Plan, error) {
	plan := tracking.Plan{Every: opts.ReportEvery, Distance: opts.ReportDistance}
	switch {
	case plan.Every%time.Second != 0:
		return plan, fmt.Errorf("clients cannot report every %v; use whole seconds", plan.Every)
	case plan.Distance != 0 && !(plan.Distance >= 1 && plan.Distance <= math.MaxInt32):
		return plan, fmt.Errorf("clients cannot report every %v m; use 1 to %d m", plan.Distance, math.MaxInt32)
	case len(opts.Areas) > tracking.MaxAreas:
		return plan, fmt.Errorf("the lab can have at most %d areas", tracking.MaxAreas)
	}
	for i, a := range opts.Areas {
		area := tracking.Area{Area: location.Circle(location.Point{Latitude: a.Latitude, Longitude: a.Longitude}, a.Radius), Group: l.groups[a.Group]}
		if err := area.Validate(); err != nil {
			return plan, fmt.Errorf("the lab's area %d: %w", i+1, err)
		}
		if a.Group != "" && area.Group == nil {
			return plan, fmt.Errorf("the lab's area %d: %.40q is not a group of the lab", i+1, a.Group)
		}
		plan.Areas = append(plan.Areas, area)
	}
	return plan, nil
}

// RequestLocation asks a user's client to report its position now.
func (l *Lab) RequestLocation(name string) error {
	user, err := l.find(name)
	if err == nil {
		l.loop.Do(func() {
			if !l.participating.RequestLocation(user) {
				err = fmt.Errorf("%s is not logged on, so cannot be asked for a position", name)
			}
		})
	}
	return err
}

// Location returns the position that a user's client has last reported since it logged on.
func (l *Lab) Location(name string) (lat, lon float64, ok bool) {
	if user, err := l.find(name); err == nil {
		l.loop.Do(func() {
			if p := l.participating.Location(user); p != nil {
				lat, lon, ok = p.Latitude, p.Longitude, true
			}
		})
	}
	return lat, lon, ok
}
