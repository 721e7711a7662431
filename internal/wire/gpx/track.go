package gpx

import (
	"math"
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/wire/location"
)

// WalkingSpeed is in metres a second. It applies where a file's times do not.
const WalkingSpeed = 1.4

// Track is a way through at least one point. It is safe for concurrent use.
type Track struct {
	points  []location.Point
	seconds []float64 // from the start to each point
}

// newTrack takes each stretch between two times in the time between them, at an
// even speed. It walks the rest, and stretches on which time runs backwards.
func newTrack(points []location.Point, times []time.Time) *Track {
	legs := make([]float64, len(points)) // seconds to each point from the one before
	for i := 1; i < len(points); i++ {
		legs[i] = points[i-1].Distance(points[i]) / WalkingSpeed
	}
	// Route planners stamp every point with the time of saving.
	if len(slices.Compact(slices.DeleteFunc(slices.Clone(times), time.Time.IsZero))) > 1 {
		from := 0
		for to, at := range times {
			if at.IsZero() {
				continue
			}
			if to > from && !times[from].IsZero() && !at.Before(times[from]) {
				stretch(legs[from+1:to+1], at.Sub(times[from]).Seconds())
			}
			from = to
		}
	}
	for i := 1; i < len(legs); i++ {
		legs[i] += legs[i-1]
	}
	return &Track{points, legs}
}

// stretch scales legs so that they sum to total.
func stretch(legs []float64, total float64) {
	var sum float64
	for _, leg := range legs {
		sum += leg
	}
	if sum == 0 {
		legs[0] = total
		return
	}
	for i := range legs {
		legs[i] = legs[i] / sum * total
	}
}

// Duration returns how long the way takes, up to 100 years.
func (t *Track) Duration() time.Duration {
	const century = 100 * 365 * 24 * 3600
	return time.Duration(math.Round(min(t.seconds[len(t.seconds)-1], century) * float64(time.Second)))
}

// At returns the position after some time. Past the end it stays at the last point.
func (t *Track) At(elapsed time.Duration) location.Point {
	if elapsed >= t.Duration() {
		return t.points[len(t.points)-1]
	}
	next, _ := slices.BinarySearch(t.seconds[:len(t.seconds)-1], elapsed.Seconds())
	if next == 0 {
		return t.points[0]
	}
	from, to := t.points[next-1], t.points[next]
	share := (elapsed.Seconds() - t.seconds[next-1]) / (t.seconds[next] - t.seconds[next-1])
	east := math.Remainder(to.Longitude-from.Longitude, 360) // the short way round
	return location.Point{
		Latitude:  min(max(from.Latitude+share*(to.Latitude-from.Latitude), -90), 90),
		Longitude: math.Remainder(from.Longitude+share*east, 360),
	}
}
